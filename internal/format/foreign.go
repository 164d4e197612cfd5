package format

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"slices"

	"github.com/go-rdm/toolbox/internal/base/errkind"
)

// ForeignError is the errkind.ErrFormat of data in a format that is known, and not read.
type ForeignError struct{ Format string }

func (e *ForeignError) Error() string { return "its format is " + e.Format + ", which tbx cannot read" }
func (e *ForeignError) Unwrap() error { return errkind.ErrFormat }

// IsForeign reports whether an error is a ForeignError.
func IsForeign(err error) bool {
	_, is := errors.AsType[*ForeignError](err)
	return is
}

// signatures leaves out documents, pictures and tables of text, which lie beside data everywhere.
var signatures = []struct {
	format string
	offset int
	magic  string
}{
	{"ASAM MDF", 0, "MDF     "},
	{"ASDF", 0, "#ASDF "},
	{"Arrow", 0, "ARROW1\x00\x00"},
	{"DICOM", 128, "DICM\x02\x00"},
	{"FITS", 0, "SIMPLE  = "},
	{"IDL SAVE", 0, "SR\x00\x04"},
	{"IDL SAVE", 0, "SR\x00\x06"}, // compressed
	{"MATLAB before 7.3", 124, "\x00\x01IM"},
	{"MATLAB before 7.3", 124, "\x01\x00MI"},
	{"MRC", 208, "MAP DA\x00\x00"},
	{"MRC", 208, "MAP DD\x00\x00"},
	{"NASA CDF", 0, "\xcd\xf3\x00\x01"},
	{"NASA CDF", 0, "\xcd\xf2\x60\x02"},
	{"NASA CDF", 0, "\x00\x00\xff\xff\x00\x00\xff\xff"},
	{"NEXRAD Level II", 0, "AR2V00"},
	{"NIfTI", 344, "n+1\x00"},
	{"NIfTI", 4, "n+2\x00"},
	{"NRRD", 0, "NRRD000"},
	{"NumPy", 0, "\x93NUMPY"},
	{"Parquet", 0, "PAR1\x15"},
	{"ROOT", 0, "root\x00"},
	{"TDMS", 0, "TDSm"},
}

// Identify makes a ForeignError of the error of opening a file, if its first bytes tell a format.
func Identify(content io.ReaderAt, err error) error {
	if !errors.Is(err, errkind.ErrFormat) {
		return err
	}
	head := headOf(content, 2048)
	name := foreignFormat(head)
	if packed, notGzip := gzip.NewReader(bytes.NewReader(head)); notGzip == nil {
		inner, _ := io.ReadAll(io.LimitReader(packed, 512)) // the stream is cut off
		if name = foreignFormat(inner); name == "" {
			name = ownFormat(inner)
		}
		if name != "" {
			name += " in gzip"
		}
	}
	if name == "" {
		return err
	}
	return &ForeignError{name}
}

func ownFormat(head []byte) string {
	if f := ByContent(bytes.NewReader(head)); f != Default() || bytes.HasPrefix(head, []byte("\x89HDF\r\n\x1a\n")) {
		return f.Name
	}
	return ""
}

func foreignFormat(head []byte) string {
	for _, s := range signatures {
		if len(head) > s.offset && bytes.HasPrefix(head[s.offset:], []byte(s.magic)) {
			return s.format
		}
	}
	// A message of the WMO can follow the heading of a bulletin. Its eighth byte is its edition, which no text has.
	const longestHeading = 128
	for _, name := range []string{"GRIB", "BUFR"} {
		if i := bytes.Index(head, []byte(name)); i >= 0 && i <= longestHeading && i+7 < len(head) && head[i+7] >= 1 && head[i+7] <= 4 {
			return name
		}
	}
	return ""
}

// IdentifyFolder returns the ForeignError of a folder that holds a file of this name, or nil.
func IdentifyFolder(member string) error {
	if slices.Contains([]string{".zgroup", ".zarray", "zarr.json"}, member) {
		return &ForeignError{"Zarr"}
	}
	return nil
}
