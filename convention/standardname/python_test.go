package standardname

import (
	"testing"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/units"
)

// unknown stands for the canonical units of a name that is refused.
const unknown = "?"

// verdicts are those of h5RDMtoolbox 1.7.4 on generated names.
var verdicts = map[string][]struct {
	name, canonical, units string
	fits                   bool
}{
	"h5rdmtoolbox-v1.7.4/h5rdmtoolbox/data/tutorial_standard_name_table.yaml": {
		{"derivative_of_time_wrt_static_pressure", "second/pascal", "second/pascal", true},
		{"arithmetic_mean_of_time_wrt_static_pressure", "second", "second", true},
		{"static_pressure_at_fan_inlet", "pascal", "kg/m**3", false},
		{"difference_of_velocity_across_fan_at_fan_inlet", "meter/second", "", false},
		{"ratio_of_coordinate_and_time", "meter/second", "meter/second", true},
		{"velocity_in_rotating_frame", "meter/second", "meter/second", true},
		{"derivative_of_coordinate_wrt_difference_of_static_pressure_across_orifice", "meter/pascal", "degC", false},
		{"arithmetic_mean_of_velocity_wrt_coordinate_and_velocity", "meter/second", "meter/second", true},
		{"derivative_of_coordinate_wrt_time", "meter/second", "meter/second", true},
		{"velocity_in_stationary_frame", "meter/second", "Pa/s", false},
		{"ratio_of_ratio_of_time_and_static_pressure_and_velocity", "second**2/meter/pascal", "m**2", false},
		{"rolling_standard_deviation_of_velocity", "meter/second", "meter/second", true},
		{"rolling_mean_of_time", "second", "degC", false},
		{"rolling_standard_deviation_of_time", "second", "second", true},
		{"arithmetic_mean_of_time_wrt_static_pressure_and_time", "second", "rad/s", false},
		{"ratio_of_coordinate_at_fan_outlet_and_time", "meter/second", "degC", false},
		{"rolling_maximum_of_derivative_of_time_wrt_static_pressure", "second/pascal", "Pa/s", false},
		{"time", "second", "mm/s", false},
		{"arithmetic_mean_of_time_wrt_velocity_and_static_pressure_and_velocity", "second", "mm/s", false},
		{"magnitude_of_static_pressure", "pascal", "pascal", true},
		{"time_at_fan_inle", unknown, "m", false},
		{"product_of_product_of_velocity_and_staticpressure_and_static_pressure", unknown, "m", false},
		{"aritmetic_mean_of_coordinate_wrt_coordinate", unknown, "m", false},
		{"difference_of_velocity_and_time_across_orifce", unknown, "m", false},
		{"difference_of_time_and_static_pressure_across_fan", unknown, "m", false},
		{"ratio_oftime_and_static_pressure", unknown, "m", false},
	},
	"h5rdmtoolbox-current/tests/conventions/fan_standard_name_table.yaml": {
		{"impeller_outlet_width_at_fan_inlet", "meter", "s", false},
		{"derivative_of_total_pressure_wrt_outer_diameter_of_orifice", "pascal/meter", "degC", false},
		{"coordinate_at_fan_outlet", "meter", "m", true},
		{"product_of_mass_flow_rate_and_fan_rotational_speed", "kilogram/second**2", "kilogram/second**2", true},
		{"product_of_fan_power_coefficient_and_blade_inlet_angle", "radian", "radian", true},
		{"difference_of_xx_reynolds_stress_across_fan", "meter**2/second**2", "meter**2/second**2", true},
		{"dynamic_pressure", "pascal", "degree", false},
		{"arithmetic_mean_of_difference_of_wall_static_pressure_across_orifice_wrt_vorticity", "pascal", "pascal", true},
		{"derivative_of_impeller_volume_flow_rate_wrt_relative_humidity", "meter**3/second", "m", false},
		{"zz_reynolds_stress", "meter**2/second**2", "meter**2/second**2", true},
		{"ambient_temperature_in_rotating_frame", "kelvin", "kelvin", true},
		{"yx_reynolds_stress", "meter**2/second**2", "meter**2/second**2", true},
		{"difference_of_fan_rotational_speed_across_fan_at_settling_chamber", "1/second", "1/second", true},
		{"temperature", "degree_Celsius", "degree_Celsius", true},
		{"blade_number_at_fan_inlet", "dimensionless", "dimensionless", true},
		{"product_of_auxiliary_fan_rotational_speed_and_vorticity", "1/second**2", "1/second**2", true},
		{"fan_specific_speed", "dimensionless", "s", false},
		{"auxiliary_fan_rotational_speed_at_fan_inlet", "1/second", "1/second", true},
		{"mass_flow_rate_at_settling_chamber", "kilogram/second", "m", false},
		{"turbulent_kinetic_energy_in_stationary_frame", "meter**2/second**2", "rad/s", false},
		{"z_blade_outlet_diameter", unknown, "m", false},
		{"difference_of_xx_reynolds_stress_and_impeller_volume_flow_rate_across_fan", unknown, "m", false},
		{"differnce_of_fan_efficiency_across_orifice", unknown, "m", false},
		{"fan_nlet_area", unknown, "m", false},
		{"reative_humidity", unknown, "m", false},
		{"difference_of_impeller_diameter_and_blade_inlet_angle_across_fan", unknown, "m", false},
	},
	"cf-v83/cf-standard-name-table.xml": {
		{"standard_deviation_of_mole_fraction_of_inorganic_chlorine_in_air", "dimensionless", "s", false},
		{"radioactivity_concentration_of_152Pm_in_air", "becquerel/meter**3", "1/s", false},
		{"atmosphere_mass_content_of_sulfate", "kilogram/meter**2", "kilogram/meter**2", true},
		{"integral_wrt_time_of_radioactivity_concentration_of_134Te_in_air", "becquerel*second/meter**3", "kg/m**3", false},
		{"integral_wrt_time_of_radioactivity_concentration_of_107Rh_in_air", "becquerel*second/meter**3", "becquerel*second/meter**3", true},
		{"tendency_of_atmosphere_moles_of_beta_pinene", "mole/second", "mole/second", true},
		{"atmosphere_eastward_stress_due_to_gravity_wave_drag", "pascal", "pascal", true},
		{"aerodynamic_particle_diameter", "meter", "N*m", false},
		{"surface_longwave_emissivity", "dimensionless", "dimensionless", true},
		{"change_over_time_in_sea_water_practical_salinity", "dimensionless", "", true},
		{"product_of_sea_floor_sediment_grain_size_and_flood_water_duration_above_threshold", "meter*second", "meter*second", true},
		{"rolling_standard_deviation_of_radioactivity_concentration_of_245Am_in_air", "becquerel/meter**3", "becquerel/meter**3", true},
		{"sea_surface_wave_significant_period", "second", "second", true},
		{"upwelling_longwave_flux_in_air_assuming_clear_sky", "watt/meter**2", "watt/meter**2", true},
		{"magnitude_of_y_sea_water_velocity", "meter/second", "meter/second", true},
		{"mole_concentration_of_methyl_bromide_in_air", "mole/meter**3", "s", false},
		{"mass_concentration_of_diatoms_expressed_as_chlorophyll_in_sea_water", "kilogram/meter**3", "K", false},
		{"mole_concentration_of_dissolved_inorganic_silicon_in_sea_water", "mole/meter**3", "Pa/s", false},
		{"mass_fraction_of_sea_salt_dry_aerosol_particles_expressed_as_cations_in_air", "dimensionless", "Pa/s", false},
		{"institution", "dimensionless", "s", false},
		{"nowhere_atmosphere_absorption_optical_thickness_due_to_seasalt_ambient_aerosol", unknown, "m", false},
		{"atmosphere_mass_content_of_carbon_monoxide_at_nowhere", unknown, "m", false},
		{"difference_of_surface_radioactivity_content_of_90Y_across_nowhere", unknown, "m", false},
		{"mass_fraction_of_chlorine_dioxide_in_air_at_nowhere_in_nowhere", unknown, "m", false},
		{"downwelling_spherical_irradiance_per_unit_wavelengt_in_sea_water_in_nowhere", unknown, "m", false},
		{"difference_of_specific_heat_capacity_of_frozen_ground_across_nowhere", unknown, "m", false},
	},
}

func TestAgreesWithH5RDMtoolbox(t *testing.T) {
	for file, cases := range verdicts {
		table := Must(Load(Shared(t, "corpus/conventions/"+file)))
		for _, c := range cases {
			e, err := table.Lookup(c.name)
			if (err != nil) != (c.canonical == unknown) || err == nil && !Must(e.canonical()).Convertible(Must(units.Parse(c.canonical))) {
				t.Errorf("%s: units %q, %v; want %q", c.name, e.Units, err, c.canonical)
			}
			if err := table.Check(c.name, c.units); (err == nil) != c.fits {
				t.Errorf("%s in %q: %v; want fits = %v", c.name, c.units, err, c.fits)
			}
		}
	}
}
