package zenodo

import (
	"context"
	"crypto/md5"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/progress"
)

// File is a file of a record.
type File struct {
	// Name comes from the server, and is not safe as a local path.
	Name string
	Size int64
	// MD5 is in hexadecimal. It is empty while an upload is unfinished.
	MD5 string
}

type wireFile struct {
	Key, Status, Checksum string
	Size                  int64
}

func (w wireFile) file() File {
	if w.Status == "pending" {
		return File{Name: w.Key}
	}
	return File{w.Key, w.Size, strings.ToLower(strings.TrimPrefix(w.Checksum, "md5:"))}
}

func fileAt(parent, name string) string { return parent + "/files/" + url.PathEscape(name) }

// Files lists the files of a draft or a published record, by name.
func (c *Client) Files(ctx context.Context, r *Record) ([]File, error) {
	site, _, _ := strings.Cut(r.URL, "/records/"+r.ID)
	path := recordAt(r.ID)
	if r.Draft {
		site, path = "", draftAt(r.ID)
	}
	var list struct{ Entries []wireFile }
	if err := c.at(site).repeat(ctx, request{method: http.MethodGet, path: path + "/files", accept: jsonType}, &list); err != nil {
		return nil, failed(err, "list the files of record %s", r.ID)
	}
	var files []File
	for _, entry := range list.Entries {
		files = append(files, entry.file())
	}
	slices.SortFunc(files, func(a, b File) int { return strings.Compare(a.Name, b.Name) })
	return files, nil
}

// DeleteFile removes a file from a draft.
func (c *Client) DeleteFile(ctx context.Context, id, name string) error {
	return failed(c.delete(ctx, request{path: fileAt(draftAt(id), name), accept: jsonType}), "delete %q from draft %s", name, id)
}

// importFiles carries the files of the latest version over into an empty draft.
func (c *Client) importFiles(ctx context.Context, draft *Record) error {
	return failed(c.retry(ctx, func(again bool) error {
		if again {
			if files, err := c.Files(ctx, draft); err != nil || files != nil {
				return err
			}
		}
		return c.call(ctx, request{method: http.MethodPost, path: draftAt(draft.ID) + "/actions/files-import", accept: jsonType}, nil)
	}), "carry files over into draft %s", draft.ID)
}

// measure returns the size and the MD5 of what r holds.
func measure(ctx context.Context, name string, r io.Reader, size int64) (File, error) {
	_, meter := progress.Start(ctx, "checksum", size)
	defer meter.Done()
	sum := md5.New()
	n, err := io.Copy(sum, metered(ctx, r, meter))
	return File{name, n, hex.EncodeToString(sum.Sum(nil))}, err
}

// metered reports what is read, and stops when the context ends.
func metered(ctx context.Context, r io.Reader, meter progress.Meter) io.Reader {
	return readerFunc(func(p []byte) (int, error) {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		n, err := r.Read(p)
		meter.Add(int64(n))
		return n, err
	})
}

func mismatch(got, want File) error {
	if got.Size == want.Size && got.MD5 == want.MD5 {
		return nil
	}
	return transient{error: fmt.Errorf("%w: %d bytes with MD5 %s arrived, not %d with %s", ErrChecksum, got.Size, got.MD5, want.Size, want.MD5)}
}

func ignoreNotFound(err error) error {
	if errors.Is(err, ErrNotFound) {
		return nil
	}
	return err
}
