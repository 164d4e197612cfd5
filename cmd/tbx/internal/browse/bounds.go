package browse

import (
	"fmt"
	"path/filepath"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/medium"
	"github.com/go-rdm/toolbox/internal/scan"
	"github.com/go-rdm/toolbox/tbx"
)

// bounds is the real paths of what is served.
type bounds map[string]bool

// outsideError is a tbx.ErrOutside in the words of a server.
type outsideError struct{}

func (outsideError) Error() string { return "leads outside the served paths" }
func (outsideError) Unwrap() error { return tbx.ErrOutside }

func newBounds(paths []string) (bounds, error) {
	b := bounds{}
	for _, path := range paths {
		if medium.IsURL(path) {
			return nil, fmt.Errorf("serve %s: only local files and folders can be served", medium.Redact(path))
		}
		resolved, err := realPath(path)
		if err != nil {
			return nil, &tbx.PathError{Op: "serve", File: path, Err: err}
		}
		b[resolved] = true
	}
	return b, nil
}

// refuse fails unless a name leads to or below one of the paths.
func (b bounds) refuse(name string) error {
	path, err := realPath(name)
	if err != nil {
		return err
	}
	for !b[path] {
		parent := filepath.Dir(path)
		if parent == path {
			return outsideError{}
		}
		path = parent
	}
	return nil
}

// realPath follows links before it makes the path absolute, because that would
// take ".." after a link for the folder that holds the link.
func realPath(name string) (string, error) {
	path, err := filepath.EvalSymlinks(name)
	if err != nil || filepath.IsAbs(path) {
		return path, errkind.Cause(err)
	}
	folder, err := scan.CurrentFolder()
	if err != nil {
		return "", err
	}
	path, err = filepath.EvalSymlinks(folder.Abs(path))
	return path, errkind.Cause(err)
}
