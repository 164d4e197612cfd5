package table

import (
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	. "github.com/go-rdm/toolbox/internal/testenv"
)

func saved(book *excelize.File) string { return Must(book.WriteToBuffer()).String() }

func TestWorkbookCellsKeepTheirMeaning(t *testing.T) {
	for _, from1904 := range []bool{false, true} {
		book := excelize.NewFile()
		Check(book.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: &from1904}))
		Check(book.SetCellValue("Sheet1", "A1", "Run 7"))
		Check(book.SetSheetRow("Sheet1", "B3", &[]any{"when", "id", " p\n[Pa] ", "ok", "typed", "at"}))
		Check(book.SetSheetRow("Sheet1", "B4", &[]any{time.Date(2024, 3, 4, 12, 30, 1, 0, time.UTC), 7, 1.234, true, "0,5", 0.5}))
		Check(book.SetSheetRow("Sheet1", "B6", &[]any{time.Date(2024, 3, 5, 0, 0, 0, 0, time.UTC), 12, nil, false, 1.234, 1.25}))
		for column, code := range map[string]string{"C": "000", "D": `[Red]0.0 "days"`, "G": "[h]:mm"} {
			Check(book.SetCellStyle("Sheet1", column+"4", column+"6", Must(book.NewStyle(&excelize.Style{CustomNumFmt: &code}))))
		}
		const want = `when time[2024-03-04 12:30:01 2024-03-05]; id ["007" "012"]; p<Pa> float64[1.234 NaN]; ok bool[true false]; typed float64[0.5 1.234]; at ["12:00:00" "30:00:00"]`
		if got, notices := read(t, saved(book), Options{}); got != want || notices != "passed over row 1: \"Run 7\"\n" {
			t.Errorf("got %s\n%s", got, notices)
		}
	}
}

func TestChoiceOfSheet(t *testing.T) {
	book := excelize.NewFile()
	expect := func(o Options, want string) {
		t.Helper()
		if got, _ := read(t, saved(book), o); !strings.Contains(got, want) {
			t.Errorf("got %s, want %s", got, want)
		}
	}
	add := func(name string, value int) {
		Must(book.NewSheet(name))
		Check(book.SetSheetCol(name, "A1", &[]any{"n", value}))
	}
	expect(Options{}, "empty")
	Check(book.SetCellValue("Sheet1", "A1", "Read me"))
	add("March", 3)
	expect(Options{}, "n int64[3]")
	add("April", 4)
	expect(Options{}, `["Sheet1" "March" "April"]; --sheet picks one`)
	expect(Options{Sheet: "April"}, "n int64[4]")
	expect(Options{Sheet: "2"}, "n int64[3]")
	expect(Options{Sheet: "Apirl"}, `no sheet "Apirl"`)
	Check(book.SetCellFormula("April", "A3", "A2*2"))
	expect(Options{Sheet: "April"}, `cell A3: its formula has no saved result`)
}
