package table

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/lazy"
	"github.com/go-rdm/toolbox/internal/base/progress"
	"github.com/go-rdm/toolbox/table/internal/raster"
	"github.com/go-rdm/toolbox/tbx"
)

// stack is images of one size and kind, of which only the headers have been read.
type stack struct {
	name   string
	layout raster.Layout
	files  []imageFile
	count  int
}

type imageFile struct {
	name  string
	pages []raster.Page
}

// openStack takes files in the order given, and the images of a folder in natural order.
func openStack(ctx context.Context, names []string, o Options) (*stack, error) {
	s := &stack{name: cmp.Or(o.Name, "images")}
	for _, name := range names {
		files := []string{name}
		if info, err := os.Stat(name); err == nil && info.IsDir() {
			if files, err = imagesIn(name, o); err != nil {
				return nil, readError(name, err)
			}
		}
		for _, file := range files {
			if err := cmp.Or(ctx.Err(), s.add(file, o)); err != nil {
				return nil, readError(file, err)
			}
		}
	}
	return s, nil
}

func imagesIn(folder string, o Options) (images []string, err error) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return nil, errkind.Cause(err)
	}
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), ".") {
			continue
		}
		name := filepath.Join(folder, entry.Name())
		// What is named like an image counts as one, so that a damaged frame is no silent gap.
		if slices.Contains([]string{".png", ".tif", ".tiff"}, strings.ToLower(filepath.Ext(name))) || isImage(name) {
			images = append(images, name)
		} else {
			o.noticef("passed over %s, which is no PNG or TIFF image", entry.Name())
		}
	}
	if images == nil {
		return nil, errors.New("the folder holds no PNG or TIFF image")
	}
	slices.SortStableFunc(images, compareNaturally)
	return images, nil
}

// isImage looks only at regular files, since a pipe cannot be read twice.
func isImage(name string) bool {
	head := make([]byte, 8)
	info, err := os.Stat(name)
	return err == nil && info.Mode().IsRegular() && withFile(name, func(f *os.File) error {
		_, err := f.ReadAt(head, 0)
		return err
	}) == nil && raster.Is(head)
}

func withFile(name string, work func(*os.File) error) error {
	f, err := os.Open(name)
	if err != nil {
		return errkind.Cause(err)
	}
	return errors.Join(work(f), f.Close())
}

var digitsOrNot = lazy.Regexp(`\d+|\D+`)

// compareNaturally puts frame2 before frame10.
func compareNaturally(a, b string) int {
	parts := func(s string) []string { return digitsOrNot().FindAllString(strings.ToLower(s), -1) }
	return slices.CompareFunc(parts(a), parts(b), func(a, b string) int {
		if a[0] < '0' || a[0] > '9' || b[0] < '0' || b[0] > '9' {
			return strings.Compare(a, b)
		}
		a, b = strings.TrimLeft(a, "0"), strings.TrimLeft(b, "0")
		return cmp.Or(len(a)-len(b), strings.Compare(a, b))
	})
}

func (s *stack) add(name string, o Options) error {
	return withFile(name, func(f *os.File) error {
		pages, err := raster.Pages(f)
		if err != nil {
			return err
		}
		file := imageFile{name: name}
		for i, page := range pages {
			if page.Preview && len(pages) > 1 {
				o.noticef("passed over page %d of %s, which is a preview", i+1, filepath.Base(name))
				continue
			}
			if s.count++; s.count == 1 {
				s.layout = page.Layout
			} else if page.Layout != s.layout && page.String() == s.layout.String() {
				return fmt.Errorf("page %d has another palette than the images before it", i+1)
			} else if page.Layout != s.layout {
				return fmt.Errorf("page %d is %v, and the images before it are %v", i+1, page.Layout, s.layout)
			}
			file.pages = append(file.pages, page)
		}
		if s.files = append(s.files, file); file.pages == nil {
			return errors.New("it holds no full image")
		}
		return nil
	})
}

// Write implements [Source], with one dataset that has a chunk for each image.
func (s *stack) Write(ctx context.Context, g *tbx.Group, group string, options ...tbx.Option) error {
	ctx, meter := progress.Start(ctx, "importing images", int64(s.count))
	defer meter.Done()
	return atomically(ctx, g, func(tx *transaction) error {
		d, err := s.create(tx, group, options)
		if err != nil {
			return err
		}
		whole, err := d.Isel()
		if err != nil {
			return err
		}
		position := 0
		for _, file := range s.files {
			for _, page := range file.pages {
				var samples any
				if err := withFile(file.name, func(f *os.File) (err error) {
					samples, err = page.Samples(f)
					return cmp.Or(ctx.Err(), err)
				}); err != nil {
					return readError(file.name, err)
				}
				if err := d.Write(samples, tbx.Index(whole.Dims()[0], position)); err != nil {
					return err
				}
				position++
				meter.Add(1)
			}
		}
		return nil
	})
}

func (s *stack) create(tx *transaction, group string, options []tbx.Option) (*tbx.Dataset, error) {
	shape := []int{s.count, s.layout.Height, s.layout.Width}
	if s.layout.Channels > 1 {
		shape = append(shape, s.layout.Channels)
	}
	blank := tbx.Blank[uint8](shape...)
	if s.layout.Bits == 16 {
		blank = tbx.Blank[uint16](shape...)
	}
	attrs := tbx.Attrs{}
	if s.layout.Palette != "" {
		attrs["palette"] = slices.Collect(slices.Chunk([]uint8(s.layout.Palette), 4))
	}
	storage := []tbx.Option{attrs, tbx.Chunks(append([]int{1}, shape[1:]...)...), tbx.Shuffle(), tbx.Deflate(1)}
	return tx.createDataset(path.Join(group, s.name), blank, append(storage, options...))
}
