package zenodo

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/internal/medium"
)

// Fetch downloads the named files of a record into the cache, or with no names
// all, and returns their paths. The record is named as for [Client.Record], with
// "/files/NAME" at the end for one file.
//
// A file appears only when its size and MD5 are right, and is checked again at
// each use. A version that is cached needs no request. A concept is looked up
// each time, and if the server is out of reach stands for the version last seen.
// Files that cannot be had give joined errors, beside the paths of the others.
func (c *Client) Fetch(ctx context.Context, ref string, names ...string) ([]string, error) {
	return c.fetch(ctx, ref, "", named(names))
}

// Download is [Client.Fetch] into a folder of the caller's. It copies what the
// cache has, writes nothing outside the folder, and replaces no file.
func (c *Client) Download(ctx context.Context, ref, folder string, names ...string) ([]string, error) {
	return c.fetch(ctx, ref, cmp.Or(folder, "."), named(names))
}

// Resolve is [Client.Fetch] for a convention or a standard name table, and fits
// convention.Resolver. It returns the file that ref names, or else the
// record's only YAML file, or its only JSON or XML file. The record's other small
// files of these kinds are put beside it, since it may refer to them.
// Without download it looks only in the cache.
func (c *Client) Resolve(ctx context.Context, ref string, download bool) (string, error) {
	own := *c
	own.offline = c.offline || !download
	var main File
	paths, err := own.fetch(ctx, ref, "", func(files []File, name string) (chosen []File, err error) {
		if main, err = mainDocument(files, name); err != nil {
			return nil, err
		}
		const small = 16 << 20
		for _, f := range files {
			if f != main && f.Size <= small && !own.offline && checkName(f.Name) == nil && (isYAML(f) || isOtherDocument(f)) {
				chosen = append(chosen, f)
			}
		}
		return append(chosen, main), nil
	})
	if err != nil {
		return "", err
	}
	return paths[len(paths)-1], nil
}

func hasSuffix(f File, suffixes ...string) bool {
	return slices.Contains(suffixes, strings.ToLower(path.Ext(f.Name)))
}
func isYAML(f File) bool          { return hasSuffix(f, ".yaml", ".yml") }
func isOtherDocument(f File) bool { return hasSuffix(f, ".json", ".xml") }

func mainDocument(files []File, name string) (File, error) {
	if name != "" {
		return find(files, name)
	}
	for _, kind := range []func(File) bool{isYAML, isOtherDocument} {
		found := slices.DeleteFunc(slices.Clone(files), func(f File) bool { return !kind(f) })
		if len(found) == 1 {
			return found[0], nil
		}
		if len(found) > 1 {
			return File{}, fmt.Errorf("the record has %s; add /files/NAME to choose one", quoted(found))
		}
	}
	return File{}, errors.New("the record has no YAML, JSON or XML file")
}

// chooser picks among a record's files. name is the one in the reference, if any.
type chooser func(files []File, name string) ([]File, error)

func named(names []string) chooser {
	return func(files []File, name string) (chosen []File, err error) {
		if name == "" && len(names) == 0 {
			return files, nil
		}
		for _, name := range append([]string{name}, names...) {
			if f, err := find(files, name); err != nil && name != "" {
				return nil, err
			} else if err == nil && !slices.Contains(chosen, f) {
				chosen = append(chosen, f)
			}
		}
		return chosen, nil
	}
}

func namesOf(files []File) (names []string) {
	for _, f := range files {
		names = append(names, f.Name)
	}
	return names
}

func quoted(files []File) string { return strings.Trim(fmt.Sprintf("%q", namesOf(files)), "[]") }

func find(files []File, name string) (File, error) {
	names := namesOf(files)
	if i := slices.Index(names, name); i >= 0 {
		return files[i], nil
	}
	return File{}, fmt.Errorf("file %q: %w%s", name, ErrNotFound, text.Suggest(name, names))
}

// listing is what the cache keeps of a record, under each name that leads to it.
type listing struct {
	ID      string
	Concept bool // the name may lead to another version later
	Files   []File
}

