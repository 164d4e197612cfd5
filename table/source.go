package table

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/document"
	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/tbx"
)

// ErrLinkedData is what [Open] says of JSON-LD, which package jsonld imports.
var ErrLinkedData = errors.New("it is JSON-LD")

// Source is something that can be brought into a file.
type Source interface {
	// Write adds it to the group at a path from g, which is created if need be.
	// The options apply to every dataset, whose own attributes win over
	// theirs. If Write fails, it removes what it added.
	Write(ctx context.Context, g *tbx.Group, group string, options ...tbx.Option) error
}

// Open reads a [*Table], a YAML description of groups and datasets, or a stack
// of PNG and TIFF images, whichever the content shows. Only a stack can have
// several names, or that of a folder; its pixels are read when it is written.
func Open(ctx context.Context, names []string, o Options) (Source, error) {
	if len(names) == 0 {
		return nil, errors.New("there is nothing to import")
	}
	name := names[0]
	if info, err := os.Stat(name); len(names) > 1 || err == nil && info.IsDir() || isImage(name) {
		s, err := openStack(ctx, names, o)
		if err != nil {
			return nil, err
		}
		return s, nil
	}
	data, err := os.ReadFile(name)
	if err != nil {
		return nil, readError(name, errkind.Cause(err))
	}
	s, err := recognise(ctx, name, data, o)
	if err != nil {
		return nil, readError(name, err)
	}
	return s, nil
}

func readError(name string, err error) error { return fmt.Errorf("read %s: %w", name, err) }

// foreign is the formats that people may expect to import, by their first bytes.
var foreign = []struct{ magic, what string }{
	{"\x89HDF\r\n", "an HDF5 file, which tbx copy takes"},
	{"\xd0\xcf\x11\xe0", "an xls or password-protected workbook; save it as xlsx or CSV without a password"},
	{"\x1f\x8b", "compressed with gzip; unpack it first"},
	{"\xff\xd8\xff", "a JPEG image; only PNG and TIFF can be imported"},
	{"PAR1\x15", "a Parquet file, which cannot be imported"},
	{"%PDF-", "a PDF document"},
	{"<?xml", "XML"},
	{"<!doctype html", "a web page"},
	{"<html", "a web page"},
}

func recognise(ctx context.Context, name string, data []byte, o Options) (Source, error) {
	for _, f := range foreign {
		if head := string(data[:min(len(data), len(f.magic))]); head == f.magic || f.magic[0] == '<' && strings.EqualFold(head, f.magic) {
			return nil, fmt.Errorf("it is not a table, a description or a stack of images, but %s", f.what)
		}
	}
	if o.Name != "" {
		return nil, errors.New("--name is for images, and this is none")
	}
	// The suffix only decides whose error a text gets that is no sound description.
	suffix := strings.ToLower(filepath.Ext(name))
	if suffix == ".jsonld" {
		return nil, ErrLinkedData
	}
	claimed := slices.Contains([]string{".yaml", ".yml", ".json"}, suffix) || bytes.HasPrefix(data, []byte(`{"`)) || bytes.HasPrefix(data, []byte("{\n"))
	if o.Delimiter == 0 && !bytes.HasPrefix(data, []byte("PK\x03\x04")) {
		root, err := document.Parse(data)
		if err != nil && claimed && bytes.Contains(data[:min(len(data), 100)], []byte(`"@context"`)) { // which can be larger
			return nil, ErrLinkedData
		}
		switch {
		case err == nil && (claimed || root.Kind == document.Mapping):
			return describe(root, name)
		case claimed:
			return nil, err
		}
	}
	return parse(ctx, data, o)
}
