package interop

import (
	"bufio"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/query"
	"github.com/go-rdm/toolbox/tbx"
)

// startServer runs tbx serve on a folder called runs and returns the address that it
// prints. At the end of the test, Ctrl-C must end it without a word.
func startServer(t *testing.T, folder string, flags ...string) string {
	cmd := exec.Command(program(t, "tbx"), append([]string{"serve", "runs", "--addr", "127.0.0.1:0"}, flags...)...)
	var stderr strings.Builder
	cmd.Dir, cmd.Stderr = filepath.Dir(folder), &stderr
	stdout := Must(cmd.StdoutPipe())
	Check(cmd.Start())
	t.Cleanup(func() {
		Check(cmd.Process.Signal(os.Interrupt))
		if err := cmd.Wait(); err != nil || stderr.Len() > 0 {
			t.Errorf("the server ended with %v: %s", err, &stderr)
		}
	})
	return strings.TrimSpace(Must(bufio.NewReader(stdout).ReadString('\n')))
}

func runsFolder(t *testing.T) string {
	folder := filepath.Join(t.TempDir(), "runs")
	Check(os.Mkdir(folder, 0o777))
	return folder
}

// writeWake writes a small experiment: vortices behind a cylinder, and a probe.
func writeWake(name string, pressure tbx.Attrs) {
	f := Must(tbx.Create(name, tbx.NoSync(), tbx.Attrs{"data_type": "experimental", "title": "Wake of a cylinder", "reynolds": 160},
		tbx.RDF{Types: []string{"https://schema.org/Dataset"}}))
	scale := func(name, units string, n int, first, step float64) (*tbx.Dataset, []float64) {
		values := make([]float64, n)
		for i := range values {
			values[i] = first + float64(i)*step
		}
		return Must(f.CreateDataset(name, values, tbx.AsScale(), tbx.Attrs{"units": units})), values
	}
	time, times := scale("time", "s", 21, 0, 0.25)
	y, ys := scale("y", "mm", 81, -30, 0.75)
	x, xs := scale("x", "mm", 161, 0, 0.75)
	var field, probe []float64
	for _, t := range times {
		probe = append(probe, 40*math.Sin(2*t))
		for _, y := range ys {
			for _, x := range xs {
				wave := math.Sin(x/7 - 2*t)
				off := y - wave*(3+x/14)
				field = append(field, 90*wave*math.Exp(-x/150-off*off/(25+x)))
			}
		}
	}
	Must(f.CreateDataset("flow/vorticity", field, tbx.Shape(len(times), len(ys), len(xs)), tbx.Scales(time, y, x), tbx.Deflate(1),
		tbx.Attrs{"units": "1/s", "long_name": "Vorticity"},
		tbx.RDF{Attrs: map[string]tbx.AttrRDF{"units": {Objects: []tbx.Term{{IRI: "http://qudt.org/vocab/unit/PER-SEC"}}}}}))
	Must(f.CreateDataset("probes/pressure", probe, tbx.Scales(time), pressure))
	Must(f.CreateDataset("setup/diameter", 12.0, tbx.Attrs{"units": "mm"}))
	Must(f.CreateDataset("setup/cameras", []struct {
		Name  string
		Focus float64
	}{{"left", 50}, {"right", 85}}, tbx.Attrs{"units": ""}))
	Check(f.SoftLink("latest", "/flow/vorticity"))
	Check(f.Close())
}

