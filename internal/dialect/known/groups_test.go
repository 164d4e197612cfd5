package known_test

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/go-rdm/toolbox/internal/base/text"
	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/table"
	"github.com/go-rdm/toolbox/tbx"
)

var samples = []string{"session.nwb", "store.h5", "cells.h5ad", "results.mat"}

func sample(t testing.TB, name string, options ...tbx.Option) *tbx.File {
	f := Must(tbx.Open(filepath.Join("testdata", name), options...))
	t.Cleanup(func() { Check(f.Close()) })
	return f
}

// altered returns a copy of a sample in which a dataset has other values.
func altered(t *testing.T, name, path string, values any) *tbx.File {
	copied := filepath.Join(t.TempDir(), name)
	Check(os.WriteFile(copied, Must(os.ReadFile(filepath.Join("testdata", name))), 0o600))
	f := Must(tbx.Edit(copied, tbx.NoSync()))
	t.Cleanup(func() { Check(f.Close()) })
	Check(Must(f.Dataset(path)).Write(values))
	return f
}

// pick takes a path, and then ".FIELD", "DIM=LABEL", "DIM=A,B", "raw" and "sum", in the order given.
func pick(f *tbx.File, words string) (*tbx.DataArray, error) {
	steps := strings.Fields(words)
	a, err := f.Array(steps[0])
	for _, step := range steps[1:] {
		switch dim, label, _ := strings.Cut(step, "="); {
		case err != nil:
		case step == "raw":
			a = a.Raw()
		case step == "sum":
			a, err = a.Sum()
		case step[0] == '.':
			a, err = a.Field(step[1:])
		case strings.Contains(label, ","):
			a, err = a.Sel(tbx.Label(dim, strings.Split(label, ",")))
		default:
			a, err = a.Sel(tbx.Label(dim, label))
		}
	}
	return a, err
}

func shown(a *tbx.DataArray, err error) (string, error) {
	if err != nil {
		return "", err
	}
	values, err := tbx.Values[any](a)
	attrs, _ := a.Attrs()
	units, _ := attrs["units"].(string)
	return strings.TrimSpace(fmt.Sprint(a.Dims(), " ", values, " ", units)), err
}

