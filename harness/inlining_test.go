package harness

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"testing"
)

// Generic code is compiled where it is given its types, and whether its helpers
// are inlined there depends on what that package imports. The difference is
// nearly twofold, so it must favour no map, and users must get the same code.
func TestHelpersAreInlinedWhereMapsAreInstantiated(t *testing.T) {
	if runtime.GOARCH != "amd64" {
		t.Skip("skipped: the inliner's budget is tuned for amd64")
	}
	for _, c := range []struct{ program, function, outOfLine string }{
		{"harness.Maps()", `xsync/v[34]\..*go\.shape.*\.Load$`, `CALL \S*xsync/v[34]\.[a-z]\S*`},
		{"hyht.New[int, int]().Load(1)", `hyht\..*go\.shape.*\.(Load|find)$`, `CALL \S*(raw\.|resize\.|\.Mix\(|shortcut|bucket\))\S*`},
		{`hyht.New[string, int]().Load("")`, `hyht\..*go\.shape.*\.Load$`, `CALL \S*(raw\.|resize\.|\.Short\()\S*`},
		{"quadprobe.New[int, int]().Load(1)", `quadprobe\.(.*go\.shape.*\.Load$|find\[go\.shape)`, `CALL \S*(raw\.|atomic\.|\.Mix\()\S*`},
	} {
		pkg := regexp.MustCompile(`^\w+`).FindString(c.program)
		source, binary := filepath.Join(t.TempDir(), "main.go"), filepath.Join(t.TempDir(), "main")
		text := "package main\nimport \"example.com/lockfree/" + pkg + "\"\nfunc main() { a, _ := " + c.program + "; println(a) }\n"
		if pkg == "harness" {
			text += "func init() { harness.Run(nil, harness.Options{}) }\n" // so that the linker keeps Load
		}
		if err := os.WriteFile(source, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		if out, err := exec.Command("go", "build", "-o", binary, source).CombinedOutput(); err != nil {
			t.Fatalf("%v\n%s", err, out)
		}
		// "go tool objdump" would build a second copy of the standard library.
		listing, err := exec.Command("go", "run", "cmd/objdump", "-s", c.function, binary).Output()
		if err != nil || len(listing) == 0 {
			t.Fatalf("%s: no code for %s: %v", pkg, c.function, err)
		}
		if calls := regexp.MustCompile(c.outOfLine).FindAllString(string(listing), -1); calls != nil {
			t.Errorf("%s: not inlined: %q", pkg, calls)
		}
	}
}
