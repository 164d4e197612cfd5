package sheet

import (
	"archive/zip"
	"bufio"
	"encoding/xml"
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"
	"unicode/utf16"

	"github.com/go-rdm/toolbox/internal/base/lazy"
)

// What a sheet of a workbook holds at most.
const (
	MaxRows      = 1 << 20
	MaxColumns   = 16384
	MaxCellChars = 32767
)

const (
	mainSpace      = `xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"`
	relationsSpace = `xmlns="http://schemas.openxmlformats.org/package/2006/relationships"`
	relationTypes  = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
	contentTypes   = "application/vnd.openxmlformats-officedocument.spreadsheetml"
)

// skeleton is the parts of a workbook of one sheet (ECMA-376), up to its first
// row. Style 1 shows a time.
var skeleton = []struct{ name, content string }{
	{"[Content_Types].xml", `<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">` +
		`<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>` +
		`<Default Extension="xml" ContentType="application/xml"/>` +
		`<Override PartName="/xl/workbook.xml" ContentType="` + contentTypes + `.sheet.main+xml"/>` +
		`<Override PartName="/xl/styles.xml" ContentType="` + contentTypes + `.styles+xml"/>` +
		`<Override PartName="/xl/worksheets/sheet1.xml" ContentType="` + contentTypes + `.worksheet+xml"/></Types>`},
	{"_rels/.rels", `<Relationships ` + relationsSpace + `>` +
		`<Relationship Id="rId1" Type="` + relationTypes + `/officeDocument" Target="xl/workbook.xml"/></Relationships>`},
	{"xl/workbook.xml", `<workbook ` + mainSpace + ` xmlns:r="` + relationTypes + `">` +
		`<sheets><sheet name="Sheet1" sheetId="1" r:id="rId1"/></sheets></workbook>`},
	{"xl/_rels/workbook.xml.rels", `<Relationships ` + relationsSpace + `>` +
		`<Relationship Id="rId1" Type="` + relationTypes + `/worksheet" Target="worksheets/sheet1.xml"/>` +
		`<Relationship Id="rId2" Type="` + relationTypes + `/styles" Target="styles.xml"/></Relationships>`},
	{"xl/styles.xml", `<styleSheet ` + mainSpace + `>` +
		`<numFmts count="1"><numFmt numFmtId="164" formatCode="yyyy\-mm\-dd\ hh:mm:ss.000"/></numFmts>` +
		`<fonts count="1"><font><sz val="11"/><name val="Calibri"/></font></fonts>` +
		`<fills count="2"><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill></fills>` +
		`<borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>` +
		`<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>` +
		`<cellXfs count="2"><xf numFmtId="0" fontId="0" fillId="0" borderId="0" xfId="0"/>` +
		`<xf numFmtId="164" fontId="0" fillId="0" borderId="0" xfId="0" applyNumberFormat="1"/></cellXfs>` +
		`<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>`},
	{"xl/worksheets/sheet1.xml", `<worksheet ` + mainSpace + `><sheetFormatPr defaultColWidth="23" defaultRowHeight="15"/><sheetData>`},
}

// Writer streams a workbook of one sheet, cell by cell. It can write no
// formula, and keeps all digits of a number, which excelize cuts to 15.
type Writer struct {
	archive     *zip.Writer
	out         *bufio.Writer
	cells       []byte // of the row in hand
	row, column int    // from 0
}

// NewWriter starts a workbook. The caller keeps within MaxRows and MaxColumns.
func NewWriter(w io.Writer) (*Writer, error) {
	s := &Writer{archive: zip.NewWriter(w)}
	for _, part := range skeleton {
		out, err := s.archive.Create(part.name)
		if err == nil {
			_, err = io.WriteString(out, xml.Header+part.content)
		}
		if err != nil {
			return nil, err
		}
		s.out = bufio.NewWriter(out)
	}
	return s, nil
}

// Skip leaves a cell empty.
func (w *Writer) Skip() { w.column++ }

// Number adds a finite number, spelled as strconv does.
func (w *Writer) Number(digits string) { w.cell(`><v>`, digits, `</v>`) }

// Bool adds a truth value.
func (w *Writer) Bool(value bool) {
	digit := "0"
	if value {
		digit = "1"
	}
	w.cell(` t="b"><v>`, digit, `</v>`)
}

// Time adds a time in UTC, unless a spreadsheet would alter it.
func (w *Writer) Time(t time.Time) (ok bool) {
	const unixEpoch, march1900, msPerDay = 25569, 61, 24 * 60 * 60 * 1000 // the first two in Excel's days
	days := unixEpoch + float64(t.UnixMilli())/msPerDay
	if ok = days >= march1900 && t.Year() <= 9999 && t.Nanosecond()%1e6 == 0; ok {
		w.cell(` s="1"><v>`, strconv.FormatFloat(days, 'f', -1, 64), `</v>`)
	}
	return ok
}

var (
	// needsEscape matches what XML cannot hold, and what would be taken for an escape.
	needsEscape = lazy.Regexp(`[\x00-\x08\x0b\x0c\x0e-\x1f\x{fffe}\x{ffff}]|_x[0-9A-Fa-f]{4}`)
	entities    = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;", "\r", "&#13;")
)

// Text adds UTF-8 text, unless it is longer than MaxCellChars.
func (w *Writer) Text(s string) (ok bool) {
	if len(s) > MaxCellChars && len(utf16.Encode([]rune(s))) > MaxCellChars {
		return false
	}
	s = needsEscape().ReplaceAllStringFunc(s, func(m string) string {
		runes := []rune(m)
		return fmt.Sprintf("_x%04X_%s", runes[0], string(runes[1:]))
	})
	w.cell(` t="inlineStr"><is><t xml:space="preserve">`, entities.Replace(s), `</t></is>`)
	return true
}

func (w *Writer) cell(before, content, after string) {
	w.column++
	letters := ""
	for n := w.column; n > 0; n = (n - 1) / 26 {
		letters = string(rune('A'+(n-1)%26)) + letters
	}
	w.cells = fmt.Appendf(w.cells, `<c r="%s%d"%s%s%s</c>`, letters, w.row+1, before, content, after)
}

// EndRow writes the cells added since the last call.
func (w *Writer) EndRow() error {
	w.row++
	_, err := fmt.Fprintf(w.out, `<row r="%d">%s</row>`, w.row, w.cells)
	w.cells, w.column = w.cells[:0], 0
	return err
}

// Close ends the workbook.
func (w *Writer) Close() error {
	if _, err := w.out.WriteString(`</sheetData></worksheet>`); err != nil {
		return err
	}
	if err := w.out.Flush(); err != nil {
		return err
	}
	return w.archive.Close()
}
