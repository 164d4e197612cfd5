package tbx_test

import (
	"fmt"
	"html"
	"log"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/tbx"
)

func ExampleDumpHTML() {
	f, err := tbx.Open("testdata/latest.h5")
	if err != nil {
		log.Fatal(err)
	}
	var page strings.Builder
	if err := tbx.DumpHTML(&page, f); err != nil {
		log.Fatal(err)
	}
	fmt.Println(strings.HasPrefix(page.String(), "<!doctype html>"), f.Close())
	// Output: true <nil>
}

// dumpedPage returns the markup after the styles, and the words that it shows.
func dumpedPage(start tbx.Object) (markup, words string, err error) {
	var page strings.Builder
	err = tbx.DumpHTML(&page, start)
	_, markup, _ = strings.Cut(page.String(), "</style>")
	words = html.UnescapeString(regexp.MustCompile(`<[^>]*>`).ReplaceAllString(markup, " "))
	return markup, strings.Join(strings.Fields(words), " "), err
}

func TestHTMLShowsShapesAttributesAndAnnotations(t *testing.T) {
	f := closeLater(t, Must(tbx.CreateImage(tbx.Attrs{"run": 7})))
	time := Must(f.CreateDataset("time", []float64{0, 1}, tbx.AsScale()))
	Must(f.CreateDataset("flow/vel", []float32{3, 4}, tbx.Scales(time), tbx.Attrs{"units": "m/s"}, tbx.RDF{
		Types: []string{"https://example.org/Speed"},
		Attrs: map[string]tbx.AttrRDF{"units": {Predicate: "https://example.org/unit", Definition: "How fast."}},
	}))
	Must(f.CreateDataset("gain", 1.5))
	Check(f.SoftLink("latest", "/flow/vel"))
	_, words, err := dumpedPage(f)
	Check(err)
	equal(t, words, "(image) / run 7 flow vel (time: 2) m/s float32 type https://example.org/Speed "+
		"units m/s predicate https://example.org/unit definition How fast. "+
		"gain 1.5 float64 latest → /flow/vel time (time: 2) float64 2 groups, 3 datasets")
}

func TestDumpsNameRawFiles(t *testing.T) {
	f := closeLater(t, Must(tbx.Create(filepath.Join(t.TempDir(), "a.exdir"), tbx.NoSync())))
	raw := Must(f.CreateRaw("camera"))
	Check(raw.WriteRaw("first.tif", strings.NewReader("pixels")))
	_, words, err := dumpedPage(raw)
	Check(err)
	var tree strings.Builder
	Check(tbx.Dump(&tree, raw))
	if !strings.Contains(words, "/camera raw file first.tif") || tree.String() != "/camera/\n  [raw file] first.tif\n" {
		t.Errorf("%s\n%s", words, &tree)
	}
}

func TestHTMLKeepsTextAsText(t *testing.T) {
	const hostile = `"'><img src=x onerror=alert(1)>%s&amp;`
	f := closeLater(t, Must(tbx.CreateImage()))
	scale := Must(f.CreateDataset(hostile+"/"+hostile, []string{hostile}, tbx.AsScale()))
	Must(f.CreateDataset("d", hostile, tbx.Attrs{
		hostile: hostile, "units": hostile, "web": "https://example.org/?a=1&b='2'",
		"script": "javascript:alert(1)", "data": "data:text/html,x", "relative": "//example.org", "quote": `https://example.org/"x`,
	}, tbx.RDF{Subject: "<javascript:alert(1)>"}))
	Must(f.CreateDataset("e", []int{1}, tbx.Scales(scale)))
	Check(f.ExternalLink("link", hostile, hostile))
	markup, words, err := dumpedPage(f)
	Check(err)
	if strings.Contains(markup, "<img") || strings.Count(words, hostile) < 9 {
		t.Errorf("text was lost or became markup:\n%s", markup)
	}
	equal(t, regexp.MustCompile(`href="[^"]*"`).FindAllString(markup, -1), []string{`href="https://example.org/?a=1&amp;b=&#39;2&#39;"`})
}

func TestHTMLOfADeepTreeStopsNesting(t *testing.T) {
	f := closeLater(t, Must(tbx.CreateImage()))
	path := strings.Repeat("/g", 600) + "/last"
	Must(f.CreateDataset(path, 1))
	markup, words, err := dumpedPage(f)
	Check(err)
	depth, deepest := 0, 0
	for _, tag := range regexp.MustCompile(`</?details`).FindAllString(markup, -1) {
		depth += map[string]int{"<details": 1, "</details": -1}[tag]
		deepest = max(deepest, depth)
	}
	if depth != 0 || deepest > 100 || !strings.Contains(words, path+" 1 int64") {
		t.Errorf("%d levels, of which %d stay open", deepest, depth)
	}
}

func TestHTMLMarksDamageAndGoesOn(t *testing.T) {
	f := Must(tbx.CreateImage())
	Must(f.CreateDataset("a", 1, tbx.Attrs{"note": tbx.FixedString("spoil this")}))
	Must(f.CreateDataset("b", 2))
	Check(f.Close())
	image := strings.ReplaceAll(string(Must(f.Image())), "spoil this", "spoilt now")
	_, words, err := dumpedPage(closeLater(t, Must(tbx.OpenImage([]byte(image)))))
	wantKind(t, err, tbx.ErrCorrupt, "/a")
	if !strings.Contains(words, "checksum") || !strings.HasSuffix(words, "b 2 int64 1 group, 1 dataset 1 error") {
		t.Error(words)
	}
}
