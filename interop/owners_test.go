package interop

import (
	"os/exec"
	"strconv"
	"testing"

	. "github.com/go-rdm/toolbox/internal/testenv"
)

func TestOwnersReadAndExtendWhatWeHaveEdited(t *testing.T) {
	t.Parallel()
	for _, owner := range []string{"netcdf", "nwb", "pytables"} {
		t.Run(owner, func(t *testing.T) {
			t.Parallel()
			python(t, "check_owners.py", owner, program(t, "tbx"), program(t, "apply"), t.TempDir(), strconv.Itoa(seeds(12)))
		})
	}
}

func TestRescuedVariablesKeepTheirDimensions(t *testing.T) {
	t.Parallel()
	python(t, "check_dimensions.py", program(t, "tbx"), t.TempDir(), strconv.Itoa(seeds(2)))
}

func TestOwnersReadWhatHasBeenThroughExdir(t *testing.T) {
	t.Parallel()
	python(t, "check_round_trip.py", program(t, "tbx"), t.TempDir())
}

func TestCasesOfSafety(t *testing.T) {
	t.Parallel()
	cases := exec.CommandContext(t.Context(), Python(t), Shared(t, "cases/run.py"), program(t, "tbx"), Shared(t, "cases/safety.py"), Shared(t, "cases/safety_damage.py"))
	cases.Dir = Root(".")
	if out, err := cases.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
}
