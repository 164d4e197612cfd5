package interop

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"path"
	"path/filepath"
	"slices"
	"testing"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/tbx"
)

// exactly spells a dataset's values, floats by their bits.
func exactly(f *tbx.File, name string) (spelled []byte, err error) {
	values, err := tbx.Read[any](Must(f.Dataset(name)))
	for _, value := range values {
		switch value := value.(type) {
		case float32:
			spelled = binary.LittleEndian.AppendUint32(spelled, math.Float32bits(value))
		case float64:
			spelled = binary.LittleEndian.AppendUint64(spelled, math.Float64bits(value))
		default:
			spelled = fmt.Appendln(spelled, value)
		}
	}
	return spelled, err
}

func TestBlosc2AndZFPAreReadAsByTheirLibraries(t *testing.T) {
	t.Parallel()
	for seed := range seeds(1) {
		name, copied := filepath.Join(t.TempDir(), "filters.h5"), filepath.Join(t.TempDir(), "copy.h5")
		python(t, "check_filters.py", "make", name, fmt.Sprint(seed))
		f := Must(tbx.Open(name))
		entries := slices.Collect(Must(f.Group("packed")).List())[1:] // after the group itself
		for _, entry := range entries {
			key := path.Base(entry.Path())
			if got, err := exactly(f, "packed/"+key); err != nil || !bytes.Equal(got, Must(exactly(f, "plain/"+key))) {
				t.Errorf("seed %d: %s differs, error %v", seed, key, err)
			}
		}
		if len(entries) < 300 {
			t.Errorf("there are only %d datasets", len(entries))
		}
		Check(f.SaveAs(copied))
		Check(f.Close())
		python(t, "check_filters.py", "copied", name, copied)
	}
}
