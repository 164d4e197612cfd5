package layout

import (
	"fmt"
	"math"
)

// Count is how many hits a Spec must have. The zero Count allows any number.
type Count struct {
	least, most int
	set         bool
}

// Exactly requires n hits. Exactly(0) forbids any.
func Exactly(n int) Count { return Between(n, n) }

// AtLeast requires n hits or more.
func AtLeast(n int) Count { return Between(n, math.MaxInt) }

// AtMost allows up to n hits.
func AtMost(n int) Count { return Between(0, n) }

// Between requires from least to most hits.
func Between(least, most int) Count { return Count{least, most, true} }

func (c Count) allows(n int) bool { return !c.set || c.least <= n && n <= c.most }

func (c Count) String() string {
	switch {
	case !c.set:
		return "any"
	case c.least == c.most:
		return fmt.Sprint(c.least)
	case c.most == math.MaxInt:
		return fmt.Sprint("at least ", c.least)
	case c.least == 0:
		return fmt.Sprint("at most ", c.most)
	}
	return fmt.Sprint(c.least, " to ", c.most)
}

func (c Count) check() error {
	if c.least < 0 || c.least > c.most {
		return fmt.Errorf("no number of hits is from %d to %d", c.least, c.most)
	}
	return nil
}
