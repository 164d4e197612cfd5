package table

import (
	"fmt"
	"strings"
	"testing"

	. "github.com/go-rdm/toolbox/internal/testenv"
)

func TestColumnsGetTheNarrowestTypeThatLosesNothing(t *testing.T) {
	table := Must(ReadCSV(strings.NewReader("\ufeffn, x,gap,id,huge,word\r\n1,1,,007,9007199254740993,1_0\r\n-2,2.5e1,3,8,0.5,0x1\r\n")))
	var got []string
	for _, c := range table.columns {
		got = append(got, fmt.Sprintf("%s %T %v", c.name, c.values, c.values))
	}
	if strings.Join(got, "; ") != "n []int64 [1 -2]; x []float64 [1 25]; gap []float64 [NaN 3]; id []string [007 8]; huge []string [9007199254740993 0.5]; word []string [1_0 0x1]" {
		t.Errorf("got %q", got)
	}
}

func TestBadTablesAreRefused(t *testing.T) {
	for text, want := range map[string]string{
		"": "empty", "a,a\n1,2": `column 2 is called "a"`, "m/s\n1": "slash", "a,b\n1": "line 2", "a;b\n1;2": "not separated by commas", "a\n\xb0": "row 2 is not UTF-8",
	} {
		_, err := ReadCSV(strings.NewReader(text))
		WantError(t, err, want)
	}
}
