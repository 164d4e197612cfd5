package tbx_test

import (
	"context"
	"fmt"
	"io"
	"io/fs"
	"iter"
	"log"
	"strings"
	"sync"

	"github.com/go-rdm/toolbox/tbx"
)

// shelf is a Medium in memory. One for a bucket calls its SDK in the same three places.
type shelf struct{ files sync.Map }

func (s *shelf) List(_ context.Context, prefix string) iter.Seq2[tbx.MediumFile, error] {
	return func(yield func(tbx.MediumFile, error) bool) {
		for key, content := range s.files.Range {
			file := tbx.MediumFile{Name: key.(string), Size: int64(len(content.([]byte)))}
			if strings.HasPrefix(file.Name, prefix) && !yield(file, nil) {
				return
			}
		}
	}
}

func (s *shelf) Get(_ context.Context, name string, p []byte, offset int64) (tbx.MediumFile, error) {
	stored, found := s.files.Load(name)
	if !found {
		return tbx.MediumFile{}, fs.ErrNotExist
	}
	content := stored.([]byte)
	size := int64(len(content))
	copy(p, content[min(offset, size):])
	return tbx.MediumFile{Name: name, Size: size}, nil
}

func (s *shelf) Put(_ context.Context, name string, content *io.SectionReader, overwrite bool) error {
	all, err := io.ReadAll(content)
	if err != nil {
		return err
	}
	if overwrite {
		s.files.Store(name, all)
	} else if _, taken := s.files.LoadOrStore(name, all); taken {
		return fs.ErrExist
	}
	return nil
}

func ExampleMount() {
	mount := tbx.Mount("shelf", &shelf{})

	f, err := tbx.CreateImage(tbx.Attrs{"operator": "Ada"})
	if err != nil {
		log.Fatal(err)
	}
	if err := f.SaveAs("shelf://lab/run.h5", mount); err != nil {
		log.Fatal(err)
	}

	stored, err := tbx.Open("shelf://lab/run.h5", mount)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(stored.Attr("operator"))
	fmt.Println(f.Close(), stored.Close())
	// Output:
	// Ada <nil>
	// <nil> <nil>
}
