package chart

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"golang.org/x/text/encoding/charmap"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgpdf"

	"example.com/lockfree/internal/tool/outfile"
)

// WritePDF writes the whole figure as a PDF of one page, with its font embedded.
func (f Figure) WritePDF(w io.Writer) error {
	l := f.layout()
	canvas := vgpdf.New(l.width, l.height)
	l.draw(draw.NewCanvas(westernCanvas{canvas}, l.width, l.height))
	_, err := canvas.WriteTo(w)
	return err
}

// A westernCanvas hands text over in Windows-1252, the only encoding that vgpdf shows rightly.
type westernCanvas struct{ vg.Canvas }

func (c westernCanvas) FillString(f font.Face, at vg.Point, s string) {
	var encoded []byte
	for _, r := range s {
		b, ok := charmap.Windows1252.EncodeRune(r)
		if !ok {
			b = '?'
		}
		encoded = append(encoded, b)
	}
	c.Canvas.FillString(f, at, string(encoded))
}

// Export writes each figure into dir, which it creates if need be, as NAME.svg and NAME.pdf.
// It returns the paths. Whatever a figure's name is, its files stay in dir and replace no other figure's.
func Export(dir string, figures []Figure) (paths []string, err error) {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, err
	}
	taken := map[string]bool{}
	for _, f := range figures {
		name := fileName(f.Name)
		for n := 2; taken[name]; n++ {
			name = fmt.Sprintf("%s-%d", fileName(f.Name), n)
		}
		taken[name] = true
		stem := filepath.Join(dir, name)
		writeSVG := func(w io.Writer) error { _, err := io.WriteString(w, f.SVG()); return err }
		if err := outfile.Write(stem+".svg", writeSVG); err != nil {
			return paths, err
		}
		if err := outfile.Write(stem+".pdf", f.WritePDF); err != nil {
			return paths, err
		}
		paths = append(paths, stem+".svg", stem+".pdf")
	}
	return paths, nil
}

var unsafeInName = regexp.MustCompile(`[^a-z0-9]+`)

func fileName(name string) string {
	name = unsafeInName.ReplaceAllString(strings.ToLower(name), "-")
	if name = strings.Trim(name[:min(len(name), 100)], "-"); name == "" {
		return "figure"
	}
	return name
}