func TestBrowserWalksThroughQueryTreeAndPlot(t *testing.T) {
	folder := runsFolder(t)
	for _, name := range []string{"wake-01.h5", "wake-02.h5", "wake-04.h5"} {
		writeWake(filepath.Join(folder, name), tbx.Attrs{"units": "Pa"})
	}
	writeWake(filepath.Join(folder, "wake-03.h5"), tbx.Attrs{"unit": "Pa"})
	Check(os.WriteFile(filepath.Join(folder, "wake-05.h5"), Must(os.ReadFile(filepath.Join(folder, "wake-01.h5")))[:60], 0o666))
	address := startServer(t, folder, "--convention", Root("examples/quickstart/lab.yaml"), "--layout", Root("examples/quickstart/pipe-flow.yaml"))
	b := newBrowser(t, address)
	b.see("#statuses", "3 passed")
	b.see("#statuses", "1 failed")
	b.shoot("start")
	for example := range strings.SplitSeq(b.text(`[...document.querySelectorAll(".example code")].map(e => e.innerText).join("\n")`), "\n") {
		Must(query.Compile(Must(query.ParseFilter(example))))
	}
	b.click("#files a", "wake-05.h5")
	b.see("#detail .problem", "corrupt")
	b.click("#files a", "wake-03.h5")
	b.see(".finding", "units-everywhere")
	b.shoot("findings")

	b.search("{units: {$regx: Pa}}")
	b.see("#results .problem", `did you mean "$regex"`)
	b.press(strings.Repeat(kb.Backspace, 20) + "{units: Pa}\r")
	b.see("#results", "3 HITS")
	b.press(kb.ArrowDown + kb.ArrowDown + "\r")
	b.see(".crumb", "wake-02.h5")
	b.see("#tree [aria-current]", "pressure")
	b.await(`all("#plot")[0]?.naturalWidth > 0`)
	b.shoot("query")
	b.click("#results button", "Back to files")
	b.see("#files", "wake-01.h5")

	b.await(`!all("#tree a").some(a => a.innerText.includes("vorticity") && !a.innerText.includes("latest"))`)
	b.click("#tree a", "flow")
	b.click("#tree .members .members a", "vorticity")
	b.await(`all("#plot")[0]?.alt.endsWith("time = 0.0 s")`)
	b.do(chromedp.Focus(chromedp.CSS("[type=range]")))
	b.press(strings.Repeat(kb.ArrowRight, 6))
	b.await(`all("#plot")[0].alt.endsWith("time = 1.5 s") && all(".picker select")[0].selectedOptions[0].text == "1.5 s"`)
	b.text("document.activeElement.blur(), ''")
	b.shoot("serve")
	for id, want := range map[string]string{"part": "y [mm],x [mm],time [s],vorticity [1/s]\n-30.0,0.0,1.5,", "csv": "time [s],y [mm],x [mm],vorticity", "jsonld": "PER-SEC"} {
		got := Must(chromedp.Run(b.ctx, chromedp.Evaluate[string](`fetch(document.getElementById("`+id+`").href).then(r => r.text()).then(s => s.slice(0, 1e6))`, chromedp.EvalAwaitPromise)))
		if !strings.Contains(got, want) {
			t.Errorf("the download %s is %.200s", id, got)
		}
	}

	shared := b.text("location.href")
	b.click("#tree a", "setup")
	b.see("h1", "/setup")
	b.see("#tree a", "cameras")
	b.press(kb.ArrowRight + "\r")
	b.see("td", "85.0")
	b.shoot("values")
	b.press(kb.ArrowLeft + kb.ArrowLeft)
	b.await(`!all("#tree")[0].innerText.includes("cameras")`)
	b.text("history.go(-2), ''")
	b.await(`all("#plot")[0]?.alt.endsWith("time = 1.5 s")`)

	b.do(chromedp.Navigate(address+"icon.svg"), chromedp.EmulateViewport(390, 800), chromedp.Navigate(shared))
	b.prefer("dark")
	b.await(`all("#plot")[0]?.alt.endsWith("time = 1.5 s")`)
	b.see("#tree [aria-current]", "vorticity")
	b.await(`document.documentElement.scrollWidth <= 390 && getComputedStyle(document.body).backgroundColor == "rgb(15, 20, 28)"`)
	b.shoot("narrow")
	b.do(chromedp.EmulateViewport(1280, 800), chromedp.Focus(chromedp.CSS("[data-key=y]")))
	b.press(kb.Home)
	b.await(`all("#plot")[0].alt.endsWith("time = 1.5 s, y = -30.0 mm")`)
	b.shoot("dark")

	f := Must(tbx.Edit(filepath.Join(folder, "wake-02.h5"), tbx.NoSync()))
	Check(Must(f.Dataset("flow/vorticity")).SetAttr("comment", "Measured again."))
	Must(f.CreateDataset("flow/late", 1))
	Check(f.Close())
	writeWake(filepath.Join(folder, "wake-06.h5"), tbx.Attrs{"units": "Pa"})
	b.see("#detail dd", "Measured again.")
	b.see("#tree a", "late\n")
	b.see(".crumb", "failed")
	b.see("#files a", "wake-06.h5")
	b.await(`document.activeElement.dataset.key == "y" && all("#plot")[0].alt.endsWith("y = -30.0 mm")`)
}

