package plot

import (
	"bytes"
	"context"
	"encoding/base64"
	"encoding/xml"
	"errors"
	"flag"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/tbx"
)

var pictures = flag.String("pictures", "", "a folder in which to keep the pictures")

var nan, inf = math.NaN(), math.Inf(1)

// variable describes a dataset. Coordinates give its shape unless that is set.
type variable struct {
	name   string
	values any
	attrs  tbx.Attrs
	shape  []int
}

func array(t testing.TB, v variable, coords ...variable) *tbx.DataArray {
	f := Must(tbx.CreateImage())
	t.Cleanup(func() { Check(f.Close()) })
	options, shape := []tbx.Option{v.attrs}, v.shape
	var scales []*tbx.Dataset
	for _, c := range coords {
		scale := Must(f.CreateDataset(c.name, c.values, c.attrs, tbx.AsScale()))
		scales, shape = append(scales, scale), append(shape, Must(scale.Isel()).Size())
	}
	if scales != nil {
		options = append(options, tbx.Scales(scales...))
	}
	if shape != nil {
		options = append(options, tbx.Shape(shape...))
	}
	return Must(Must(f.CreateDataset(v.name, v.values, options...)).Isel())
}

func named(name string, values any) variable { return variable{name: name, values: values} }

func floats(name string, values ...float64) variable { return named(name, values) }

func generate[T any](n int, f func(i float64) T) []T {
	values := make([]T, n)
	for i := range values {
		values[i] = f(float64(i))
	}
	return values
}

// picture is an array drawn in both formats.
type picture struct {
	image.Image
	texts          []string
	images, length int
}

func render(t *testing.T, a *tbx.DataArray, options ...Option) picture {
	t.Helper()
	var raster, svg bytes.Buffer
	Check(WritePNG(t.Context(), &raster, a, options...))
	Check(WriteSVG(t.Context(), &svg, a, options...))
	if *pictures != "" {
		name := filepath.Join(*pictures, strings.ReplaceAll(t.Name(), "/", "-"))
		Check(os.WriteFile(name+".png", raster.Bytes(), 0o600))
		Check(os.WriteFile(name+".svg", svg.Bytes(), 0o600))
	}
	p := picture{Image: Must(png.Decode(&raster)), length: svg.Len()}
	var document struct {
		Width string     `xml:"width,attr"`
		Group []svgGroup `xml:"g"`
	}
	Check(xml.Unmarshal(svg.Bytes(), &document))
	if document.Width != fmt.Sprint(p.Bounds().Dx()) {
		t.Errorf("the SVG is %s wide and the PNG %d", document.Width, p.Bounds().Dx())
	}
	p.collect(t, document.Group)
	return p
}

type svgGroup struct {
	Groups []svgGroup `xml:"g"`
	Texts  []string   `xml:"text"`
	Images []struct {
		Href string `xml:"href,attr"`
	} `xml:"image"`
	Paths []struct {
		D string `xml:"d,attr"`
	} `xml:"path"`
}

func (p *picture) collect(t *testing.T, groups []svgGroup) {
	for _, g := range groups {
		p.texts, p.images = append(p.texts, g.Texts...), p.images+len(g.Images)
		for _, i := range g.Images {
			Must(png.Decode(bytes.NewReader(Must(base64.StdEncoding.DecodeString(strings.TrimPrefix(i.Href, "data:image/png;base64,"))))))
		}
		for _, path := range g.Paths {
			if strings.Contains(path.D, "NaN") || strings.Contains(path.D, "Inf") {
				t.Errorf("the SVG has the path %.80s", path.D)
			}
		}
		p.collect(t, g.Groups)
	}
}

func (p picture) wantTexts(t *testing.T, texts ...string) {
	t.Helper()
	for _, want := range texts {
		if !slices.Contains(p.texts, want) {
			t.Errorf("%q is not among %q", want, p.texts)
		}
	}
}

func (p picture) at(x, y int) color.NRGBA { return color.NRGBAModel.Convert(p.At(x, y)).(color.NRGBA) }

// line returns the bounds of what is blue within a rectangle.
func (p picture) line(within image.Rectangle) (bounds image.Rectangle) {
	for y := within.Min.Y; y < within.Max.Y; y++ {
		for x := within.Min.X; x < within.Max.X; x++ {
			if c := p.at(x, y); int(c.B)-int(c.R) > 50 {
				bounds = bounds.Union(image.Rect(x, y, x+1, y+1))
			}
		}
	}
	return bounds
}

