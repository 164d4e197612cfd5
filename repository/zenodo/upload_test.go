//go:build unix

package zenodo

import (
	"errors"
	"os"
	"testing"

	"golang.org/x/sys/unix"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/tbx"
)

func TestAFileThatLibhdf5IsWritingIsNotSent(t *testing.T) {
	r, path := newRig(t), write(t, "run.h5", "half written")[0]
	draft, writer := Must(r.CreateDraft(t.Context(), sample())), Must(os.Open(path))
	Check(unix.Flock(int(writer.Fd()), unix.LOCK_EX))
	_, err := r.Upload(t.Context(), draft.ID, "run.h5", path)
	WantError(t, err, "run.h5", "open for writing")
	equal(t, []any{errors.Is(err, tbx.ErrLocked), r.uploads()}, []any{true, 0})
	Check(writer.Close())
	Must(r.Upload(t.Context(), draft.ID, "run.h5", path))
	equal(t, r.uploads(), 1)
}
