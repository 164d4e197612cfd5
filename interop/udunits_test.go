package interop

import (
	"encoding/json"
	"errors"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/units"
)

func askUDUNITS(t *testing.T, question string, input ...any) []byte {
	t.Helper()
	Tool(t, "udunits2") // which comes with the library
	args := []string{"python/check_udunits.py", question}
	for _, value := range input {
		args = append(args, filepath.Join(t.TempDir(), "input.json"))
		Check(os.WriteFile(args[len(args)-1], Must(json.Marshal(value)), 0o600))
	}
	return []byte(Run(t, Python(t), args...))
}

// takes fails unless a spelling is a unit, and returns false if it is an ambiguous one.
func takes(t *testing.T, spelling string) bool {
	t.Helper()
	_, err := units.Parse(spelling)
	if err != nil && !errors.Is(err, units.ErrAmbiguous) {
		t.Error(err)
	}
	return err == nil
}

// convertIfPossible gives 0 where we refuse, which the judge then reports.
func convertIfPossible(from, to string) unitConversion {
	scale, offset, _ := Must(units.Parse(from)).Conversion(Must(units.Parse(to)))
	return unitConversion{From: from, To: to, Value: 12.5, Got: 12.5*scale + offset}
}

func TestUDUNITSAgreesOnEveryName(t *testing.T) {
	t.Parallel()
	judgeSpellings(t, askUDUNITS(t, "spellings"), 10_000)
}

// judgeSpellings takes a JSON object that maps units of UDUNITS to their base units.
func judgeSpellings(t *testing.T, object []byte, atLeast int) {
	t.Helper()
	var bases map[string]string
	if Check(json.Unmarshal(object, &bases)); len(bases) < atLeast {
		t.Errorf("there are only %d spellings", len(bases))
	}
	var cases []unitConversion
	for spelling, base := range bases {
		if takes(t, spelling) {
			cases = append(cases, convertIfPossible(spelling, base))
		}
	}
	t.Logf("%d spellings; %s", len(bases), askUDUNITS(t, "conversions", cases))
}

// udunitsKinds has a line of convertible spellings for each kind of quantity.
const udunitsKinds = `
m s-1, m.s-1, m/s, meter PER second, Meters per Hour, km-h-1, km·h-1, (m)(s-1), 10^-3 m s**-1, 10-3 m/s, 1e-3m/s, KNOTS, m^+1/s
1, 1e-3, 10^-3, 10-6, 10+3, %, Percent, pptv, g kg-1, .5, 2., mol/mol, pi
rad, Degrees_N, degrees_west, degreeT, ', ", grade, circle
K, K @ 273.15, K@-5, degC from 10, (K after 1.5e2), 0.1 K ref 2731.5, DEGF, deg_R, Degrees_Celsius
lg(re 1 mW), dBm, dBW, Bm, ln(re 2 W), lb(re: 1 kW), 0.1 log(RE 1e-3 W), 0.1 lg(re 1 J/(2*s))
dBZ, BZ, 0.1 lg(re 1 mm6 m-3)
dBV, BV, ln(re 1 V)
days since 2000-01-01, hours SINCE 2000-1-15 6:30, s @ 2000, 3 hours after 20000131T1230, min from 2000-01-02 12, d ref 2000-01
days since 2000-01-01, ms since 2000-01-09T01:02:03.25Z, s since 2000-01-03 0:0:0 -6:00, s since 2000-01-03 10:00 +0530, h since 2000-01-03 10:00:00 UTC
hours since 1-1-1 00:00:0.0, days since 0001-01-20, (days since 1-1-3 12:00 1)
`

func TestUDUNITSAgreesOnItsGrammar(t *testing.T) {
	t.Parallel()
	var cases []unitConversion
	for kind := range strings.SplitSeq(strings.TrimSpace(udunitsKinds), "\n") {
		for from := range strings.SplitSeq(kind, ", ") {
			for to := range strings.SplitSeq(kind, ", ") {
				cases = append(cases, convertIfPossible(from, to))
			}
		}
	}
	askUDUNITS(t, "conversions", cases)
}

func TestRandomExpressionsOfUDUNITSAreTaken(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(1, 2))
	pick := func(choices string) string {
		all := strings.Split(choices, "|")
		return all[random.IntN(len(all))]
	}
	var product func(depth int) string
	product = func(depth int) (s string) {
		for i := range 1 + random.IntN(3) {
			// UDUNITS takes a point or a hyphen beside a number for a part of it.
			factor, joints := pick("m|s|kg|Hour|degC|H2O|%|mb")+pick("|||||2|-1|+2|^2|^-2|**3|²"), " | | |*|·|/| / | per | PER "
			switch kind := random.IntN(6); {
			case kind == 0 && depth > 0:
				factor = "(" + product(depth-1) + ")" + pick("|2|-2|^2")
			case kind == 1:
				factor = pick("2|10|10-3|10^2|2**-1|1e-3|0.5|-1")
			case strings.LastIndexAny(s, "msgrCOb") == len(s)-1:
				joints += "|.|.|-"
			}
			if i > 0 {
				s += pick(joints)
			}
			s += factor
		}
		return s
	}
	var candidates []string
	for range 5000 * seeds(1) {
		candidates = append(candidates, product(1)+pick("|||||| @ 1.5| from -3.0"))
	}
	judgeSpellings(t, askUDUNITS(t, "taken", candidates), 2000)
}
