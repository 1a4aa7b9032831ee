// Package browser_test opens the HTML report and the pictures in Chromium. It is a module of its own, so
// that the browser's driver is no dependency of the library. Run it with "make test-browser".
//
// CHROME names the browser's executable, if it is not on PATH. SCREENSHOTS names a directory in
// which to keep a picture of each page, in each font and at each width.
package browser_test

import (
	"context"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/chromedp"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func findBrowser(t *testing.T) string {
	for _, name := range []string{os.Getenv("CHROME"), "chromium", "chromium-browser", "google-chrome",
		"/Applications/Google Chrome.app/Contents/MacOS/Google Chrome"} {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	const missing = "found no Chromium or Chrome; install one, or set CHROME"
	if os.Getenv("CI") == "true" {
		t.Fatal(missing)
	}
	t.Skip("skipped: " + missing)
	return ""
}

// A browser is a running Chromium with one tab.
type browser struct {
	ctx      context.Context
	requests atomic.Int32 // by the open page, other than for data within it
}

func start(t *testing.T, executable string) *browser {
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(executable), chromedp.DisableGPU)
	for _, flag := range []string{"disable-quic", "disable-background-networking", "disable-component-update", "disable-sync"} {
		options = append(options, chromedp.Flag(flag, true))
	}
	if os.Geteuid() == 0 { // Chromium does not start as root otherwise
		options = append(options, chromedp.NoSandbox)
	}
	b := new(browser)
	ctx, cancel := context.WithTimeout(context.Background(), 3*time.Minute)
	t.Cleanup(cancel)
	b.ctx, cancel = chromedp.NewContext(ctx, chromedp.WithAllocatorOptions(options...), chromedp.WithListener(func(event any) {
		if e, ok := event.(*network.EventRequestWillBeSent); ok && !strings.HasPrefix(e.Request.URL, "data:") {
			b.requests.Add(1)
		}
	}))
	t.Cleanup(cancel)
	return b
}

func (b *browser) open(t *testing.T, path string) {
	b.requests.Store(0)
	address := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/")}
	must(t, chromedp.Do(b.ctx, chromedp.Navigate(address.String())))
}

// expect evaluates a JavaScript expression, in which all(selector) is an array, and compares it as text.
func (b *browser) expect(t *testing.T, what, expression, want string) {
	t.Helper()
	got, err := chromedp.Run(b.ctx, chromedp.Evaluate[string](
		`(() => { const all = s => [...document.querySelectorAll(s)]; return String(`+expression+`) })()`))
	must(t, err)
	if got != want {
		t.Errorf("%s: got %q, want %q", what, got, want)
	}
}

// screenshot keeps a picture of the page, if SCREENSHOTS asks for one.
func (b *browser) screenshot(t *testing.T, name string) {
	if dir := os.Getenv("SCREENSHOTS"); dir != "" {
		picture, err := chromedp.Run(b.ctx, chromedp.FullScreenshot(100))
		must(t, err)
		must(t, os.WriteFile(filepath.Join(dir, strings.ReplaceAll(t.Name(), "/", "-")+"-"+name+".png"), picture, 0o666))
	}
}
