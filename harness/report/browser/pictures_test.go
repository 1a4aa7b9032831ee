package browser_test

import (
	"path/filepath"
	"strings"
	"testing"
)

// checkText looks at the text of every SVG on the page.
func (b *browser) checkText(t *testing.T, where string) {
	t.Helper()
	// In a condition, a is the text's rectangle. A line's rectangle is much higher than its letters,
	// so text touches only what reaches into the middle third of it.
	none := func(what, condition string) {
		t.Helper()
		b.expect(t, what+where, `all("text").filter(text => {
			const rect = e => e.getBoundingClientRect(), a = rect(text), svg = text.ownerSVGElement
			const leaves = b => a.left < b.left-1 || a.right > b.right+1 || a.top < b.top-1 || a.bottom > b.bottom+1
			const touches = b => a.left < b.right-1 && a.right > b.left+1 && a.top+a.height/3 < b.bottom && a.bottom-a.height/3 > b.top
			const near = selector => [...svg.querySelectorAll(selector)].filter(e => e != text).map(rect).filter(touches)
			return `+condition+`
		}).map(text => text.textContent)`, "")
	}
	b.expect(t, "any text"+where, `all("text").length > 0`, "true")
	none("text outside its picture, or under 8 pixels high", `leaves(rect(svg)) || a.height < 8`)
	none("text on other text", `near("text").length > 0`)
	none("text across the edge of a drawing's box", `near("path[d$='Z'][stroke]").some(leaves)`)
}

func TestPictures(t *testing.T) {
	executable := findBrowser(t)
	var paths []string
	for _, name := range []string{"cachetrie", "shallowctrie", "hyht", "quadprobe"} {
		paths = append(paths, write(t, name+".svg", 0, "draw", name),
			write(t, name+"-crowded.svg", 0, "draw", name, "0..20", "0x10000", "0x1000", "0x2000", "load:0", "0xffffffffffffffff=18446744073709551615"))
	}
	charts := t.TempDir()
	write(t, "report.md", 0, "report", filepath.Join(root, "results", "all.json"), "--charts", charts)
	write(t, "theory.md", 0, "theory", "--size", "100,1k", "--charts", charts)
	for _, pattern := range []string{filepath.Join(charts, "*.svg"), root + "/docs/img/*.svg", root + "/results/*.svg"} {
		pattern, err := filepath.Abs(pattern)
		must(t, err)
		found, err := filepath.Glob(pattern)
		if len(found) == 0 {
			t.Fatalf("found no %s; error %v", pattern, err)
		}
		paths = append(paths, found...)
	}
	inEachFont(t, executable, func(t *testing.T, b *browser) {
		for _, path := range paths {
			b.open(t, path)
			b.checkText(t, " in "+path)
			b.screenshot(t, strings.TrimSuffix(filepath.Base(path), ".svg"))
		}
	})
}
