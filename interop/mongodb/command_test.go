package mongodb

import (
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"go.mongodb.org/mongo-driver/v2/bson"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/tbx"
)

func TestCommand(t *testing.T) {
	program, folder, c := filepath.Join(t.TempDir(), "tbx"), t.TempDir(), newCollection(t)
	Run(t, "go", "build", "-C", Root("."), "-o", program, "./cmd/tbx")
	name := filepath.Join(folder, "run.h5")
	write(name, nil, tbx.Attrs{"units": "Pa"})
	want := func(status int, part string, args ...string) {
		t.Helper()
		cmd := exec.Command(program, args...)
		out, _ := cmd.CombinedOutput()
		if cmd.ProcessState.ExitCode() != status || !strings.Contains(string(out), part) || strings.Contains(string(out), "hunter2") {
			t.Errorf("tbx %s exits with %d and says %q, want %d and %q", args[0], cmd.ProcessState.ExitCode(), out, status, part)
		}
	}
	db := []string{"--db", uri, "--collection", c.Name(), "--host", "rig"}
	index, find := append([]string{"index", folder}, db...), append([]string{"find", "{units: Pa}"}, db...)
	want(2, "no such collection", find...)
	want(0, "1 read, 0 unchanged", index...)
	want(0, "0 read, 1 unchanged", index...)
	want(0, name+":/d00\n", find...)
	want(2, "not postgres://", "index", folder, "--db", "postgres://ada:hunter2@127.0.0.1/lab")
	want(2, "must start with mongodb://", "index", folder, "--db", "mongodb:/ada:hunter2@127.0.0.1/lab")
	want(2, "only with a MongoDB URL", "index", folder, "--db", filepath.Join(folder, "lab.db"), "--host", "rig")
	Must(c.InsertOne(t.Context(), bson.M{"tbx_format": 2}))
	want(2, "version 2, and this tbx reads version 1", index...)
}
