package browser_test

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
)

const fixture = "../../results/testdata/v1.json"

// checkLayout looks at the page, with everything unfolded, on a desktop and on a phone.
func (b *browser) checkLayout(t *testing.T) {
	b.expect(t, "unfolding", `all("details").map(d => d.open = true).length > 0`, "true")
	for _, width := range []int64{1280, 360} {
		must(t, chromedp.Do(b.ctx, chromedp.EmulateViewport(width, 800)))
		at := fmt.Sprintf(" at %d pixels", width)
		b.expect(t, "sideways scrolling"+at, `document.documentElement.scrollWidth > innerWidth`, "false")
		b.expect(t, "charts with only axes and a grid"+at, `all(".panels svg")
			.filter(s => !s.querySelector("path:not([style*='#666666'], [style*='#E6E6E6'])")).length`, "0")
		b.checkText(t, at)
		b.screenshot(t, fmt.Sprint(width))
	}
	if n := b.requests.Load(); n != 1 {
		t.Errorf("the browser made %d requests, want one, for the page", n)
	}
	b.expect(t, "elements that run or load something", `all("script, img, iframe, object, image, a:not([href^='#'])").length`, "0")
	b.expect(t, "links that lead nowhere", `all("nav a").filter(a => !document.querySelector(a.hash)).length`, "0")
}

func TestMeasuredPage(t *testing.T) {
	executable := findBrowser(t)
	page := write(t, "measured.html", 0, "run", "--size", "100,1k", "--threads", "1,2", "--rounds", "6", "--duration", "2ms", "--latency", "--stall")
	inEachFont(t, executable, func(t *testing.T, b *browser) {
		b.open(t, page)
		b.expect(t, "sections", `all("h2").map(h => h.textContent)`,
			"Summary,Who wins where,Throughput against threads,Throughput against size,Latency,Memory,A stalled thread,Cells,Method")
		b.expect(t, "maps with two colours", `Object.values(Object.groupBy(all(".legend label"), l => l.textContent))
			.filter(labels => new Set(labels.map(l => l.firstChild.value)).size != 1).length`, "0")

		const hidden = `[...new Set(all(".panels path").filter(p => getComputedStyle(p).opacity == 0)
			.map(p => p.getAttribute("style").match(/#\w+/)[0]))]`
		b.expect(t, "hidden curves", hidden, "")
		must(t, chromedp.Do(b.ctx, chromedp.Click(chromedp.CSS(`.legend label:has([value="#D55E00"])`))))
		b.expect(t, "hidden curves after a click on hyht", hidden, "#D55E00")
		must(t, chromedp.Do(b.ctx, chromedp.Click(chromedp.CSS(`.legend label:has([value="#D55E00"])`))))
		b.checkLayout(t)
	})
}

func TestPageWithHostileNames(t *testing.T) {
	executable := findBrowser(t)
	const name = `</text></svg><img src=x onerror="document.title=1"><script>document.title=1</script>&amp;`
	quoted, err := json.Marshal(name)
	must(t, err)
	saved, err := os.ReadFile(fixture)
	must(t, err)
	path := filepath.Join(t.TempDir(), "names.json")
	rename := strings.NewReplacer(`"hyht"`, string(quoted), `"read-heavy"`, string(quoted), `"Example CPU"`, string(quoted))
	must(t, os.WriteFile(path, []byte(rename.Replace(string(saved))), 0o666))

	page := write(t, "names.html", 1, "report", path)
	inEachFont(t, executable, func(t *testing.T, b *browser) {
		b.open(t, page)
		b.expect(t, "the fastest map", `all("td")[0].textContent`, name)
		b.expect(t, "the legend", `all(".legend label")[0].textContent.trim()`, name)
		b.expect(t, "the failure", `all(".severe")[0].textContent.includes("mine is not ranked")`, "true")
		b.checkLayout(t)
	})
}