func TestLabels(t *testing.T) {
	a := array(t, variable{name: "u", values: generate(24, math.Sin), attrs: tbx.Attrs{"long_name": "Speed", "standard_name": "wind_speed", "units": "m s⁻¹"}},
		variable{name: "z", values: []float64{0.1 + 0.2, 0.5}, attrs: tbx.Attrs{"units": "µm"}},
		named("probe", []string{"A"}),
		variable{name: "t", values: generate(12, math.Sqrt), attrs: tbx.Attrs{"standard_name": "time", "units": "s"}})
	row := Must(a.Isel(tbx.Index("z", 0)))
	render(t, row, Title("Run 7")).wantTexts(t, "Run 7")
	render(t, a).wantTexts(t, "Speed [m s⁻¹]", "time [s]", "z [µm]", "probe = A")
	render(t, row).wantTexts(t, "Speed [m s⁻¹]", "time [s]", "z = 0.3 [µm], probe = A")
}

func TestTextStaysText(t *testing.T) {
	attrs := tbx.Attrs{"long_name": `</text><script>&amp; $x^2$ pt" height=`, "units": "\xb0C"}
	p := render(t, array(t, variable{name: "v", values: []int{1, 2}, attrs: attrs}, named("x", []string{"<b>", "a\nb"})), Title("\x00\x1b\uffff]]>"))
	p.wantTexts(t, `</text><script>&amp; $x^2$ pt" height= [°C]`, "<b>", `a\nb`, `\x00\x1b`+"\ufffd]]>")
}

func TestLongLabelsKeepTheirUnits(t *testing.T) {
	attrs := tbx.Attrs{"long_name": strings.Repeat("long ", 100), "units": "m"}
	p := render(t, array(t, variable{name: "v", values: []int{1, 2}, attrs: attrs}))
	if !slices.ContainsFunc(p.texts, func(s string) bool { return strings.HasSuffix(s, "… [m]") }) {
		t.Errorf("the texts are %q", p.texts)
	}
}

func TestMissingGlyphsDoNotVanish(t *testing.T) {
	a := array(t, floats("v", 1, 2))
	pixels := func(title string) []byte { return render(t, a, Title(title)).Image.(*image.RGBA).Pix }
	if !bytes.Equal(pixels("温"), pixels("□")) || bytes.Equal(pixels("□"), pixels(" ")) {
		t.Error("a character outside the font is not shown as a box")
	}
	render(t, a, Title("温度 m s⁻¹ m⁻⁴ CO₂ ℃ Δµ Ω‰")).wantTexts(t, "温度 m s⁻¹ m⁻⁴ CO₂ ℃ Δµ Ω‰")
}

func TestAwkwardLines(t *testing.T) {
	start := time.Date(2024, 2, 28, 18, 0, 0, 0, time.UTC)
	long := strings.Repeat("A long name. ", 1000)
	for name, c := range map[string]struct {
		v      variable
		coords []variable
		texts  []string
	}{
		"constant":  {floats("v", 5, 5, 5), nil, []string{"5.00", "dim_0", "2"}},
		"zero":      {floats("v", 0, 0), nil, []string{"0.0"}},
		"point":     {floats("v", 3), []variable{floats("x", 7)}, []string{"3.00", "7.0"}},
		"huge":      {floats("v", -math.MaxFloat64, math.MaxFloat64), []variable{floats("x", 1e300, math.MaxFloat64)}, []string{"−1e308", "0"}},
		"tiny":      {floats("v", 5e-324, 0), []variable{floats("x", 1e-20, 3e-20)}, []string{"2e−20"}},
		"offset":    {floats("v", 101325.0001, 101325.0004, 101325.0002), []variable{floats("x", 1.7e9, 1.7e9+5, 1.7e9+10)}, []string{"v (offset 101325)", "x (offset 1700000000)"}},
		"neighbors": {floats("v", 1, math.Nextafter(1, 2)), nil, []string{"v (offset 1)"}},
		"integers":  {named("v", []int64{math.MinInt64 + 1, math.MaxInt64}), []variable{named("x", []uint64{1, math.MaxUint64})}, []string{"5e18", "1e19"}},
		"booleans":  {named("v", []bool{true, false, true}), nil, []string{"1.0"}},
		"names":     {floats("v", 1, 3, 2), []variable{named("x", []string{"inlet", "throat", "outlet"})}, []string{"inlet", "throat", "outlet"}},
		"long":      {variable{name: "v", values: []int{1, 2}, attrs: tbx.Attrs{"long_name": long, "units": "m"}}, []variable{named("x", []string{long, "b"})}, []string{"b"}},
		"loop":      {named("v", generate(500, func(i float64) float64 { return math.Sin(i / 20) })), []variable{named("x", generate(500, func(i float64) float64 { return math.Cos(i / 30) }))}, []string{"x"}},
		"times":     {floats("v", 1, 3, 2), []variable{named("x", []time.Time{start, start.Add(9 * time.Hour), start.Add(36 * time.Hour)})}, []string{"x (from 2024-02-28)", "Feb 29", "06:00"}},
	} {
		t.Run(name, func(t *testing.T) {
			a := array(t, c.v, c.coords...)
			if render(t, a, Size(200, 200)).line(image.Rect(0, 0, 200, 200)).Empty() {
				t.Error("there is no line")
			}
			render(t, a).wantTexts(t, c.texts...)
		})
	}
}

