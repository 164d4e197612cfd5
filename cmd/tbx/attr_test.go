package main

import (
	"strings"
	"testing"

	"github.com/go-rdm/toolbox/convention"
	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/tbx"
)

func TestANumberInPlaceOfTextGetsAHint(t *testing.T) {
	f := Must(tbx.CreateImage(tbx.Use(Must(convention.New("lab", []convention.Rule{{Name: "units", Type: "$units"}})))))
	defer func() { Check(f.Close()) }()
	for arg, want := range map[string]bool{"units=1": true, "units=bananas": false} {
		attrs := Must(parseAttrs([]string{arg}, false))
		if err := withTextHint(f.SetAttrs(attrs), attrs); err == nil || strings.Contains(err.Error(), "--text") != want {
			t.Errorf("%s gives %v", arg, err)
		}
	}
}
