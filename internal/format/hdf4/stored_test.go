package hdf4_test

import (
	"sync/atomic"
	"testing"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/tbx"
)

func TestUnwrittenValuesAreNotRead(t *testing.T) {
	const size = 20_000 * 20_000
	var read counter
	f := open(t, "sparse.hdf", tbx.Transform(&read))
	for name, sum := range map[string]int64{"chunks": 2*size + 7, "nothing": 2 * size} {
		want(t, name, Must(tbx.Values[int64](Must(Must(Must(f.Dataset(name)).Isel()).Raw().Sum()))), []int64{sum})
		want(t, name, Must(tbx.Values[int64](Must(Must(Must(f.Dataset(name)).Isel()).Count()))), []int64{(sum - 2*size) / 7})
	}
	if n := read.values.Load(); n > 200 {
		t.Errorf("%d values were read", n)
	}
}

// counter counts the stored numbers that are decoded.
type counter struct{ values atomic.Int64 }

func (*counter) Store(*tbx.Value) error { return nil }

func (c *counter) Load(v *tbx.Value) error {
	values, _ := v.Data.([]int16)
	c.values.Add(int64(len(values)))
	return nil
}
