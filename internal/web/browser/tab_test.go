package browser

import (
	"context"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"

	"navd/internal/testenv"
)

var screenshots = flag.String("screenshots", "", "save pictures of the dashboard in this folder")

// patience only ends a test that has failed.
const patience = time.Minute

type screen struct {
	name          string
	width, height int64
	theme         string
}

var (
	phone   = screen{"phone", 360, 740, "light"}
	tablet  = screen{"tablet", 800, 1100, "dark"}
	desktop = screen{"desktop", 1280, 975, "light"}
)

// tab is a page in a browser, and a record of what it has done.
type tab struct {
	t   *testing.T
	ctx context.Context
	url string

	mu       sync.Mutex
	console  []string
	requests []string
}

func newTab(t *testing.T) *tab {
	t.Helper()
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(testenv.Program(t, "chromium")), chromedp.DisableGPU, chromedp.StartTimeout(patience),
		chromedp.Env("HOME="+t.TempDir(), "XDG_CONFIG_HOME=", "XDG_CACHE_HOME="),
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"), chromedp.Flag("no-proxy-server", true))
	if os.Geteuid() == 0 {
		options = append(options, chromedp.NoSandbox) // without which it does not start as root
	}
	allocator, release := chromedp.NewExecAllocator(context.Background(), options...)
	t.Cleanup(release)
	return tabIn(allocator, t)
}

// sibling opens another tab, which is quicker than another browser.
func (b *tab) sibling(t *testing.T) *tab { return tabIn(b.ctx, t) }

func tabIn(parent context.Context, t *testing.T) *tab {
	t.Helper()
	ctx, cancel := chromedp.NewContext(parent)
	t.Cleanup(cancel)
	b := &tab{t: t, ctx: ctx}
	must(t, chromedp.Listen(ctx, b.record))
	return b
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func (b *tab) record(event any) {
	b.mu.Lock()
	defer b.mu.Unlock()
	switch e := event.(type) {
	case *network.EventRequestWillBeSent:
		b.requests = append(b.requests, e.Request.URL)
	case *runtime.EventExceptionThrown:
		b.console = append(b.console, e.ExceptionDetails.Text+" "+e.ExceptionDetails.Exception.Description)
	case *runtime.EventConsoleAPICalled:
		b.console = append(b.console, "a call of console."+string(e.Type))
	case *log.EventEntryAdded:
		b.console = append(b.console, e.Entry.Text+" "+e.Entry.URL)
	}
}

func (b *tab) open(url string, s screen) {
	b.t.Helper()
	b.url = url
	b.resize(s)
	must(b.t, chromedp.Do(b.ctx, chromedp.Navigate(url)))
	b.await(`!document.querySelector("main").hidden`)
}

func (b *tab) resize(s screen) {
	b.t.Helper()
	must(b.t, chromedp.Do(b.ctx, chromedp.EmulateViewport(s.width, s.height)))
	_, err := chromedp.Call(b.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{
		Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: s.theme}},
	})
	must(b.t, err)
	eval[bool](b, `new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(() => done(true))))`)
}

// eval returns the value of a script, in which $ finds an element.
func eval[T any](b *tab, script string) T {
	b.t.Helper()
	value, err := chromedp.Run(b.ctx, chromedp.Evaluate[T](
		"{ const $ = (selector) => document.querySelector(selector); "+script+" }", chromedp.EvalAwaitPromise))
	if err != nil {
		b.t.Fatalf("%s: %v", script, err)
	}
	return value
}

func (b *tab) await(condition string) {
	b.t.Helper()
	for deadline := time.Now().Add(patience); !eval[bool](b, "Boolean("+condition+")"); time.Sleep(50 * time.Millisecond) {
		if time.Now().After(deadline) {
			b.checkConduct()
			b.t.Fatalf("never true: %s\nthe page says:\n%s", condition, b.text("body"))
		}
	}
}

func textOf(selector string) string {
	return fmt.Sprintf(`$(%q).textContent.replace(/\s+/g, " ")`, selector)
}

func (b *tab) text(selector string) string {
	b.t.Helper()
	return eval[string](b, textOf(selector))
}

func (b *tab) awaitText(selector, want string) {
	b.t.Helper()
	b.await(fmt.Sprintf("%s.includes(%q)", textOf(selector), want))
}

func (b *tab) checkText(selector string, wanted ...string) {
	b.t.Helper()
	got := b.text(selector)
	for _, want := range wanted {
		if !strings.Contains(got, want) {
			b.t.Errorf("%s lacks %q: %s", selector, want, got)
		}
	}
}

// checkConduct wants an empty console, and no request but to the page's own server.
func (b *tab) checkConduct() {
	b.t.Helper()
	b.mu.Lock()
	defer b.mu.Unlock()
	if len(b.console) > 0 {
		b.t.Errorf("the console has %d messages, first: %s", len(b.console), b.console[0])
	}
	if len(b.requests) == 0 {
		b.t.Error("no request was recorded")
	}
	for _, url := range b.requests {
		if !strings.HasPrefix(url, b.url) {
			b.t.Errorf("a request left %s: %s", b.url, url)
		}
	}
}

// checkScreens wants the page to fit each screen's width, in that screen's theme.
func (b *tab) checkScreens(picture string) {
	b.t.Helper()
	for _, s := range []screen{desktop, tablet, phone} {
		b.resize(s)
		if over := eval[int](b, `$("html").scrollWidth - $("html").clientWidth`); over > 0 {
			b.t.Errorf("%s: the page is %d px too wide", s.name, over)
		}
		if theme := eval[string](b, `getComputedStyle($("html")).colorScheme`); theme != s.theme {
			b.t.Errorf("%s: the theme is %s, want %s", s.name, theme, s.theme)
		}
		b.save(picture+"-"+s.name, chromedp.FullScreenshot(100))
	}
}

func (b *tab) save(name string, capture chromedp.Action[[]byte]) {
	b.t.Helper()
	if *screenshots == "" {
		return
	}
	png, err := chromedp.Run(b.ctx, capture)
	must(b.t, err)
	must(b.t, os.MkdirAll(*screenshots, 0o755))
	must(b.t, os.WriteFile(filepath.Join(*screenshots, name+".png"), png, 0o644))
}
