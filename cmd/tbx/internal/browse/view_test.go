package browse

import (
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/tbx"
)

func cube(f *tbx.File) {
	time := Must(f.CreateDataset("time", []float64{0, 0.5}, tbx.AsScale(), tbx.Attrs{"units": "s"}))
	probe := Must(f.CreateDataset("probe", []string{"in", "out"}, tbx.AsScale()))
	Must(f.CreateDataset("p", []int{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11}, tbx.Shape(2, 2, 3), tbx.Scales(time, probe), tbx.Attrs{"units": "Pa"}))
}

func cells(v view) string {
	lines := []string{strings.Join(v.Columns, ",")}
	for _, row := range v.Rows {
		var texts []string
		for _, cell := range row {
			texts = append(texts, cell.Text)
		}
		lines = append(lines, strings.Join(texts, ","))
	}
	return strings.Join(lines, " ")
}

func TestPickersChooseWhatIsDrawn(t *testing.T) {
	s := serveOne(t, cube)
	v := get[view](s, "view", "file=a.h5", "path=p", "at=1,0,0")
	equal(t, []any{v.IsPlot, v.X, v.Y}, []any{true, 2, 1})
	equal(t, v.Dims[0], dimension{"time", 2, 1, "0.5 s", []string{"0.0 s", "0.5 s"}})
	s.want(http.StatusOK, "time = 0.5 [s]", "plot", "file=a.h5", "path=p", "at=1,0,0")
	s.want(http.StatusOK, "probe = out", "plot", "file=a.h5", "path=p", "at=0,1,2", "x=0", "y=none")
	equal(t, cells(get[view](s, "view", "file=a.h5", "path=p", "show=values", "x=0", "at=0,1,2")), "time [s],p [Pa] 0.0,5 0.5,11")
	for parameter, want := range map[string]string{"at=2,0,0": `"time" has the positions 0 to 1`, "at=0": "each of the 3", "x=3": "from 0 to 2", "y=2": "different", "width=9": "200 to 4096"} {
		s.want(http.StatusUnprocessableEntity, want, "plot", "file=a.h5", "path=p", parameter)
	}
}

func TestWhatIsNoPlotShowsAsValues(t *testing.T) {
	type record struct {
		Z float64
		A string
	}
	s := serveOne(t, func(f *tbx.File) {
		Must(f.CreateDataset("scalar", 1.5, tbx.Attrs{"units": "V"}))
		Must(f.CreateDataset("text", [][]string{{"a", "b"}, {"c", "d"}}))
		Must(f.CreateDataset("records", []record{{1, "x"}, {2, "y"}}))
		Must(f.CreateDataset("empty", []int{}))
		Must(f.CreateDataset("null", tbx.Null[int]()))
	})
	for path, want := range map[string]string{"scalar": "scalar [V] 1.5", "text": "dim_1,text 0,a 1,b", "records": "dim_0,Z,A 0,1.0,x 1,2.0,y", "empty": "", "null": ""} {
		equal(t, cells(get[view](s, "view", "file=a.h5", "path="+path)), want)
		s.want(http.StatusUnprocessableEntity, "cannot be drawn", "plot", "file=a.h5", "path="+path)
	}
	s.want(http.StatusOK, "1,2.0,y", "csv", "file=a.h5", "path=records")
}

func TestAHugeDatasetIsReadInPart(t *testing.T) {
	Slow(t)
	if testing.Short() {
		t.Skip("it draws millions of values")
	}
	s := serveOne(t, func(f *tbx.File) { // 8 PB
		Must(f.CreateDataset("huge", tbx.Blank[float64](1000, 1_000_000, 1_000_000), tbx.Chunks(1, 1000, 1000), tbx.Unlimited(0, 1, 2), tbx.FillValue(7.0)))
	})
	v := get[view](s, "view", "file=a.h5", "path=huge", "at=999,0,0")
	equal(t, v.Dims[0], dimension{"dim_0", 1000, 999, "999", nil})
	s.want(http.StatusOK, "1 in 256 along dim_2 and 1 in 256 along dim_1", "view", "file=a.h5", "path=huge")
	s.want(http.StatusOK, "dim_2 / 256", "plot", "file=a.h5", "path=huge")
	v = get[view](s, "view", "file=a.h5", "path=huge", "show=values", "row=999999")
	equal(t, cells(view{Rows: v.Rows[rowsPerPage-1:]}), " 999999,7.0")

	response := Must(http.DefaultClient.Do(s.request("csv", "file=a.h5", "path=huge")))
	start := string(Must(io.ReadAll(io.LimitReader(response.Body, 3<<20))))
	Check(response.Body.Close())
	equal(t, []any{len(start), start[:22]}, []any{3 << 20, "dim_0,dim_1,dim_2,huge"})
}

func TestDownloads(t *testing.T) {
	s := serveOne(t, cube)
	response, body := send(s.request("csv", "file=a.h5", "path=p"))
	equal(t, response.Header.Get("Content-Disposition"), "attachment; filename=a-p.csv")
	equal(t, strings.Count(body, "\n"), 13)
	part := s.want(http.StatusOK, "", "csv", "file=a.h5", "path=p", "part=1", "x=0", "y=none", "at=0,1,2")
	equal(t, part, "time [s],probe,p [Pa]\n0.0,out,5\n0.5,out,11\n")
	response, _ = send(s.request("jsonld", "file=a.h5"))
	equal(t, response.Header.Get("Content-Disposition"), "attachment; filename=a.jsonld")
	if graph := get[map[string]any](s, "jsonld", "file=a.h5"); graph["@context"] == nil || graph["@graph"] == nil {
		t.Errorf("no linked data: %v", graph)
	}
}

func TestAFailedDownloadNeverLooksWhole(t *testing.T) {
	for size, broken := range map[int]bool{10: false, 3 << 20: true} {
		server := httptest.NewServer(handler(func(w http.ResponseWriter, _ *http.Request) error {
			return download(w, "a.csv", "text/csv", func(w io.Writer) error {
				Must(w.Write(make([]byte, size)))
				return errors.New("a bad chunk")
			})
		}))
		response := Must(http.Get(server.URL))
		body, err := io.ReadAll(response.Body)
		Check(response.Body.Close())
		server.Close()
		equal(t, []bool{err != nil, string(body) == "a bad chunk\n"}, []bool{broken, !broken})
	}
}
