package interop

import (
	"strconv"
	"testing"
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
