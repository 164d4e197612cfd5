package standardname

import (
	"errors"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	. "github.com/go-rdm/toolbox/internal/testenv"
)

const lab = `name: lab
version: 1.2.0
component: {description: Axes, x: Along the pipe, cross_stream: Across it}
affixes:
  surface: {pipe_wall: The inside of the pipe}
  location: {inlet: Upstream, far_outlet: Downstream}
  device: {fan: {blades: 7, radius: 1.0, limit: .inf}}
  reference_frame: {rotor_frame: {origin: [0, 0, 0]}}
standard_names:
  time: {units: s}
  pressure: {units: Pa, alias: [p, static_pressure], description: Force per area in N/m²}
  head: {units: bar}
  temperature: {canonical_units: degC}
  flow_velocity: {units: m s-1, vector: yes}
  salt_and_sand: {units: kg}
  speed: {units: 1/s}
  torque: {units: Nm}
  efficiency: {units: ""}
`

func labTable() *Table { return Must(Parse([]byte(lab))) }

func cfTable(t testing.TB) *Table {
	return Must(Load(Shared(t, "corpus/conventions/cf-v83/cf-standard-name-table.xml")))
}

func TestDerivedUnits(t *testing.T) {
	table := labTable()
	for name, want := range map[string]string{
		"cross_stream_flow_velocity":                   "m s-1",
		"x_flow_velocity_at_far_outlet_in_rotor_frame": "m s-1",
		"pipe_wall_p":                                              "Pa",
		"derivative_of_temperature_wrt_time":                       "delta_degC/s",
		"square_of_square_of_time":                                 "s**4",
		"product_of_torque_and_speed":                              "N*m/s",
		"ratio_of_time_and_salt_and_sand":                          "s/kg",
		"ratio_of_time_and_ratio_of_time_and_p":                    "Pa",
		"rolling_maximum_of_magnitude_of_flow_velocity":            "m s-1",
		"arithmetic_mean_of_p_wrt_time":                            "Pa",
		"arithmetic_mean_of_p_wrt_time_and_salt_and_sand_and_head": "Pa",
		"difference_of_p_and_head_between_inlet_and_far_outlet":    "Pa",
		"difference_of_salt_and_sand_across_fan":                   "kg",
		"p_at_inlet number_of_observations":                        "1",
	} {
		if e, err := table.Lookup(name); err != nil || e.Units != want || e.Vector || e.Description == "" || e.Name != name {
			t.Errorf("%s: %+v, %v; want units %q", name, e, err, want)
		}
	}
}

func TestAliasGivesItsEntry(t *testing.T) {
	if got, want := Must(labTable().Lookup("static_pressure")), (Entry{"pressure", "Pa", "Force per area in N/m²", false}); got != want {
		t.Errorf("got %+v", got)
	}
}

func TestWrongNames(t *testing.T) {
	table := labTable()
	for name, want := range map[string]string{
		"presure":                             `(did you mean "pressure"?)`,
		"tmie":                                `(did you mean "time"?)`,
		"Static Pressure":                     `(did you mean "static_pressure"?)`,
		"time ":                               `(did you mean "time"?)`,
		"x_flow_velocty":                      `(did you mean "x_flow_velocity"`,
		"pressure_at_inlt":                    `(did you mean "pressure_at_inlet"?)`,
		"derivative_of_time_wrt_tim":          `(did you mean "derivative_of_time_wrt_time"?)`,
		"derivtive_of_p_wrt_time":             `(did you mean "derivative_of_p_wrt_time"?)`,
		"p standard_eror":                     `(did you mean "standard_error"?)`,
		"presure standard_error":              `(did you mean "pressure"?)`,
		"x_pressure":                          `"pressure" is not a vector`,
		"difference_of_p_and_time_across_fan": "have no difference",
		"magnitude_of_nothing":                "not a standard name",
		"arithmetic_mean_of_p_wrt_time_and_":  "not a standard name",
		"arithmetic_mean_of_p_wrt_":           "not a standard name",
		"":                                    "not a standard name",
		"\x1b[2J":                             `\x1b`,
	} {
		_, err := table.Lookup(name)
		WantError(t, err, want)
	}
	if _, err := table.Lookup("banana"); err.Error() != `"banana" is not a standard name` {
		t.Error(err)
	}
}

func TestLookupIsBounded(t *testing.T) {
	table := labTable()
	Must(table.Lookup(strings.Repeat("magnitude_of_", 39) + "time"))
	Must(table.Lookup(strings.Repeat("ratio_of_", 30) + "p" + strings.Repeat("_and_p", 30)))
	_, err := table.Lookup(strings.Repeat("ratio_of_", 30) + "p" + strings.Repeat("_and_p", 35))
	WantError(t, err, "ratio_of_")
	for _, name := range []string{strings.Repeat("a", 1<<20), tangled} {
		if _, err := table.Lookup(name); !errors.Is(err, errkind.ErrLimit) {
			t.Errorf("%.40s: %v", name, err)
		}
	}
}

var tangled = strings.Repeat("ratio_of_", 15) + strings.Repeat("x_", 120) + "p" + strings.Repeat("_and_p", 22)

func TestSimilarityIsThatOfThePlainAlgorithm(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	word := func() string {
		w := make([]byte, 1+random.IntN(200))
		for i := range w {
			w[i] = "abAB_"[random.IntN(5)]
		}
		return string(w)
	}
	for range 200 {
		a, b := word(), word()
		row := make([]int, len(b)+1)
		for _, x := range strings.ToLower(a) {
			diagonal := 0
			for j, y := range strings.ToLower(b) {
				if x == y {
					diagonal++
				}
				diagonal, row[j+1] = row[j+1], max(diagonal, row[j], row[j+1])
			}
		}
		if got, want := newProfile(a).similarity(b, 0), 2*float64(row[len(b)])/float64(len(a)+len(b)); got != want {
			t.Fatalf("%s and %s: %v, want %v", a, b, got, want)
		}
	}
}

func BenchmarkCheck(b *testing.B) {
	cf, small := cfTable(b), labTable()
	for _, c := range []struct {
		label string
		table *Table
		name  string
	}{
		{"listed", cf, "air_temperature"},
		{"misspelt", cf, "tendency_of_air_temperatur_due_to_shortwave_heating"},
		{"misspelt operand", cf, "derivative_of_sea_water_temperatur_wrt_time"},
		{"tangled", small, tangled},
	} {
		b.Run(c.label, func(b *testing.B) {
			for b.Loop() {
				_ = c.table.Check(c.name, "degC")
			}
		})
	}
}

func FuzzLookup(f *testing.F) {
	f.Add("difference_of_p_and_head_between_inlet_and_far_outlet status_flag")
	f.Add("arithmetic_mean_of_x_flow_velocty_wrt_time_and_p")
	table := labTable()
	f.Fuzz(func(t *testing.T, name string) {
		if e, err := table.Lookup(name); err == nil && !e.Vector {
			Check(table.Check(name, e.Units))
		}
	})
}
