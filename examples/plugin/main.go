// Command plugin stores a quantity type of its own, as numbers with a units
// attribute, in an HDF5 file and in an Exdir tree. They go to the folder given,
// by default plugin-out.
package main

import (
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"path/filepath"

	"github.com/go-rdm/toolbox/tbx"
	"github.com/go-rdm/toolbox/units"
)

// Measure is the user's own type.
type Measure struct {
	Amount float64
	Unit   string
}

// measures is the plugin.
type measures struct{}

// Store keeps an attribute as text such as "2 bar". Data is converted to the
// dataset's units, which a new dataset takes from its first value.
func (measures) Store(v *tbx.Value) error {
	switch data := v.Data.(type) {
	case Measure:
		v.Data = fmt.Sprint(data.Amount, " ", data.Unit)
	case []Measure:
		if v.Attr != "" {
			return errors.New("an attribute holds one Measure")
		}
		amounts := make([]float64, len(data))
		for i, m := range data {
			if v.Attrs["units"] == nil {
				v.Attrs["units"] = m.Unit
			}
			var err error
			if amounts[i], err = m.in(fmt.Sprint(v.Attrs["units"])); err != nil {
				return err
			}
		}
		v.Data = amounts
	}
	return nil
}

func (m Measure) in(unit string) (float64, error) {
	from, err := units.Parse(m.Unit)
	if err != nil {
		return 0, err
	}
	to, err := units.Parse(unit)
	if err != nil {
		return 0, err
	}
	return units.Quantity{Value: m.Amount, Unit: from}.In(to)
}

// Load offers a Measure wherever one can be made. Callers get it if they ask for that type.
func (measures) Load(v *tbx.Value) error {
	switch data := v.Data.(type) {
	case string:
		if q, err := units.ParseQuantity(data); err == nil {
			v.Data = Measure{q.Value, q.Unit.String()}
		}
	case []float64:
		if unit, known := v.Attrs["units"].(string); known {
			all := make([]Measure, len(data))
			for i, amount := range data {
				all[i] = Measure{amount, unit}
			}
			v.Data = all
		}
	}
	return nil
}

func main() {
	folder := "plugin-out"
	if len(os.Args) > 1 {
		folder = os.Args[1]
	}
	if err := run(os.Stdout, folder); err != nil {
		log.Fatal(err)
	}
}

func run(out io.Writer, folder string) error {
	err := os.MkdirAll(folder, 0o777)
	for _, name := range []string{"run.h5", "run.exdir"} {
		if err == nil {
			err = write(filepath.Join(folder, name))
		}
		if err == nil {
			err = show(out, filepath.Join(folder, name))
		}
	}
	return err
}

func write(name string) error {
	f, err := tbx.Create(name, tbx.Overwrite(), tbx.Transform(measures{}))
	if err != nil {
		return err
	}
	p, err := f.CreateDataset("pressure", []Measure{{100, "kPa"}, {1.5, "bar"}}, tbx.Unlimited(0), tbx.Attrs{"limit": Measure{6, "bar"}})
	if err == nil {
		err = p.Append([]Measure{{200000, "Pa"}})
	}
	return errors.Join(err, f.Close())
}

func show(out io.Writer, name string) (err error) {
	f, err := tbx.Open(name, tbx.Transform(measures{}))
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, f.Close()) }()
	p, err := f.Dataset("pressure")
	if err != nil {
		return err
	}
	values, err := tbx.Read[Measure](p)
	if err != nil {
		return err
	}
	limit, err := tbx.AttrAs[Measure](p, "limit")
	if err != nil {
		return err
	}
	_, err = fmt.Fprintln(out, filepath.Base(name), values, "limit", limit)
	return err
}
