package units_test

import (
	"fmt"

	"github.com/go-rdm/toolbox/units"
)

func Example() {
	speed, _ := units.ParseQuantity("36 km/h")
	si, _ := units.Parse("m s-1")
	second, _ := units.Parse("s")
	fmt.Println(speed.In(si))
	fmt.Println(si.Mul(second))
	fmt.Println(si.QUDT())
	// Output:
	// 10 <nil>
	// m <nil>
	// http://qudt.org/vocab/unit/M-PER-SEC true
}
