package table

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// ReadCSV reads comma-separated text with a header row, in UTF-8 or, with a
// byte-order mark, in UTF-16.
func ReadCSV(r io.Reader) (*Table, error) {
	records, err := csv.NewReader(transform.NewReader(r, unicode.BOMOverride(transform.Nop))).ReadAll()
	if err != nil {
		return nil, err
	}
	for i, row := range records {
		if slices.ContainsFunc(row, func(cell string) bool { return !utf8.ValidString(cell) || strings.Contains(cell, "\x00") }) {
			return nil, fmt.Errorf("row %d is not UTF-8 text", i+1)
		}
	}
	if len(records) > 0 && len(records[0]) == 1 && strings.ContainsAny(records[0][0], ";\t|") {
		return nil, errors.New("its columns are not separated by commas")
	}
	return FromRecords(records)
}
