package tbx_test

import (
	"io"
	"os"
	"path/filepath"
	"testing"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/tbx"
)

// FuzzWalk reads all there is in any file. Run it with -tags fuzzing, which
// turns checksums off.
func FuzzWalk(f *testing.F) {
	for _, name := range Must(filepath.Glob("testdata/*.h5")) {
		f.Add(Must(os.ReadFile(name)))
	}
	f.Fuzz(func(t *testing.T, image []byte) {
		file, err := tbx.OpenImage(image, tbx.MaxValueBytes(1<<20))
		if err != nil {
			WantError(t, err, "(image)")
			return
		}
		_, infoErr := file.Info()
		for _, err := range []error{infoErr, tbx.DumpJSON(io.Discard, file, 1000), tbx.Dump(io.Discard, file), file.Close()} {
			if err != nil {
				WantError(t, err, "(image)")
			}
		}
	})
}
