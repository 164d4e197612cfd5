package main

import (
	"strings"
	"testing"

	. "github.com/go-rdm/toolbox/internal/testenv"
)

func TestMeasuresComeBackFromBothFormats(t *testing.T) {
	var out strings.Builder
	Check(run(&out, t.TempDir()))
	const want = " [{100 kPa} {150 kPa} {200 kPa}] limit {6 bar}\n"
	if out.String() != "run.h5"+want+"run.exdir"+want {
		t.Errorf("got %s", &out)
	}
}
