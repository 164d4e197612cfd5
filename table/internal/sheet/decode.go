package sheet

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// Decode returns text as UTF-8 with every line ending in a line feed. Its
// encoding is what a byte-order mark says, or else the one named, or else
// UTF-16, UTF-8 or Windows-1252 by its looks; assumed is set for the last.
func Decode(data []byte, name string) (s string, assumed bool, err error) {
	from := marked(data)
	switch {
	case from != nil:
	case name != "":
		if from, err = htmlindex.Get(name); err != nil {
			return "", false, fmt.Errorf("--encoding %q is not known; examples are utf-8, windows-1250, macintosh and shift_jis", name)
		}
	default:
		if from, err = guess(data); err != nil {
			return "", false, err
		}
		assumed = from == charmap.Windows1252
	}
	sound := from == unicode.UTF8 && utf8.Valid(data)
	if !sound {
		if data, err = from.NewDecoder().Bytes(data); err != nil {
			return "", false, err
		}
	}
	s = strings.TrimRight(strings.TrimLeft(string(data), "\ufeff"), "\x00\x1a") // DOS ends a text with Ctrl-Z
	for _, end := range []string{"\r\r\n", "\r\n", "\r"} {
		s = strings.ReplaceAll(s, end, "\n")
	}
	if strings.Contains(s, "\x00") {
		return "", false, errBinary
	}
	if at := strings.IndexRune(s, utf8.RuneError); at >= 0 && !sound {
		return "", false, fmt.Errorf("line %d is not text in %v; --encoding names another encoding", 1+strings.Count(s[:at], "\n"), from)
	}
	return s, assumed, nil
}

var errBinary = errors.New("it is neither text nor an xlsx workbook")

func marked(data []byte) encoding.Encoding {
	switch start := string(data[:min(len(data), 4)]); {
	case start == "\xff\xfe\x00\x00":
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case start == "\x00\x00\xfe\xff":
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case strings.HasPrefix(start, "\xff\xfe"):
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case strings.HasPrefix(start, "\xfe\xff"):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	case strings.HasPrefix(start, "\xef\xbb\xbf"):
		return unicode.UTF8
	}
	return nil
}

func guess(data []byte) (encoding.Encoding, error) {
	var zeros [2]int
	head := data[:min(len(data), 4096)]
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch many := len(head) / 4; {
	case zeros[1] > many && zeros[0] < zeros[1]/8+1:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), nil
	case zeros[0] > many && zeros[1] < zeros[0]/8+1:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), nil
	case utf8.Valid(data):
		return unicode.UTF8, nil
	case bytes.IndexByte(bytes.TrimRight(data, "\x00"), 0) >= 0:
		return nil, errBinary
	}
	return charmap.Windows1252, checkWestern(data)
}

// checkWestern refuses what Windows-1252 would garble: UTF-8 with some damage,
// and whole words of letters beyond ASCII, as other scripts have them.
func checkWestern(data []byte) error {
	const foreignWord = 5
	valid, invalid, run, longest, first := 0, 0, 0, 0, 0
	for at := 0; at < len(data); {
		r, size := utf8.DecodeRune(data[at:])
		switch run += size; {
		case r < utf8.RuneSelf:
			run = 0
		case size > 1:
			valid++
		default:
			if invalid++; invalid == 1 {
				first = at
			}
		}
		longest, at = max(longest, run), at+size
	}
	if valid < invalid && longest < foreignWord {
		return nil
	}
	return fmt.Errorf("line %d is not UTF-8, and the text does not look like Windows-1252; --encoding names its encoding", 1+bytes.Count(data[:first], []byte("\n")))
}
