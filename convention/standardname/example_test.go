package standardname_test

import (
	"fmt"
	"log"

	"github.com/go-rdm/toolbox/convention/standardname"
)

func ExampleTable_Check() {
	table, err := standardname.Parse([]byte(`
version: 1.0.0
component: {x: Along the pipe}
standard_names:
  time: {units: s}
  velocity: {units: m/s, vector: true}
`))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(table.Check("derivative_of_x_velocity_wrt_time", "mm s-2"))
	fmt.Println(table.Check("x_velocity", "Pa"))
	fmt.Println(table.Check("magnitude_of_velocty", "m/s"))
	// Output:
	// <nil>
	// "x_velocity" needs units like "m/s", not "Pa"
	// "magnitude_of_velocty" is not a standard name (did you mean "magnitude_of_velocity"?)
}
