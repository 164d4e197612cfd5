package tbx_test

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/tbx"
)

func ExampleRescue() {
	folder := Must(os.MkdirTemp("", "tbx"))
	defer func() { Check(os.RemoveAll(folder)) }()
	damaged, saved := filepath.Join(folder, "run.h5"), filepath.Join(folder, "saved.h5")

	// A file of h5py's that has lost its first sector, and with that its superblock and root group.
	data := Must(os.ReadFile("testdata/types.h5"))
	clear(data[:512])
	Check(os.WriteFile(damaged, data, 0o600))

	err := tbx.Rescue(damaged, saved)
	fmt.Println(errors.Is(err, tbx.ErrLeftOut)) // so saved.h5 has been written
	fmt.Println(strings.ReplaceAll(err.Error(), damaged, "run.h5"))

	f := Must(tbx.Open(saved))
	defer func() { Check(f.Close()) }()
	fmt.Println(tbx.Read[float64](Must(f.Dataset("lost+found/half@0x320"))))
	// Output:
	// true
	// rescue run.h5: left out: the superblock: corrupt file: it is wiped
	// rescue run.h5:/: left out: the root group: corrupt file: nothing tells where it is
	// [0.5 -2 +Inf 5.960464477539063e-08] <nil>
}
