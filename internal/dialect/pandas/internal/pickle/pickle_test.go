package pickle

import (
	"reflect"
	"testing"

	. "github.com/go-rdm/toolbox/internal/testenv"
)

var pickles = map[string]any{
	"N.": nil,
	"(lp0\n(I0\nV20 \xb0\\u20ac\np1\ntp2\nag1\na.":             &List{[]any{Tuple{int64(0), "20 °€"}, "20 °€"}},
	"(dp1\nS'a\\n\\xe9'\np2\nI01\nsS\"'\"\nF-1.5\ns.":          &Dict{[]any{"a\n\xe9", true, "'", -1.5}},
	"(L-3L\nL99999999999999999999L\nt.":                        Tuple{int64(-3), &Object{Name: "builtins.int", Args: Tuple{"99999999999999999999"}}},
	"cdatetime\ntimedelta\n(I0\nI60\ntRVstate\nb.":             &Object{"datetime.timedelta", Tuple{int64(0), int64(60)}, "state"},
	"\x80\x04]\x94(\x8c\x01x\x94h\x01\x8a\x02\xfe\xffC\x01be.": &List{[]any{"x", "x", int64(-2), Bytes("b")}},
}

func TestPicklesLoadAsData(t *testing.T) {
	for data, want := range pickles {
		if got, err := Load(data); !reflect.DeepEqual(got, want) || err != nil {
			t.Errorf("%q: got %#v and %v", data, got, err)
		}
		for n := range len(data) {
			if _, err := Load(data[:n]); err == nil {
				t.Errorf("%q loads", data[:n])
			}
		}
	}
}

func TestDamagedPicklesFail(t *testing.T) {
	for data, want := range map[string]string{
		"g5\n.": "nothing was kept", "t.": "mark", "N(a.": "operand", "NNa.": "container", "NN.": "one value", "N.N": "one value",
		"X\xff\xff\xff\xff.": "early", "NNR.": "function", "P1\n.": "not supported", "Sx\n.": "quotes",
	} {
		_, err := Load(data)
		WantError(t, err, want)
	}
}

func FuzzLoad(f *testing.F) {
	for data := range pickles {
		f.Add(data)
	}
	f.Fuzz(func(_ *testing.T, data string) {
		value, _ := Load(data)
		if dict, isDict := value.(*Dict); isDict {
			dict.Get("a")
		}
	})
}