func (c *Client) fetch(ctx context.Context, name, target string, choose chooser) ([]string, error) {
	c, ref, err := c.locate(name)
	var paths []string
	if err == nil {
		paths, err = c.fetchHere(ctx, ref, target, choose)
	}
	failures := []error{err}
	if joined, ok := err.(interface{ Unwrap() []error }); ok {
		failures = slices.Clone(joined.Unwrap())
	}
	for i, err := range failures {
		failures[i] = failed(err, "fetch %s", medium.Redact(name))
	}
	return paths, errors.Join(failures...)
}

func (c *Client) fetchHere(ctx context.Context, ref reference, target string, choose chooser) ([]string, error) {
	cache, err := c.cacheFolder()
	if err != nil {
		return nil, err
	}
	get := func(c *Client, l listing) ([]string, error) {
		files, err := choose(l.Files, ref.file)
		if err != nil {
			return nil, err
		}
		cached := filepath.Join(cache, l.ID)
		if target == "" {
			return c.obtain(ctx, l.ID, files, cached, "")
		}
		return c.obtain(ctx, l.ID, files, target, cached)
	}
	var known listing
	isKnown := readNote(notePath(cache, "record", cmp.Or(ref.doi, ref.id)), &known) && safeID().MatchString(known.ID)
	offline, impatient := *c, *c
	offline.offline, impatient.attempts, impatient.idle = true, 1, c.idle/8
	if isKnown && (c.offline || !known.Concept) {
		if paths, err := get(&offline, known); err == nil || c.offline {
			return paths, err
		}
	} else if isKnown {
		// With a copy at hand, a server that is out of reach is not worth waiting for.
		if l, err := impatient.list(ctx, ref, cache); err == nil {
			return get(c, l)
		} else if e, refused := errors.AsType[*Error](err); !refused || e.Status >= http.StatusInternalServerError {
			if paths, missing := get(&offline, known); missing == nil {
				c.notef("using the cached record %s, which may not be the latest: %v", known.ID, err)
				return paths, nil
			}
		}
	}
	l, err := c.list(ctx, ref, cache)
	if err != nil {
		return nil, err
	}
	return get(c, l)
}

// list asks the server for a record's files. They are read under the version's
// id, since a file's URL under a concept loses its end in the redirect.
func (c *Client) list(ctx context.Context, ref reference, cache string) (listing, error) {
	r, err := c.lookUp(ctx, ref)
	if err != nil {
		return listing{}, err
	}
	files, err := c.Files(ctx, r)
	if err != nil {
		return listing{}, err
	}
	if files == nil {
		return listing{}, errors.New("the record has no files")
	}
	names := []string{r.ID, strings.ToLower(r.DOI)}
	if !slices.Contains(names, cmp.Or(ref.doi, ref.id)) {
		names = append(names, r.ConceptID, strings.ToLower(r.ConceptDOI))
	}
	for i, name := range names {
		if err := writeNote(notePath(cache, "record", name), listing{r.ID, i > 1, files}); err != nil {
			c.notef("the record cannot be kept for use offline: %v", err)
			break
		}
	}
	return listing{ID: r.ID, Files: files}, nil
}

// notePath is where the cache keeps what it knows under a key.
func notePath(cache, kind, key string) string {
	return filepath.Join(cache, ".notes", fmt.Sprintf("%s-%.16x.json", kind, sha256.Sum256([]byte(key))))
}

// readNote takes a damaged note for none, since the server has the truth.
func readNote(name string, into any) bool {
	data, err := os.ReadFile(name)
	return err == nil && json.Unmarshal(data, into) == nil
}

func writeNote(name string, note any) error {
	// The cache can hold restricted files, and this makes its folders first.
	if err := os.MkdirAll(filepath.Dir(name), 0o700); err != nil {
		return err
	}
	folder, err := os.OpenRoot(filepath.Dir(name))
	if err != nil {
		return err
	}
	return errors.Join(place(folder, filepath.Base(name), func(f *os.File) error { return json.NewEncoder(f).Encode(note) }), folder.Close())
}
