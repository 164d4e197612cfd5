package interop

import (
	"os/exec"
	"testing"

	. "github.com/go-rdm/toolbox/internal/testenv"
)

// cases runs files of ../shared/cases.
func cases(t *testing.T, files ...string) {
	t.Helper()
	args := []string{Shared(t, "cases/run.py"), program(t, "tbx")}
	for _, file := range files {
		args = append(args, Shared(t, "cases/"+file))
	}
	run := exec.CommandContext(t.Context(), Python(t), args...)
	run.Dir = Root(".")
	if out, err := run.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
}

// Some of these have deadlines, so they have the machine to themselves.
func TestCasesOfSafetyAndOfTheCore(t *testing.T) { cases(t, "safety.py", "core.py") }

func TestCasesOfDamage(t *testing.T) {
	t.Parallel()
	cases(t, "safety_damage.py")
}

func TestCasesOfValues(t *testing.T) {
	t.Parallel()
	cases(t, "values.py", "values_formats.py")
}

func TestEveryNetCDFVariableDecodesAsItsOwnerHasIt(t *testing.T) {
	t.Parallel()
	python(t, "check_netcdf_values.py", program(t, "tbx"), Shared(t, "corpus"), Shared(t, "samples"), Shared(t, "standards"))
}
