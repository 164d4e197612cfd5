package table

import (
	"fmt"
	"slices"
	"strings"
)

// Options settles what a source leaves open. The zero value finds out all it
// can. Messages call a setting by its flag in the tbx command: DateOrder is
// --date-order.
type Options struct {
	// Delimiter separates the cells of a text. ' ' stands for any run of blanks.
	Delimiter rune
	// Decimal is the decimal mark, '.' or ','.
	Decimal rune
	// DateOrder is "dmy", "mdy" or "ymd", for dates such as 03/04/2024.
	DateOrder string
	// Encoding names that of a text without a byte-order mark, as the web does.
	Encoding string
	// Sheet is the name of a workbook's sheet, or its position from 1.
	Sheet string
	// HeaderRow is the line or row, from 1, that names the columns.
	HeaderRow int
	// NoHeader says that no row does. They are then column_1, column_2 and so on.
	NoHeader bool
	// Text names columns that stay text whatever they hold.
	Text []string
	// Name is that of the dataset for a stack of images.
	Name string
	// Notice is told what was passed over or assumed. It may be nil.
	Notice func(message string)
}

func (o Options) check() error {
	switch {
	case strings.ContainsRune("\"\r\n", o.Delimiter):
		return fmt.Errorf("--delimiter cannot be %q", o.Delimiter)
	case !slices.Contains([]rune{0, '.', ','}, o.Decimal):
		return fmt.Errorf("--decimal is . or , and not %q", o.Decimal)
	case !slices.Contains([]string{"", "dmy", "mdy", "ymd"}, o.DateOrder):
		return fmt.Errorf("--date-order is dmy, mdy or ymd, and not %q", o.DateOrder)
	case o.HeaderRow < 0 || o.HeaderRow > 0 && o.NoHeader:
		return fmt.Errorf("--header-row %d: rows count from 1, and --no-header excludes it", o.HeaderRow)
	}
	return nil
}

func (o Options) noticef(format string, args ...any) {
	if o.Notice != nil {
		o.Notice(fmt.Sprintf(format, args...))
	}
}
