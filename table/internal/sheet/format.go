package sheet

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/go-rdm/toolbox/internal/base/lazy"
)

// format is what a number format says about the meaning of a number.
type format struct {
	isDate, isClock bool
	digits          int // that zeros pad an identifier to
}

func (w *Workbook) readStyles(part string) error {
	type numberFormat struct {
		ID   int    `xml:"numFmtId,attr"`
		Code string `xml:"formatCode,attr"`
	}
	var styles struct {
		Custom []numberFormat `xml:"numFmts>numFmt"`
		Cells  []numberFormat `xml:"cellXfs>xf"`
	}
	err := w.decode(part, &styles)
	custom := map[int]format{}
	for _, f := range styles.Custom {
		custom[f.ID] = parseFormat(f.Code)
	}
	for _, style := range styles.Cells {
		f, ok := custom[style.ID]
		if !ok {
			f = builtInFormat(style.ID)
		}
		w.formats = append(w.formats, f)
	}
	return err
}

func builtInFormat(id int) format {
	within := func(lo, hi int) bool { return lo <= id && id <= hi }
	return format{
		isDate:  within(14, 17) || id == 22 || within(27, 31) || within(34, 36) || within(50, 58),
		isClock: within(18, 21) || within(32, 33) || within(45, 47),
	}
}

// decoration is the literal text, colours, locales and padding in a format.
var decoration = lazy.Regexp(`"[^"]*"|[\\_*].|\[[^\]hms][^\]]*\]|\[magenta\]|general|am/pm`)

func parseFormat(code string) format {
	code, _, _ = strings.Cut(decoration().ReplaceAllString(strings.ToLower(code), ""), ";")
	switch hasClock := strings.ContainsAny(code, "hs"); {
	case strings.ContainsAny(code, "yd") || strings.Contains(code, "m") && !hasClock && !strings.Contains(code, "["):
		return format{isDate: true}
	case hasClock:
		return format{isClock: true}
	case len(code) > 1 && strings.Trim(code, "0") == "":
		return format{digits: len(code)}
	}
	return format{}
}

// spell writes a stored number as a date in ISO 8601, a time of day, an
// identifier or a number.
func (f format) spell(stored string, from1904 bool) (cell string, numeric bool, err error) {
	const pastYear9999, day = 2958466, 24 * 60 * 60 * 1000
	x, err := strconv.ParseFloat(stored, 64)
	if err != nil {
		return "", false, fmt.Errorf("%q is not a number", stored)
	}
	// Excel keeps times to the millisecond; finer digits are rounding errors.
	ms, isTime, isWhole := int64(math.Round(x*day)), x >= 0 && x < pastYear9999, x == math.Trunc(x) && math.Abs(x) < 1e15
	switch {
	case f.isDate && isTime:
		epoch := time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)
		if from1904 {
			epoch = time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
		} else if x < 60 { // Excel counts a 29 February 1900
			ms += day
		}
		return time.UnixMilli(epoch.UnixMilli() + ms).UTC().Format("2006-01-02T15:04:05.999"), false, nil
	case f.isClock && isTime:
		return fmt.Sprintf("%02d:%s", ms/3_600_000, time.UnixMilli(ms).UTC().Format("04:05.999")), false, nil
	case isWhole:
		return fmt.Sprintf("%0*d", f.digits, int64(x)), true, nil
	}
	return stored, true, nil
}