func TestGaps(t *testing.T) {
	p := render(t, array(t, floats("v", 1, 2, nan, 3, inf, 2, 1)))
	dot := p.line(image.Rect(330, 0, 520, 500))
	if dot.Empty() || dot.Dx() > 8 || p.line(p.Bounds()).Dx() < 600 {
		t.Errorf("between the gaps is %v, want a dot", dot)
	}
}

func TestNothingFinite(t *testing.T) {
	for _, shape := range [][]int{{4}, {2, 2}} {
		render(t, array(t, variable{name: "v", values: []float64{nan, inf, -inf, nan}, shape: shape})).wantTexts(t, "no finite values")
	}
}

func TestLongLinesKeepTheirSpikes(t *testing.T) {
	values := generate(3_000_000, func(i float64) float32 { return float32(math.Sin(i*i) + math.Sin(i/2e5)) })
	values[2*blockSize] = 30
	for i := 1; i < len(values); i += 3 {
		values[i] = float32(nan)
	}
	p := render(t, array(t, named("v", values)))
	if spike := p.line(image.Rect(0, 0, 800, 100)); spike.Empty() || spike.Dx() > 4 || p.length > 300_000 {
		t.Errorf("the spike is at %v and the SVG has %d bytes", spike, p.length)
	}
}

func TestLongUnorderedLinesBecomeDots(t *testing.T) {
	x := named("x", generate(200_000, math.Sin))
	p := render(t, array(t, named("v", generate(200_000, func(i float64) float64 { return math.Cos(i) * math.Sin(i*i) })), x))
	if p.images != 1 || p.length > 300_000 || p.line(p.Bounds()).Dx() < 600 {
		t.Errorf("the SVG has %d images and %d bytes", p.images, p.length)
	}
}

// shade names the ends and the middle of the colour scales.
func shade(c color.NRGBA) string {
	for name, want := range map[string][3]float64{
		"purple": {68, 1, 84}, "teal": {33, 145, 140}, "yellow": {253, 231, 37},
		"blue": {59, 76, 192}, "grey": {221, 221, 221}, "red": {180, 4, 38}, "white": {255, 255, 255},
	} {
		if math.Abs(float64(c.R)-want[0])+math.Abs(float64(c.G)-want[1])+math.Abs(float64(c.B)-want[2]) < 20 {
			return name
		}
	}
	return fmt.Sprint(c)
}

func TestCellsAreWhereTheirCoordinatesSay(t *testing.T) {
	rising, falling, corners := []float64{1, 2}, []float64{2, 1}, []float64{0, 1, 2, nan}
	for name, c := range map[string]struct {
		values, y, x any
		want         string // top left, top right, bottom left, bottom right
	}{
		"rising":    {corners, rising, rising, "yellow white purple teal"},
		"falling":   {corners, falling, falling, "teal purple white yellow"},
		"names":     {corners, []string{"b", "a"}, []float64{3, 3}, "yellow white purple teal"},
		"uneven":    {[]int{0, 0, 1, 2, 2, 0}, rising, []float64{0, 1, 100}, "yellow purple purple teal"},
		"diverging": {[]int{-4, 0, 4, 0}, rising, rising, "red grey blue grey"},
		"constant":  {[]int{7, 7, 7, 7}, rising, rising, "teal teal teal teal"},
		"huge":      {[]float64{-math.MaxFloat64, 0, math.MaxFloat64, inf}, []float64{-1.7e308, 1.7e308}, []float64{0, 1e-300}, "red white blue grey"},
	} {
		t.Run(name, func(t *testing.T) {
			p := render(t, array(t, named("v", c.values), named("y", c.y), named("x", c.x)))
			got := []string{shade(p.at(200, 100)), shade(p.at(560, 100)), shade(p.at(200, 380)), shade(p.at(560, 380))}
			if strings.Join(got, " ") != c.want || p.images != 2 {
				t.Errorf("the corners are %s, want %s; there are %d images", got, c.want, p.images)
			}
		})
	}
}

