package zenodo

import (
	"context"
	"crypto/md5"
	"crypto/rand"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"os"
	"path/filepath"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/progress"
	"github.com/go-rdm/toolbox/internal/base/text"
)

const anyType = "*/*"

// checkName accepts a name that stays within a folder and shows as it is in a terminal.
func checkName(name string) error {
	if _, err := filepath.Localize(name); err != nil || name == "." || strings.Contains(name, `\`) || text.Line(name) != name {
		return errors.New("the name is not safe for a file")
	}
	return nil
}

// holds reports whether a folder has a file with the right content. The error
// is fs.ErrNotExist if it has nothing of that name.
func holds(ctx context.Context, folder *os.Root, want File) (bool, error) {
	info, err := folder.Lstat(want.Name)
	if err != nil || !info.Mode().IsRegular() || info.Size() != want.Size {
		return false, err
	}
	f, err := folder.Open(want.Name)
	if err != nil {
		return false, err
	}
	got, err := measure(ctx, want.Name, f, want.Size)
	return got == want, errors.Join(err, f.Close())
}

// place gives a file its name only once fill has succeeded and the disk has all of it.
func place(folder *os.Root, name string, fill func(*os.File) error) error {
	return placeBy(folder.Rename, folder, name, fill)
}

// placeNew is place for a name that is free. It spares a file that appears there meanwhile.
func placeNew(folder *os.Root, name string, fill func(*os.File) error) error {
	return placeBy(func(hidden, name string) error {
		if folder.Link(hidden, name) == nil {
			return folder.Remove(hidden)
		}
		if _, err := folder.Lstat(name); err == nil {
			return fmt.Errorf("%w in %s: it appeared during the download", fs.ErrExist, folder.Name())
		}
		return folder.Rename(hidden, name) // the file system has no hard links
	}, folder, name, fill)
}

func placeBy(move func(hidden, name string) error, folder *os.Root, name string, fill func(*os.File) error) error {
	if err := folder.MkdirAll(filepath.Dir(name), 0o777); err != nil {
		return err
	}
	hidden := filepath.Join(filepath.Dir(name), ".tbx-"+rand.Text()[:12]+".tmp")
	f, err := folder.OpenFile(hidden, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	if err = fill(f); err == nil {
		err = f.Sync()
	}
	if err = errors.Join(err, f.Close()); err == nil {
		err = move(hidden, name)
	}
	if err != nil {
		return errors.Join(err, folder.Remove(hidden))
	}
	return nil
}

// download writes a file of a published version to f. After a break it asks for the rest.
func (c *Client) download(ctx context.Context, id string, want File, f *os.File) error {
	if c.offline {
		return ErrOffline
	}
	c.notef("downloading %s (%s)", want.Name, text.Count(int(want.Size), "byte"))
	sum, have := md5.New(), int64(0)
	read := func(response *http.Response) error {
		if response.StatusCode != http.StatusPartialContent {
			have = 0
		} else if !strings.HasPrefix(response.Header.Get("Content-Range"), fmt.Sprintf("bytes %d-", have)) {
			have = 0
			return transient{error: errors.New("the server sends another part of the file than was asked for")}
		}
		if have == 0 {
			sum.Reset()
			if err := f.Truncate(0); err != nil {
				return err
			}
		}
		_, meter := progress.Start(ctx, want.Name, want.Size-have)
		defer meter.Done()
		// One byte too many shows that the server sends more than it announced.
		n, err := io.Copy(io.MultiWriter(io.NewOffsetWriter(f, have), sum), metered(ctx, io.LimitReader(response.Body, want.Size-have+1), meter))
		if have += n; err != nil && have < want.Size {
			return err
		}
		got := File{want.Name, have, hex.EncodeToString(sum.Sum(nil))}
		have = 0
		return mismatch(got, want)
	}
	return c.retry(ctx, func(bool) error {
		return c.exchange(ctx, request{method: http.MethodGet, path: fileAt(recordAt(id), want.Name) + "/content", accept: anyType, from: have}, read)
	})
}

// copyChecked writes a file of the cache to f, and reports whether it was there and whole.
func copyChecked(ctx context.Context, cached string, want File, f *os.File) bool {
	from, err := os.OpenInRoot(cached, want.Name)
	if err != nil {
		return false
	}
	defer func() { _ = from.Close() }() // it was only read
	got, err := measure(ctx, want.Name, io.TeeReader(from, f), want.Size)
	return err == nil && got == want
}

// obtain brings files into a folder, which is the cache itself unless cached names that.
// It returns the paths of those that it could get.
func (c *Client) obtain(ctx context.Context, id string, files []File, target, cached string) (paths []string, err error) {
	if err := os.MkdirAll(target, 0o777); err != nil {
		return nil, err
	}
	folder, err := os.OpenRoot(target)
	if err != nil {
		return nil, err
	}
	defer func() { _ = folder.Close() }() // it holds nothing unwritten
	var done []fs.FileInfo
	var failures []error
	one := func(want File) error {
		if err := checkName(want.Name); err != nil {
			return err
		}
		if len(want.MD5) != 2*md5.Size {
			return errors.New("the server gives no MD5 to check it by")
		}
		there, _ := folder.Lstat(want.Name)
		for _, other := range done {
			if os.SameFile(there, other) {
				return errors.New("another file of the record has what is the same name on this disk")
			}
		}
		switch good, err := holds(ctx, folder, want); {
		case good || err != nil && !errors.Is(err, fs.ErrNotExist):
			return err
		case err == nil && cached != "":
			return fmt.Errorf("%w in %s with other content", fs.ErrExist, target)
		}
		if cached == "" {
			return place(folder, want.Name, func(f *os.File) error { return c.download(ctx, id, want, f) })
		}
		return placeNew(folder, want.Name, func(f *os.File) error {
			if copyChecked(ctx, cached, want, f) {
				return nil
			}
			return c.download(ctx, id, want, f)
		})
	}
	for _, want := range files {
		if err := one(want); ctx.Err() != nil {
			return paths, ctx.Err()
		} else if err != nil {
			failures = append(failures, fmt.Errorf("file %q: %w", want.Name, err))
			continue
		}
		info, _ := folder.Lstat(want.Name)
		paths, done = append(paths, filepath.Join(target, want.Name)), append(done, info)
	}
	return paths, errors.Join(failures...)
}
