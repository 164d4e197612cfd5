package zenodo

import (
	"context"
	"crypto/md5"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"

	"github.com/go-rdm/toolbox/internal/base/progress"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/internal/medium"
	"github.com/go-rdm/toolbox/tbx"
)

// local is a file on this machine as it is to stand in a record.
type local struct {
	File
	path string
}

func inspect(ctx context.Context, name, path string) (local, error) {
	if err := checkName(name); err != nil {
		return local{}, fmt.Errorf("%s: %w", path, err)
	}
	f, _, err := medium.OpenRegular(path, os.O_RDONLY)
	if errors.Is(err, tbx.ErrFormat) {
		err = errors.New("it is a folder or a device, and a record holds only files")
	}
	if err != nil {
		return local{}, fmt.Errorf("%s: %w", path, err)
	}
	// Only bytes with this MD5 are sent, so it is enough that the file is whole now.
	var file File
	err = medium.ReadStill(f, func(size int64) (err error) {
		file, err = measure(ctx, name, f, size)
		return err
	})
	if errors.Is(err, tbx.ErrLocked) {
		err = fmt.Errorf("%s: %w", path, err)
	} else if err == nil && file.Size == 0 {
		err = fmt.Errorf("%s: it is empty, and Zenodo takes no empty file", path)
	}
	return local{file, path}, errors.Join(err, f.Close())
}

// Upload streams the file at path into a draft under a name, and checks the
// size and the MD5 that the server reports. It replaces a file of that name,
// unless the content is the same, in which case nothing is sent.
func (c *Client) Upload(ctx context.Context, id, name, path string) (File, error) {
	l, err := inspect(ctx, name, path)
	if err == nil {
		err = c.upload(ctx, id, l)
	}
	return l.File, err
}

func (c *Client) upload(ctx context.Context, id string, l local) error {
	f, _, err := medium.OpenRegular(l.path, os.O_RDONLY)
	if err == nil {
		err = errors.Join(c.retry(ctx, func(bool) error { return c.tryUpload(ctx, id, l.File, f) }), f.Close())
	}
	return failed(err, "upload %q to draft %s", l.Name, id)
}

// tryUpload starts from what the server has. A transfer cannot be resumed, and
// bytes that are sent to a finished file would delete it.
func (c *Client) tryUpload(ctx context.Context, id string, want File, content io.ReaderAt) error {
	at := fileAt(draftAt(id), want.Name)
	var entry wireFile
	call := func(method, path string, body, into any) error {
		return c.call(ctx, request{method: method, path: path, accept: jsonType, json: body}, into)
	}
	err := call(http.MethodGet, at, nil, &entry)
	if err == nil && entry.file() == want {
		return nil
	}
	if err == nil {
		err = call(http.MethodDelete, at, nil, nil)
	}
	if err = ignoreNotFound(err); err == nil {
		err = call(http.MethodPost, draftAt(id)+"/files", []object{{"key": want.Name}}, nil)
	}
	if err == nil {
		err = c.sendContent(ctx, at, want, content)
	}
	if err == nil { // a failed commit is repeated alone, to spare the transfer
		err = c.retry(ctx, func(again bool) error {
			if entry = (wireFile{}); again {
				if err := call(http.MethodGet, at, nil, &entry); err != nil || entry.file().MD5 != "" {
					return err
				}
			}
			return call(http.MethodPost, at+"/commit", nil, &entry)
		})
	}
	if err != nil {
		return err
	}
	if err = mismatch(entry.file(), want); err != nil {
		_ = call(http.MethodDelete, at, nil, nil) // so that nobody publishes it; the next attempt looks again
	}
	return err
}

func (c *Client) sendContent(ctx context.Context, at string, want File, content io.ReaderAt) error {
	c.notef("uploading %s (%s)", want.Name, text.Count(int(want.Size), "byte"))
	_, meter := progress.Start(ctx, text.Line(want.Name), want.Size)
	defer meter.Done()
	err := c.call(ctx, request{method: http.MethodPut, path: at + "/content", accept: jsonType, size: want.Size, content: func() io.Reader {
		return metered(ctx, unchanged(content, want), meter)
	}}, nil)
	if hasStatus(err, http.StatusOK) { // the transfer broke, and the server has dropped the file
		return transient{error: err}
	}
	return err
}

// unchanged reads a file, but fails in place of its last bytes if it is no longer what was measured.
func unchanged(content io.ReaderAt, want File) io.Reader {
	sum, left := md5.New(), want.Size
	r := io.TeeReader(io.NewSectionReader(content, 0, want.Size), sum)
	return readerFunc(func(p []byte) (int, error) {
		n, err := r.Read(p)
		if left -= int64(n); left > 0 && !errors.Is(err, io.EOF) {
			return n, err
		}
		if more, _ := content.ReadAt(make([]byte, 1), want.Size); more > 0 || hex.EncodeToString(sum.Sum(nil)) != want.MD5 {
			return 0, errors.New("the file changed while it was being sent")
		}
		return n, err
	})
}
