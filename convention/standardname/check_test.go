package standardname

import (
	"testing"

	. "github.com/go-rdm/toolbox/internal/testenv"
)

type unitCase struct{ name, units, wantError string }

func checkAll(t *testing.T, table *Table, cases []unitCase) {
	t.Helper()
	for _, c := range cases {
		if err := table.Check(c.name, c.units); c.wantError != "" {
			WantError(t, err, c.wantError)
		} else if err != nil {
			t.Error(err)
		}
	}
}

func TestCheck(t *testing.T) {
	checkAll(t, labTable(), []unitCase{
		{"p", "mbar", ""}, {"speed", "Hz", ""}, {"speed", "rpm", "needs units like"}, {"efficiency", "%", ""}, {"efficiency", "degree", "needs dimensionless"},
		{"temperature", "delta_degF", ""}, {"torque", "Nm", ""}, {"torque", "kN m", ""},
		{"p", "m", `"pressure" needs units like "Pa", not "m"`},
		{"p", "", `not ""`},
		{"p", "Pascall", "did you mean"},
		{"efficiency", "W", "dimensionless"},
		{"flow_velocity", "m/s", `"cross_stream_flow_velocity", "x_flow_velocity" or "magnitude_of_flow_velocity"`},
	})
}

func TestCFPractice(t *testing.T) {
	checkAll(t, cfTable(t), []unitCase{
		{"air_temperature", "degC", ""}, {"air_temperature standard_error", "K", ""}, {"air_temperature  detection_minimum", "K", ""},
		{"air_temperature number_of_observations", "1", ""}, {"air_temperature status_flag", "", ""},
		{"time", "days since 2000-01-01", ""}, {"time", "hours since 1-1-1 00:00:0.0", ""}, {"time", "months since 2000-02-30T00:00Z", ""},
		{"cloud_area_fraction", "", ""}, {"cloud_area_fraction", "%", ""}, {"region", "", ""},
		{"latitude", "degrees_north", ""}, {"latitude", "degrees", ""}, {"longitude", "degree_E", ""},
		{"surface_carbon_dioxide_mole_flux", "mol/m2/s", ""},
		{"latitude", "Degrees_N", ""}, {"latitude", "Degrees_E", "needs"}, {"longitude", "degrees_west", "needs"}, {"time", "days after 2000-01-01", ""},
		{"latitude", "degrees_east", `like "degree_north"`},
		{"air_temperature", "days since 2000-01-01", `like "K"`},
		{"air_temperature number_of_observations", "K", "dimensionless"},
		{"time", "days since launch", "since"},
		{"region", "m", "dimensionless"},
		{"air_temprature", "K", `did you mean "air_temperature"`},
		{"square_of_sea_water_salinty", "1", `did you mean "square_of_sea_water_salinity"`},
	})
}

func TestUnreadableUnitsSpoilOnlyTheirEntry(t *testing.T) {
	table := Must(Parse([]byte(`{"version": 1, "standard_names": {"odd": {"units": "smoots"}, "time": {"units": "s"}, "label": {"units": "string"}}}`)))
	checkAll(t, table, []unitCase{
		{"time", "h", ""}, {"odd", "smoots", ""}, {"label", "", ""},
		{"odd", "m", `the table's units for "odd"`}, {"square_of_odd", "m2", `the table's units for "odd"`},
	})
}