func TestLargeMapsAverageTheirCells(t *testing.T) {
	Slow(t)
	for _, shape := range [][]int{{2000, 1500}, {2, blockSize + 100_000}} {
		n := shape[0] * shape[1]
		// Stripes of 0 and 2 lie below a half that is 2.
		values := generate(n, func(i float64) uint8 { return uint8(2 * max(int(i)%2, 2*int(i)/n)) })
		p := render(t, array(t, variable{name: "v", values: values, shape: shape}))
		for x := 150; x < 650; x++ {
			if top, bottom := shade(p.at(x, 100)), shade(p.at(x, 380)); top != "yellow" || bottom == "yellow" || bottom == "purple" || bottom == "white" {
				t.Fatalf("%v: column %d is %s above %s", shape, x, top, bottom)
			}
		}
		if p.length > 100_000 {
			t.Errorf("%v: the SVG has %d bytes", shape, p.length)
		}
	}
}

func TestRefusals(t *testing.T) {
	line := array(t, floats("v", 1, 2))
	for want, c := range map[string]struct {
		a       *tbx.DataArray
		options []Option
	}{
		"plot v: it has 3 dimensions (dim_0: 2, dim_2: 2, dim_3: 2); select or reduce": {a: array(t, variable{name: "v", values: make([]int, 8), shape: []int{2, 1, 2, 2}})},

		"single value": {a: Must(line.Isel(tbx.Index("dim_0", 0)))},
		"no values":    {a: Must(line.Isel(tbx.Slice("dim_0", 0, 0)))},
		"type string":  {a: array(t, named("v", []string{"a", "b"}))},
		"type complex": {a: array(t, named("v", []complex128{1, 2}))},
		"at most":      {a: array(t, variable{name: "v", values: tbx.Blank[int8](1<<20, 1<<20)})},
		"is nil":       {},
		"200 to 4096":  {line, []Option{Size(-1, 300)}},
	} {
		var out bytes.Buffer
		WantError(t, WritePNG(t.Context(), &out, c.a, c.options...), want)
		WantError(t, WriteSVG(t.Context(), &out, c.a, c.options...), want)
		if out.Len() > 0 {
			t.Errorf("%s: %d bytes were written", want, out.Len())
		}
	}
}

func TestWriteErrorsAreReturned(t *testing.T) {
	r, w := io.Pipe()
	Check(r.Close())
	a := array(t, floats("v", 1, 2))
	for _, err := range []error{WritePNG(t.Context(), w, a), WriteSVG(t.Context(), w, a)} {
		if !errors.Is(err, io.ErrClosedPipe) {
			t.Errorf("got %v", err)
		}
	}
}

type countingReader struct {
	io.ReaderAt
	bytes atomic.Int64
}

func (r *countingReader) ReadAt(p []byte, offset int64) (int, error) {
	r.bytes.Add(int64(len(p)))
	return r.ReaderAt.ReadAt(p, offset)
}

func TestAMeanIsComputedOnce(t *testing.T) {
	made := Must(tbx.CreateImage())
	Must(made.CreateDataset("u", generate(50*100*100, math.Sin), tbx.Shape(50, 100, 100)))
	stored := Must(made.Image())
	Check(made.Close())
	r := &countingReader{ReaderAt: bytes.NewReader(stored)}
	f := Must(tbx.NewReader(r, int64(len(stored))))
	defer func() { Check(f.Close()) }()
	Check(WriteSVG(t.Context(), io.Discard, Must(Must(Must(f.Dataset("u")).Isel()).Mean("dim_0"))))
	if n := r.bytes.Load(); n > int64(len(stored))*5/4 {
		t.Errorf("%d bytes were read of a file of %d", n, len(stored))
	}
}

func TestArraysTooLargeToKeepAreDrawnAlike(t *testing.T) {
	a := array(t, variable{name: "v", values: generate(3*(blockSize/2+1), math.Sqrt), shape: []int{3, blockSize/2 + 1}})
	kept := Must(newSeries(t.Context(), a))
	streamed := *kept
	streamed.kept = nil
	for block := range kept.blocks() {
		if !slices.Equal(Must(kept.read(block...)), Must(streamed.read(block...))) {
			t.Errorf("block %v differs", block)
		}
	}
}

func TestDrawingEndsWithItsContextOrTheFiles(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	f := Must(tbx.CreateImage(tbx.Context(ctx)))
	stored := Must(Must(f.CreateDataset("u", []float64{1, 2, 3})).Isel())
	loaded := Must(stored.Load(ctx))
	cancel()
	var out bytes.Buffer
	for i, err := range []error{WritePNG(ctx, &out, loaded), WriteSVG(ctx, &out, loaded), WriteSVG(t.Context(), &out, stored)} {
		if !errors.Is(err, context.Canceled) || out.Len() > 0 {
			t.Errorf("call %d gives %v and %d bytes", i, err, out.Len())
		}
	}
}
