package instrument

import (
	"bytes"
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// Edit replaces the one place in a file that reads Old, spacing aside.
type Edit struct{ File, Old, New string }

// Apply returns the edited text of the files in dir that the edits name, by
// absolute name. The lines after an edit keep their numbers.
func Apply(dir string, edits []Edit) (map[string][]byte, error) {
	texts, patches := make(map[string][]byte), make(map[string][]patch)
	for _, e := range edits {
		name := filepath.Join(dir, e.File)
		text, err := os.ReadFile(name)
		if err != nil {
			return nil, err
		}
		words := strings.Fields(regexp.QuoteMeta(e.Old))
		found := regexp.MustCompile(strings.Join(words, `\s+`)).FindAllIndex(text, -1)
		if len(found) != 1 {
			return nil, fmt.Errorf("an edit no longer applies: %s has %q in %d places, and must have it in one", name, e.Old, len(found))
		}
		start, end := found[0][0], found[0][1]
		resume := fmt.Sprintf("/*line %s:%d*/", filepath.ToSlash(name), 1+bytes.Count(text[:end], []byte("\n")))
		texts[name], patches[name] = text, append(patches[name], patch{start, end, e.New + resume})
	}
	for name, text := range texts {
		texts[name] = applyPatches(text, patches[name])
	}
	return texts, nil
}

// patch replaces the bytes from start up to end.
type patch struct {
	start, end int
	text       string
}

func applyPatches(text []byte, patches []patch) []byte {
	slices.SortStableFunc(patches, func(a, b patch) int { return cmp.Or(a.start-b.start, a.end-b.end) })
	var out []byte
	done := 0
	for _, p := range patches {
		out = append(append(out, text[done:p.start]...), p.text...)
		done = p.end
	}
	return append(out, text[done:]...)
}