func TestValuesAreThoseThatWereMeant(t *testing.T) {
	for name, cases := range map[string]map[string]string{
		"session.nwb": {
			"acquisition/force/data":                           "[time] [0.5 1.5 3.5] newtons",
			"acquisition/force/data raw":                       "[time] [100 200 400]",
			"acquisition/force/data time=2250ms":               "[] [1.5] newtons",
			"acquisition/licks/data time=3":                    "[] [1] n/a",
			"acquisition/raw/data time=0.75":                   "[dim_1] [2.5 9] volts",
			"acquisition/raw/data dim_1=1":                     "[time] [5 9 13] volts",
			"units/quality id=8":                               "[] [0.5]",
			"units id=8":                                       "[] [map[bursts:[[] [1.5]] quality:0.5 spike_times:[1.5]]]",
			"units/spike_times":                                "[dim_0] [0.1 0.2 0.6 1.5]",
			"units/spike_times id=3":                           "[dim_0] [0.1 0.2 0.6]",
			"units/spike_times id=5":                           "[dim_0] []",
			"units/spike_times id=5 sum":                       "[] [0]",
			"units/spike_times id=8":                           "[dim_0] [1.5]",
			"units/spike_times id=8,5,3":                       "[dim_0] [1.5 0.1 0.2 0.6]",
			"units .spike_times id=8":                          "[dim_0] [1.5]",
			"units id=8 .spike_times":                          "[dim_0] [1.5]",
			"units/bursts id=3":                                "[dim_0] [0.1 0.2 0.6]",
			"units/bursts id=3 list=1":                         "[dim_0] [0.6]",
			"units/bursts id=8 list=0":                         "[dim_0] []",
			"units/bursts id=8 list=1":                         "[dim_0] [1.5]",
			"units/spike_times_index":                          "[dim_0] [3 3 4]",
			"acquisition/force/starting_time":                  "[] [2] seconds",
			"general/extracellular_ephys/electrodes .location": "[id] [bath bath]",
		},
		"store.h5": {
			"log .load":                            "[time] [7 8 9]",
			"log .note":                            "[time] [cold  20 °C]",
			"log .wait":                            "[time] [1.5 NaN 0.003] s",
			"log .done":                            "[time] [true false true]",
			"log time=2024-03-01T01:00 .speed":     "[] [2.5]",
			"appended .load time=2024-03-01T02:00": "[] [9]",
			"appended .note":                       "[time] [cold  20 °C]",
			"appended .rig":                        "[time] [b  a]",
			"appended .rig raw":                    "[time] [1 -1 0]",
			"counts rig=a run=2":                   "[] [5]",
			"objects":                              "[index] [map[n:1]]",
		},
		"cells.h5ad": {
			"X":                            "[obs var] [0 2 0 0 0 0 0 0 5 0 0 7]",
			"X var=g4,g1,g4":               "[obs var] [0 0 0 0 0 0 7 5 7]",
			"layers/by_gene":               "[obs var] [0 2 0 0 0 0 0 0 5 0 0 7]",
			"layers/by_gene obs=c3 var=g4": "[] [7]",
			"layers/dense dim_0=0":         "[var] [0 2 0 0]",
			"layers/dense var=g2":          "[obs] [2 0 0]",
			"obs/tissue":                   "[obs] [root leaf ]",
			"obs/tissue raw":               "[obs] [1 0 -1]",
			"obs .age":                     "[obs] [3 NaN 5]",
		},
		"results.mat": {
			"note": "[] [20 °C]", "blank": "[] []", "sides": "[dim_1] [left  right x😀  ]", "sides dim_1=1 raw": "[dim_0] [114 105 103 104 116]",
			"none": "[dim_0 dim_1] []", "none dim_0=2 raw": "[dim_0] [0 3]", "passed": "[dim_0 dim_1] [true false]",
			"z": "[dim_0 dim_1] [(1+2i) (3+4i)]", "z .imag": "[dim_0 dim_1] [2 4]", "links": "[dim_0 dim_1] [0 5 2 0 0 7]",
		},
	} {
		f := sample(t, name)
		for words, want := range cases {
			if got, err := shown(pick(f, words)); got != want || err != nil {
				t.Errorf("%s %s: got %q and %v, want %q", name, words, got, err, want)
			}
		}
	}
}

func TestDamageIsAnError(t *testing.T) {
	for _, c := range []struct {
		name, path  string
		values      any
		words, want string
	}{
		{"cells.h5ad", "X/indices", []int{1, 0, 4}, "X", "the index 4 in a line of 4"},
		{"cells.h5ad", "X/indices", []int{-1, 0, 3}, "X", "the index -1"},
		{"cells.h5ad", "X/indptr", []int{0, 2, 1, 3}, "X", "entry 2 is 1"},
		{"cells.h5ad", "X/indptr", []int{0, 1, 1, 9}, "X obs=c3", "entry 3 is 9"},
		{"cells.h5ad", "obs/tissue/codes", []int{0, 2, 0}, "obs/tissue", "the code 2 is not among 2"},
		{"session.nwb", "units/spike_times_index", []int{3, 2, 4}, "units/spike_times id=5", "spike_times_index"},
		{"session.nwb", "units/bursts_index_index", []int{2, 3, 9}, "units/bursts id=8", "entry 2 is 9"},
		{"results.mat", "links/ir", []int{1, 0, 2}, "links", "the index 2"},
	} {
		_, err := shown(pick(altered(t, c.name, c.path, c.values), c.words))
		if WantError(t, err, c.name, c.want); !errors.Is(err, tbx.ErrCorrupt) {
			t.Errorf("%v is not of the kind ErrCorrupt", err)
		}
	}
}

func TestASparseMatrixReadsOnlyItsSelectedLines(t *testing.T) {
	if got, err := shown(pick(altered(t, "cells.h5ad", "X/indices", []int{1, 0, 99}), "X obs=c1")); got != "[var] [0 2 0 0]" {
		t.Errorf("got %q and %v", got, err)
	}
}

