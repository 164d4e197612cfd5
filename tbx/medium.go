package tbx

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"iter"
	"regexp"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/medium"
	"github.com/go-rdm/toolbox/internal/medium/durable"
)

// Medium keeps files somewhere else than on a local disk, such as in a bucket. Give
// it to a call with [Mount]. Its methods get whole names, as "s3://lab/run.h5", are
// called from many goroutines, and must return soon after their context is done.
type Medium interface {
	// List yields the files whose names start with prefix, at any depth and in any
	// order. It ends after an error.
	List(ctx context.Context, prefix string) iter.Seq2[MediumFile, error]
	// Get fills p from an offset, as far as the file reaches, and describes the file
	// that the bytes are from. It fails with [fs.ErrNotExist] if there is none. An open
	// file has up to 16 calls under way, and fails if its Size or Version changes.
	Get(ctx context.Context, name string, p []byte, offset int64) (MediumFile, error)
	// Put stores a file, whole or not at all. Without overwrite it fails with
	// [fs.ErrExist] if there is one. It does not keep content.
	Put(ctx context.Context, name string, content *io.SectionReader, overwrite bool) error
}

// MediumFile describes a file of a [Medium] by its whole Name, its Size in bytes, and
// a Version such as an ETag, which changes whenever the content does and may be empty.
type MediumFile = medium.Entry

// Mount gives a medium the names that start with a scheme, such as "s3", and "://".
// Other names mean what they did. [Open] reads such a file in parts, [File.SaveAs] and
// [Rescue] put one there by way of a temporary file, and a search takes such a
// name for a folder too. [Create], [Edit] and Exdir trees need a local disk.
func Mount(scheme string, m Medium) Option {
	mounted := medium.Mount{Scheme: scheme, Store: m}
	isScheme, _ := regexp.MatchString(`^[A-Za-z][A-Za-z0-9+.-]*$`, scheme) // the pattern is valid
	o := newOption("Mount", callsOnFile, func(s *settings) { s.mounts = append(s.mounts, mounted) }).
		require(m != nil, "the medium is nil").require(isScheme, `needs a scheme, such as "s3"`)
	return mount{o, mounted}
}

// mount is an option in which [medium.StoreOf] finds the medium, for those who list folders.
type mount struct {
	option
	medium.Mount
}

var errOnMedium = errkind.Unsupportedf("changing a file on a medium; make it elsewhere, and put it there with SaveAs")

// mounted returns the medium that has a name, or nil.
func (s *settings) mounted(name string) medium.Store { return medium.StoreOf(s.mounts, name) }

func (s *settings) place(name string) medium.Place {
	remote := medium.Remote{URL: name, Getter: s.mounted(name), Context: s.config.Context, Anywhere: s.anywhere}
	switch {
	case remote.Getter != nil:
	case medium.IsURL(name):
		remote.Getter = medium.Web{Client: s.client}
	case s.byName:
		return medium.ByName(medium.Local{Path: durable.Absolute(name), Anywhere: s.anywhere})
	default:
		return medium.Local{Path: name, Anywhere: s.anywhere}
	}
	return remote
}

// stage starts a file that is put on a medium when it is published.
func (s *settings) stage(on medium.Store, name string) (*durable.File, error) {
	ctx := s.config.Context
	if !s.overwrite { // Put decides; this only spares the work
		if _, err := on.Get(ctx, name, make([]byte, 1), 0); err == nil {
			return nil, ErrExists
		}
	}
	return durable.Staged(func(content *io.SectionReader) error {
		err := on.Put(ctx, name, content, s.overwrite)
		switch {
		case err != nil && ctx.Err() != nil:
			return ctx.Err()
		case errors.Is(err, fs.ErrExist):
			return ErrExists
		}
		return err
	})
}
