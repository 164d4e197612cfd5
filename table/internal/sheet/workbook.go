package sheet

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"strconv"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/lazy"
)

// maxPartBytes bounds what one part of a workbook may unpack to.
const maxPartBytes = 2 << 30

// Workbook is an xlsx file. Its parts are decoded here, as a stream, because a
// cell's meaning takes its type, its format and its formula together.
type Workbook struct {
	Tabs []Tab

	parts    map[string]*zip.File
	strings  []string
	formats  []format // by style
	from1904 bool
}

// Tab is a sheet of a workbook that has not been read.
type Tab struct {
	Name   string
	Hidden bool
	part   string
}

// OpenWorkbook reads what the sheets of a workbook share.
func OpenWorkbook(data []byte) (*Workbook, error) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, fmt.Errorf("the workbook is damaged or cut short: %w", err)
	}
	w := &Workbook{parts: map[string]*zip.File{}}
	for _, f := range archive.File {
		w.parts[strings.ToLower(strings.ReplaceAll(f.Name, `\`, "/"))] = f
	}
	if w.parts["xl/workbook.xml"] == nil {
		return nil, errors.New("it is a zip archive but no xlsx workbook; save it as xlsx or CSV")
	}
	var book struct {
		Properties struct {
			From1904 bool `xml:"date1904,attr"`
		} `xml:"workbookPr"`
		Sheets []struct {
			Name  string `xml:"name,attr"`
			State string `xml:"state,attr"`
			ID    string `xml:"id,attr"`
		} `xml:"sheets>sheet"`
	}
	if err := w.decode("xl/workbook.xml", &book); err != nil {
		return nil, err
	}
	worksheets, err := w.readRelations()
	if err != nil {
		return nil, err
	}
	w.from1904 = book.Properties.From1904
	for _, s := range book.Sheets {
		if part, ok := worksheets[s.ID]; ok { // and not a chart
			w.Tabs = append(w.Tabs, Tab{Name: s.Name, Hidden: s.State != "" && s.State != "visible", part: part})
		}
	}
	return w, nil
}

// readRelations reads the styles and shared strings, and returns the worksheets' parts by ID.
func (w *Workbook) readRelations() (worksheets map[string]string, err error) {
	var relations struct {
		List []struct {
			ID     string `xml:"Id,attr"`
			Type   string `xml:"Type,attr"`
			Target string `xml:"Target,attr"`
		} `xml:"Relationship"`
	}
	if err := w.decode("xl/_rels/workbook.xml.rels", &relations); err != nil {
		return nil, err
	}
	worksheets = map[string]string{}
	for _, r := range relations.List {
		part, absolute := strings.CutPrefix(r.Target, "/")
		if !absolute {
			part = path.Join("xl", part)
		}
		switch path.Base(r.Type) {
		case "worksheet":
			worksheets[r.ID] = part
		case "styles":
			err = w.readStyles(part)
		case "sharedStrings":
			err = w.readStrings(part)
		}
		if err != nil {
			return nil, err
		}
	}
	return worksheets, nil
}

func (w *Workbook) open(part string) (io.ReadCloser, int64, error) {
	f := w.parts[strings.ToLower(part)]
	switch {
	case f == nil:
		return nil, 0, fmt.Errorf("the workbook is damaged: it lacks %s", part)
	case f.UncompressedSize64 > maxPartBytes:
		return nil, 0, fmt.Errorf("%s in the workbook unpacks to more than %d GiB", part, maxPartBytes>>30)
	}
	r, err := f.Open()
	return r, int64(f.UncompressedSize64), damaged(part, err)
}

func (w *Workbook) decode(part string, into any) error {
	r, _, err := w.open(part)
	if err != nil {
		return err
	}
	if err = xml.NewDecoder(r).Decode(into); err == nil {
		_, err = io.Copy(io.Discard, r) // the checksum is verified at the end
	}
	return damaged(part, errors.Join(err, r.Close()))
}

func damaged(part string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("the workbook is damaged: %s: %w", part, err)
}

func (w *Workbook) readStrings(part string) error {
	var table struct {
		Items []richText `xml:"si"`
	}
	err := w.decode(part, &table)
	for _, item := range table.Items {
		w.strings = append(w.strings, item.String())
	}
	return err
}

// richText is text in one piece, or in runs that differ in looks.
type richText struct {
	Text string   `xml:"t"`
	Runs []string `xml:"r>t"`
}

// escape is how a workbook spells a character that XML does not allow.
var escape = lazy.Regexp(`_x[0-9A-Fa-f]{4}_`)

func (t richText) String() string {
	s := escape().ReplaceAllStringFunc(t.Text+strings.Join(t.Runs, ""), func(m string) string {
		code, _ := strconv.ParseUint(m[2:6], 16, 16) // the pattern admits nothing else
		return string(rune(code))
	})
	return Trim(strings.ReplaceAll(s, "\r\n", "\n"))
}
