package format_test

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io/fs"
	"strings"
	"testing"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/format"
	. "github.com/go-rdm/toolbox/internal/testenv"
)

func gzipped(content string) string {
	var b bytes.Buffer
	w := Must(gzip.NewWriterLevel(&b, gzip.NoCompression))
	Must(w.Write([]byte(content + strings.Repeat(" ", 10_000))))
	Check(w.Close())
	return b.String()
}

func TestForeignFormatsAreKnownByTheirFirstBytes(t *testing.T) {
	matlab := "MATLAB 5.0 MAT-file" + strings.Repeat(" ", 105)
	for content, want := range map[string]string{
		"GRIB\x00\x00\x00\x02":                           "GRIB",
		"HTXK50 EGRR 011200\r\r\nGRIB\x00\x10\x00\x01":   "GRIB",
		"BUFR\x00\x01\x00\x04":                           "BUFR",
		"SIMPLE  =                    T":                 "FITS",
		matlab + "\x00\x01IM":                            "MATLAB before 7.3",
		"TDSm\x0e\x00\x00\x00":                           "TDMS",
		"\xcd\xf3\x00\x01\x00\x00\xff\xff":               "NASA CDF",
		gzipped("CDF\x01"):                               "netCDF in gzip",
		gzipped("\x89HDF\r\n\x1a\n"):                     "HDF5 in gzip",
		gzipped("SIMPLE  =                    T"):        "FITS in gzip",
		gzipped("time,p\n"):                              "",
		matlab + "\x00\x02IM":                            "", // 7.3, which has lost its HDF5
		"GRIB files are converted by the script beside.": "",
		"GRIB": "",
		"":     "",
	} {
		err, got := format.Identify(strings.NewReader(content), errkind.ErrFormat), ""
		if foreign, is := errors.AsType[*format.ForeignError](err); is {
			got = foreign.Format
		}
		if got != want || !errors.Is(err, errkind.ErrFormat) {
			t.Errorf("%.40q gives %v, want the format %q", content, err, want)
		}
	}
	if err := format.Identify(strings.NewReader("TDSm"), fs.ErrPermission); !errors.Is(err, fs.ErrPermission) {
		t.Errorf("another error has become %v", err)
	}
}
