package standardname

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/go-rdm/toolbox/internal/base/errkind"
)

// maxBytes is four times the size of the CF table.
const maxBytes = 16 << 20

// Load reads a table from a file, as Parse does. A table without a name gets
// that of the file, less its suffix.
func Load(name string) (*Table, error) {
	data, err := readFile(name)
	if err != nil {
		return nil, fmt.Errorf("standard name table %s: %w", name, err)
	}
	t, err := Parse(data)
	if err != nil {
		return nil, fmt.Errorf("standard name table %s: %w", name, err)
	}
	if t.name == "" {
		t.name = strings.TrimSuffix(filepath.Base(name), filepath.Ext(name))
	}
	return t, nil
}

func readFile(name string) ([]byte, error) {
	f, err := os.Open(name)
	if err != nil {
		return nil, errkind.Cause(err)
	}
	data, err := io.ReadAll(io.LimitReader(f, maxBytes+1))
	return data, errors.Join(errkind.Cause(err), f.Close())
}

// Parse reads a table in YAML, in CF's XML, or in the JSON that h5RDMtoolbox
// stores in an attribute. The content tells which.
func Parse(data []byte) (*Table, error) {
	if len(data) > maxBytes {
		return nil, errkind.Limitf("more than %d MiB", maxBytes>>20)
	}
	decoded, _, err := transform.Bytes(unicode.BOMOverride(transform.Nop), data)
	if err != nil {
		return nil, err
	}
	t := newTable()
	if bytes.HasPrefix(bytes.TrimSpace(decoded), []byte("<")) {
		marked := !bytes.Equal(decoded, data)
		err = t.readXML(decoded, marked)
	} else {
		err = t.readDocuments(decoded)
	}
	if err == nil {
		err = t.finish()
	}
	if err != nil {
		return nil, err
	}
	return t, nil
}
