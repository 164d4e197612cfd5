package interop

import (
	"context"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"

	. "github.com/go-rdm/toolbox/internal/testenv"
)

// browser is a tab of headless Chromium. Its test fails if the page throws, breaks
// its security policy, or asks for anything that is not below its own address.
type browser struct {
	*testing.T
	ctx context.Context
}

func newBrowser(t *testing.T, address string) browser {
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(Tool(t, "chromium")), chromedp.DisableGPU,
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true), chromedp.Flag("no-sandbox", os.Geteuid() == 0))
	ctx, stop := context.WithTimeout(context.Background(), 3*time.Minute)
	t.Cleanup(stop)
	ctx, stop = chromedp.NewExecAllocator(ctx, options...)
	t.Cleanup(stop)
	ctx, stop = chromedp.NewContext(ctx)
	var listening sync.WaitGroup
	t.Cleanup(func() { stop(); listening.Wait() })
	Check(chromedp.Listen(ctx, func(event any) {
		switch e := event.(type) {
		case *network.EventRequestWillBeSent:
			if url := e.Request.URL; !strings.HasPrefix(strings.TrimPrefix(url, "blob:"), address) && !strings.HasPrefix(url, "data:") {
				t.Errorf("the page asks for %s", url)
			}
		case *runtime.EventExceptionThrown:
			t.Errorf("the page throws: %+v", e.ExceptionDetails.Exception)
		}
	}))
	messages := chromedp.Console(ctx)
	listening.Go(func() {
		for m, err := range messages {
			if err == nil && m.Source != "network" { // which tells of each error that the page goes on to show
				t.Errorf("the console says: %s", m)
			}
		}
	})
	b := browser{t, ctx}
	b.do(chromedp.EmulateViewport(1280, 800), chromedp.Navigate(address))
	return b
}

func (b browser) do(steps ...chromedp.Action[chromedp.Void]) {
	b.Helper()
	if err := chromedp.Do(b.ctx, steps...); err != nil {
		b.Fatal(err)
	}
}

func (b browser) text(expression string) string {
	return Must(chromedp.Run(b.ctx, chromedp.Evaluate[string](expression)))
}

// await waits for a condition in JavaScript, in which all(selector) lists elements.
func (b browser) await(condition string) {
	b.Helper()
	for deadline := time.Now().Add(30 * time.Second); ; time.Sleep(20 * time.Millisecond) {
		holds, err := chromedp.Run(b.ctx, chromedp.Evaluate[bool](`(all => Boolean(`+condition+`))(s => [...document.querySelectorAll(s)])`))
		if holds {
			return
		} else if time.Now().After(deadline) {
			b.Fatalf("%s does not come true (%v); the page at %s says:\n%.3000s", condition, err, b.text("location.href"), b.text("document.body.innerText"))
		}
	}
}

func withText(selector, text string) string {
	return "all(" + strconv.Quote(selector) + ").find(e => e.checkVisibility() && e.innerText.includes(" + strconv.Quote(text) + "))"
}

// see waits for an element that shows a text.
func (b browser) see(selector, text string) {
	b.Helper()
	b.await(withText(selector, text))
}

// click uses the mouse on the first element that shows a text.
func (b browser) click(selector, text string) {
	b.Helper()
	b.await("(window.aim = " + withText(selector, text) + ") && (aim.scrollIntoView({block: 'nearest'}), window.box = aim.getBoundingClientRect())")
	at := Must(chromedp.Run(b.ctx, chromedp.Evaluate[[]float64]("[box.x + box.width / 2, box.y + box.height / 2]")))
	b.do(chromedp.MouseClickXY(at[0], at[1]))
}

func (b browser) press(keys string) { b.do(chromedp.KeyEvent(keys)) }

// search goes to the box by its key. That is sent as one event, as by a keyboard:
// press would go on to type it, even though the page has taken it.
func (b browser) search(query string) {
	Must(chromedp.Call(b.ctx, input.DispatchKeyEvent, input.DispatchKeyEventParams{Type: input.DispatchKeyEventTypeKeyDown, Key: "/", Text: "/"}))
	b.press(query + "\r")
}

func (b browser) prefer(scheme string) {
	Must(chromedp.Call(b.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: scheme}}}))
}

// shoot saves a screenshot in the folder $TBX_SCREENSHOTS, if that is set.
func (b browser) shoot(name string) {
	if folder := os.Getenv("TBX_SCREENSHOTS"); folder != "" {
		Check(os.WriteFile(filepath.Join(folder, name+".png"), Must(chromedp.Run(b.ctx, chromedp.FullScreenshot(100))), 0o666))
	}
}