func TestPickledObjectsCostOnlyTheirColumn(t *testing.T) {
	var notices []string
	f := sample(t, "store.h5", tbx.Notice(func(message string) { notices = append(notices, message) }))
	_, err := shown(pick(f, "objects .price"))
	WantError(t, err, "store.h5", "price", "decimal.Decimal")
	if fields := Must(f.Array("objects")).Fields(); !slices.Equal(fields, []string{"n"}) || len(notices) != 1 || !strings.Contains(notices[0], "price") {
		t.Errorf("the fields are %q, with the notices %q", fields, notices)
	}
}

func TestTablesExport(t *testing.T) {
	for name, c := range map[string][2]string{
		"session.nwb": {"units id=3,5", "id,quality,bursts,spike_times\n3,0.9,\"[[0.1,0.2],[0.6]]\",\"[0.1,0.2,0.6]\"\n5,0.1,[[]],[]\n"},
		"store.h5":    {"appended time=2024-03-01T00:00", "time,speed,note,wait [s],load,rig\n2024-03-01T00:00:00,1.5,cold,1.5,7.0,b\n"},
		"cells.h5ad":  {"var", "var\ng1\ng2\ng3\ng4\n"},
	} {
		var out bytes.Buffer
		if err := table.WriteCSV(t.Context(), &out, Must(pick(sample(t, name), c[0]))); out.String() != c[1] {
			t.Errorf("%s: got %q and %v", name, out.String(), err)
		}
	}
}

func TestWhatIsSavedIsNotDecodedTwice(t *testing.T) {
	for name, list := range map[string][]string{
		"session.nwb": {"acquisition/force/data", "acquisition/raw/data", "units/spike_times id=3,8"},
		"store.h5":    {"log .wait", "appended .rig", "counts"},
		"cells.h5ad":  {"X", "obs/tissue", "obs/age"},
		"results.mat": {"note", "sides", "none", "passed", "z", "links"},
	} {
		for _, words := range list {
			a, f := Must(pick(sample(t, name), words)), Must(tbx.Create(filepath.Join(t.TempDir(), "f.h5"), tbx.NoSync()))
			Must(f.CreateGroup("series", tbx.Attrs{"neurodata_type": "TimeSeries"}))
			saved := Must(f.SaveArray("series/data", a))
			if got, want := Must(shown(saved.Sel())), Must(shown(a, nil)); got != want {
				t.Errorf("%s %s: got %q, want %q", name, words, got, want)
			}
			Check(f.Close())
		}
	}
}

func TestAPlainFileHasNoConversion(t *testing.T) {
	f := Must(tbx.Create(filepath.Join(t.TempDir(), "f.h5"), tbx.NoSync()))
	defer func() { Check(f.Close()) }()
	Must(f.CreateDataset("series/timestamps", []float64{7}))
	Must(f.CreateDataset("series/data", []int{3}, tbx.Attrs{"conversion": 2.0, "unit": "m"}))
	if got := Must(shown(f.Array("series/data"))); got != "[dim_0] [3]" {
		t.Errorf("got %q", got)
	}
}

func TestStepsAreExplained(t *testing.T) {
	for name, c := range map[string][2]string{
		"session.nwb": {"acquisition/raw/data", "NWB: stored × 0.5 × channel_conversion"},
		"store.h5":    {"log", "wait: pandas: durations"},
		"cells.h5ad":  {"X", "AnnData: a csr_matrix"},
		"results.mat": {"note", "MATLAB: each row"},
	} {
		if got := text.Value(Must(Must(sample(t, name).Array(c[0])).Explain())); !strings.Contains(got, c[1]) {
			t.Errorf("%s is explained as %s", name, got)
		}
	}
}

// FuzzGroups reads every array of a file, which must not panic.
func FuzzGroups(f *testing.F) {
	for _, name := range samples {
		f.Add(Must(os.ReadFile(filepath.Join("testdata", name))))
	}
	f.Fuzz(func(_ *testing.T, data []byte) {
		file, err := tbx.NewReader(bytes.NewReader(data), int64(len(data)), tbx.MaxValueBytes(1<<20))
		if err != nil {
			return
		}
		defer func() { _ = file.Close() }() // nothing was written
		for e := range file.Walk() {
			if a, err := file.Array(e.Path()); err == nil {
				_, _ = a.String(), a.Raw().String()
				_, _ = shown(pick(file, "units .bursts id=3,8"))
			}
		}
	})
}
