package browser_test

import (
	"fmt"
	"html"
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"codeberg.org/go-fonts/dejavu/dejavusans"
	"codeberg.org/go-fonts/dejavu/dejavusansbold"
	"codeberg.org/go-fonts/dejavu/dejavusansmono"
	"codeberg.org/go-fonts/dejavu/dejavusansmonobold"
	"codeberg.org/go-fonts/liberation/liberationsansbold"
	"codeberg.org/go-fonts/liberation/liberationsansregular"
)

// A font is the only one on some reader's machine.
type font struct {
	name          string
	regular, bold []byte
	widthOfN      string // in thousandths of an em, which tells the fonts apart
}

// The pictures are laid out for the first. The second is a seventh wider, and is all that a bare Debian has.
var fonts = []font{
	{"Liberation", liberationsansregular.TTF, liberationsansbold.TTF, "556"},
	{"DejaVu", dejavusans.TTF, dejavusansbold.TTF, "634"},
	{"monospace", dejavusansmono.TTF, dejavusansmonobold.TTF, "602"},
}

// install hides every other font from the browsers that the test starts.
func (f font) install(t *testing.T) {
	dir := t.TempDir()
	config := fmt.Sprintf("<fontconfig><dir>%[1]s</dir><cachedir>%[1]s/cache</cachedir></fontconfig>", html.EscapeString(dir))
	for name, content := range map[string][]byte{"regular.ttf": f.regular, "bold.ttf": f.bold, "fonts.conf": []byte(config)} {
		must(t, os.WriteFile(filepath.Join(dir, name), content, 0o666))
	}
	t.Setenv("FONTCONFIG_FILE", filepath.Join(dir, "fonts.conf"))
}

// inEachFont runs test in a browser that has one font, for each font.
func inEachFont(t *testing.T, executable string, test func(*testing.T, *browser)) {
	if runtime.GOOS != "linux" {
		t.Run("system", func(t *testing.T) { test(t, start(t, executable)) })
		t.Run("others", func(t *testing.T) { t.Skip("skipped: only on Linux can a test choose the browser's fonts") })
		return
	}
	for _, f := range fonts {
		t.Run(f.name, func(t *testing.T) {
			f.install(t)
			b := start(t, executable)
			b.expect(t, "the width of an n", `Math.round(Object.assign(new OffscreenCanvas(1, 1).getContext("2d"),
				{font: "1000px Liberation Sans,Arial,Helvetica,sans-serif"}).measureText("n").width)`, f.widthOfN)
			test(t, b)
		})
	}
}
