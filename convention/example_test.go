package convention_test

import (
	"errors"
	"fmt"
	"log"

	"github.com/go-rdm/toolbox/convention"
	"github.com/go-rdm/toolbox/tbx"
)

func Example() {
	cv := must(convention.Parse([]byte(`
__name__: pipe-lab
__contact__: https://example.org/pipe-lab
units:
  target_method: create_dataset
  validator: $units
  default_value: $EMPTY
  description: The physical unit.
`)))
	f := must(tbx.CreateImage(tbx.Use(cv)))
	must(f.CreateDataset("p", []float64{1, 2}, tbx.Attrs{"units": "Pa"}))

	_, err := f.CreateDataset("vel", []float64{3, 4})
	if refusal, ok := errors.AsType[*convention.Error](err); ok {
		fmt.Println(refusal.Object, "lacks", refusal.Problems[0].Attribute)
	}
	check(f.Close())
	// Output:
	// dataset /vel lacks units
}

func ExampleConvention_Check() {
	cv := must(convention.New("pipe-lab", []convention.Rule{
		{Name: "data_type", Target: convention.OnFile, Required: true, Validator: convention.OneOf("experimental", "numerical")},
		{Name: "units", Target: convention.OnDataset, Required: true, Type: "$units"},
	}))
	f := must(tbx.CreateImage(tbx.Attrs{"data_type": "guessed"}))
	must(f.CreateDataset("p", []float64{1, 2}))
	for _, finding := range must(cv.Check(f)) {
		fmt.Println(finding.Path, finding.Rule)
	}
	check(f.Close())
	// Output:
	// / invalid:data_type
	// /p required:units
}

// must and check stand for your own handling of errors.
func must[T any](value T, err error) T {
	check(err)
	return value
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
