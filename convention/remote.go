package convention

import (
	"errors"
	"fmt"
	"path/filepath"
)

// Resolver lets a DOI or a URL stand for a file: in [Load], in __extends__,
// and as a standard name table. resolve returns the path of a local copy, beside
// which are the files that it names.
//
// download is false for a table that only a data file names. resolve must then
// make no request, so that a stranger's file cannot choose a server to call.
func Resolver(resolve func(name string, download bool) (path string, err error)) Option {
	return option(func(t *types) { t.tables.resolve = resolve })
}

// folder is where a convention's other files are.
type folder struct {
	path string
	// fetched keeps a convention from elsewhere from reading this machine's files.
	fetched bool
}

func (f folder) find(name string) (string, error) {
	switch {
	case f.fetched && !filepath.IsLocal(name):
		return "", fmt.Errorf("%q is outside the folder of a downloaded convention", name)
	case filepath.IsAbs(name) || f.path == "":
		return name, nil
	}
	return filepath.Join(f.path, name), nil
}

func (l *loader) download(name string) (string, error) {
	resolve := derive("", l.options).types.tables.resolve
	if resolve == nil {
		return "", errors.New("nothing is downloaded without convention.Resolver")
	}
	return resolve(name, true)
}
