package convention

import (
	"errors"
	"fmt"

	"github.com/go-rdm/toolbox/internal/base/errkind"
)

// maxOverruns is how often a pattern or a schema may hit its limit in one file.
const maxOverruns = 3

// overruns counts, for each pattern and schema, how often it has hit its limit.
type overruns map[any]int

// limited runs a check that has a limit of its own, unless the same one has hit
// that too often. Thousands of objects would otherwise take as many seconds.
func (s *Subject) limited(key any, check func() error) error {
	if s == nil {
		return check()
	}
	if s.overruns[key] >= maxOverruns {
		s.abandoned = true
		return errAbandoned
	}
	err := check()
	if errors.Is(err, errkind.ErrLimit) {
		if s.overruns == nil {
			s.overruns = overruns{}
		}
		s.overruns[key]++
	}
	return err
}

var errAbandoned = fmt.Errorf("%w: its validator was too slow %d times, so further values are not checked", errkind.ErrLimit, maxOverruns)
