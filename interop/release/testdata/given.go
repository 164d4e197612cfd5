// This program runs one fragment of the manual's Go code, with the variables that the pages take as given.
package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"github.com/go-rdm/toolbox/convention"
	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/layout"
	"github.com/go-rdm/toolbox/tbx"
)

type Event struct {
	At   time.Time
	Code int
}

type dataFrame [][]string

func (d dataFrame) Records() [][]string { return d }

var (
	ctx, w, folder = context.Background(), io.Discard, "."
	times, signal  = []float64{0, 0.5, 1}, []float64{3, 4, 5}
	row, plane     = make([]float64, 8), make([]float32, 512*512)
	rows           = [][]float64{{1, 2}, {3, 4}, {5, 6}}
	image, frame   = strings.NewReader("II*\x00"), dataFrame{{"p [Pa]"}, {"1"}}

	cv, lay = Must(convention.Load("lab.yaml")), Must(layout.Load("pipe-flow.yaml"))
	f       = Must(tbx.Edit("open.h5", tbx.NoSync()))
	t, d    = Must(f.Dataset("time")), Must(f.Dataset("flow/vel"))
	a       = Must(d.Isel())

	speed = tbx.Attrs{"units": "m/s"}
	grid  = Must(f.CreateDataset("given/log", []float64{}, tbx.Shape(0, 8), tbx.Unlimited(0), speed))
	probe = Must(f.CreateDataset("given/probe", []string{"inlet", "outlet"}, tbx.AsScale(), speed))
	u     = Must(f.CreateDataset("given/u", rows, tbx.Scales(t, probe), speed))
	field = Must(f.CreateDataset("given/field", tbx.Blank[float64](3, 4, 5), tbx.Scales(t), speed))

	blank any
)

func main() { fragments[os.Args[1]]() }

func succeed(values ...any) {
	for _, v := range values {
		if err, ok := v.(error); ok {
			panic(err)
		}
	}
}

// expect checks the values of an assignment against the comment after it.
func expect(verb, want string, values ...any) {
	if verb == "fails:" {
		if err, _ := values[len(values)-1].(error); err == nil || !strings.Contains(err.Error(), want) {
			panic(fmt.Sprintf("got %v, want an error with %s", err, want))
		}
		return
	}
	if succeed(values...); verb == "is" && fmt.Sprint(values[0]) != want {
		panic(fmt.Sprintf("got %v, want %s", values[0], want))
	}
}