func TestBrowserPagesALargeGroup(t *testing.T) {
	folder := runsFolder(t)
	f := Must(tbx.Create(filepath.Join(folder, "many.h5"), tbx.NoSync()))
	for i := range 50_000 {
		Must(f.CreateDataset(fmt.Sprintf("shots/s%05d", i), i))
	}
	Check(f.Close())
	address := startServer(t, folder)
	b := newBrowser(t, address)
	b.click("#files a", "many.h5")
	b.click("#tree a", "shots")
	b.see("#tree .pager", "1–100 of 50,000")
	b.click("#tree .pager button", "»")
	b.see("#tree a", "s49999")
	b.text(`location.hash = "file=many.h5&path=/shots/s31234"`)
	b.see("#tree [aria-current]", "s31234")
	b.see("td", "31234")
	b.await(`all("#tree a").length == 102`)
	b.shoot("many")
	b.click("#tree .filter", "")
	b.press("s0777")
	b.await(`all("#tree a").length == 12`)
}

const hostile = `"'><img src=x onerror=console.log(1)> #&+%41`

func writeHostile(name string) {
	f := Must(tbx.Create(name, tbx.NoSync()))
	labels := Must(f.CreateDataset(hostile+"dim", []string{hostile, "</text><script>console.log(1)</script>"}, tbx.AsScale()))
	Must(f.CreateDataset(hostile+"/"+hostile, make([]float64, 8), tbx.Shape(2, 2, 2), tbx.Scales(labels), tbx.Attrs{
		hostile: hostile, "units": hostile, "long_name": "</text><script>console.log(1)</script>",
		"script": "javascript:console.log(1)", "data": "data:text/html,x", "web": "https://example.org/a?b=1&c=2",
	}, tbx.RDF{Subject: "<javascript:console.log(1)>"}))
	Must(f.CreateDataset("__proto__/line\nbreak\u202e", "inside"))
	Check(f.SoftLink("link", hostile+"gone"))
	Check(f.Close())
}

// onlyTheWebLink holds if nothing but the one http(s) IRI leads away, and no text became an element.
const onlyTheWebLink = `all("a").filter(a => a.protocol + a.host != location.protocol + location.host).map(a => a.href).join() == "https://example.org/a?b=1&c=2" &&
	!all("[onerror], body script").length`

func TestBrowserKeepsHostileNamesAsText(t *testing.T) {
	folder := runsFolder(t)
	writeHostile(filepath.Join(folder, hostile+"\xb0.h5"))
	b := newBrowser(t, startServer(t, folder, "--convention", Root("examples/quickstart/lab.yaml")))
	b.click("#files a", hostile+"°.h5")
	b.see(".finding", hostile)
	b.click("#tree a", "__proto__")
	b.click("#tree a", `line\nbreak\u202e`)
	b.see("td", "inside")
	b.click("#tree a", "link")
	b.see("#detail .problem", "not found")
	b.click("#tree a", hostile+"dim")
	b.see("td", "<script>")
	b.search("{script: {$exists: true}}")
	b.click("#results a", hostile)
	b.see("h1", "/"+hostile+"/"+hostile)
	b.see("dt", hostile)
	b.see("dd", "javascript:console.log(1)")
	b.await(`all("#plot")[0]?.naturalWidth > 0 && all("option").some(o => o.text == ` + strconv.Quote(hostile) + `)`)
	b.await(onlyTheWebLink)
	b.shoot("hostile")
}

func TestBrowserOpensTheDump(t *testing.T) {
	tool := program(t, "tbx")
	t.Chdir(t.TempDir())
	writeWake("wake.h5", tbx.Attrs{"units": "Pa"})
	writeHostile(hostile + ".h5")
	dump := func(name string) browser {
		page := filepath.Join(t.TempDir(), "dump.html")
		Check(os.WriteFile(page, []byte(Run(t, tool, "dump", name, "--html")), 0o666))
		return newBrowser(t, "file://"+page)
	}
	b := dump("wake.h5")
	b.await(`getComputedStyle(all(".row")[0]).display == "flex" && !` + withText("a", "PER-SEC"))
	b.click("summary", "(time: 21, y: 81, x: 161)")
	b.see("a", "http://qudt.org/vocab/unit/PER-SEC")
	b.shoot("dump")

	b = dump(hostile + ".h5")
	b.see("h1", hostile)
	b.click("summary", "float64")
	b.see("dt", hostile)
	b.await(onlyTheWebLink)
}
