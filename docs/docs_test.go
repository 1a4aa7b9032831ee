// Package docs_test runs the commands and the code in the manual, and follows its links.
package docs_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

var (
	fenced   = regexp.MustCompile("(?ms)^```(\\w*)\n(.*?)^```$")
	link     = regexp.MustCompile(`\]\(([^)#]*)(?:#([^)]*))?\)`)
	heading  = regexp.MustCompile(`(?m)^#+ (.*)$`)
	exitsOne = regexp.MustCompile(`(?m)^(.*?) *# exits 1$`)
	longRun  = regexp.MustCompile(`(?m)^compare run [^\\\n]*$`)
	quoted   = regexp.MustCompile("`([^`]+)`")
	traced   = regexp.MustCompile(`(?m)^\+ .*`)
	testName = regexp.MustCompile(`func (Test\w+)`)
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func pages() []string { return append(must(filepath.Glob("*.md")), "../README.md") }

func TestLinksLeadSomewhere(t *testing.T) {
	for _, page := range pages() {
		prose := fenced.ReplaceAllString(string(must(os.ReadFile(page))), "")
		for _, found := range link.FindAllStringSubmatch(prose, -1) {
			target, anchor := page, found[2]
			if strings.HasPrefix(found[1], "https://") {
				continue
			} else if found[1] != "" {
				target = filepath.Join(filepath.Dir(page), found[1])
			}
			if _, err := os.Stat(target); err != nil {
				t.Errorf("%s: %v", page, err)
			} else if anchor != "" && !anchors(target)[anchor] {
				t.Errorf("%s: %s has no heading #%s", page, target, anchor)
			}
		}
	}
}

func anchors(page string) map[string]bool {
	set := map[string]bool{}
	punctuation := regexp.MustCompile(`[^\w\- ]`)
	for _, found := range heading.FindAllStringSubmatch(string(must(os.ReadFile(page))), -1) {
		set[strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(found[1]), ""), " ", "-")] = true
	}
	return set
}

// A page's blocks run in order as one shell script, in an empty module that
// requires this one:
//
//	sh     every line, which must exit 0 unless it ends in "# exits 1"; make only plans
//	go     a program is run; a test is run on the starter map
//	text   output, and runs too long for a test, whose flags are tried with --dry-run
func TestCommandsAndCodeRun(t *testing.T) {
	if _, err := exec.LookPath("sh"); err != nil && os.Getenv("CI") != "true" {
		t.Skip("skipped: the manual's commands need a POSIX shell")
	}
	root, bin := must(filepath.Abs("..")), t.TempDir()
	if out, err := exec.Command("go", "build", "-o", bin, "../cmd/compare").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	for _, page := range pages() {
		t.Run(filepath.Base(page), func(t *testing.T) {
			t.Parallel()
			shell := exec.Command("sh", "-e", "-x", "-c", script(string(must(os.ReadFile(page)))))
			shell.Dir = t.TempDir()
			shell.Env = append(shell.Environ(), "ROOT="+root, "PATH="+bin+string(os.PathListSeparator)+os.Getenv("PATH"))
			out, err := shell.CombinedOutput()
			if err != nil {
				t.Fatalf("%v\n%s", err, out)
			}
			requireExpected(t, string(must(os.ReadFile(page))), string(out))
		})
	}
}

// requireExpected looks in the output of each block of commands for the `quoted` words of the
// paragraph after it that begins with "Expect".
func requireExpected(t *testing.T, page, output string) {
	for i, span := range fenced.FindAllStringSubmatchIndex(page, -1) {
		paragraph, _, _ := strings.Cut(strings.TrimSpace(page[span[1]:]), "\n\n")
		if page[span[2]:span[3]] != "sh" || !strings.HasPrefix(paragraph, "**Expect**") {
			continue
		}
		_, printed, _ := strings.Cut(output, fmt.Sprintf("+ : block %d\n", i))
		printed, _, _ = strings.Cut(printed, "+ : block")
		printed = strings.Join(strings.Fields(traced.ReplaceAllString(printed, "")), " ")
		for _, words := range quoted.FindAllStringSubmatch(paragraph, -1) {
			if !strings.Contains(printed, words[1]) {
				t.Errorf("a student is to expect %q, and gets\n%s", words[1], printed)
			}
		}
	}
}

const prelude = `
make() { command make -n -C "$ROOT" "$@"; }
mkdir work && cd work
printf 'module work\ngo 1.26.0\nrequire example.com/lockfree v0.0.0\nreplace example.com/lockfree => "%s"\n' "$ROOT" >go.mod
`

func script(page string) string {
	text := prelude
	for i, found := range fenced.FindAllStringSubmatch(page, -1) {
		switch language, body := found[1], found[2]; {
		case language == "sh":
			text += fmt.Sprintf(": block %d\n", i) + exitsOne.ReplaceAllString(body, `status=0; $1 || status=$$?; test $$status = 1`)
		case language == "go" && strings.Contains(body, "package main"):
			text += fmt.Sprintf("mkdir code%d\ncat >code%[1]d/main.go <<'END'\n%sEND\ngo run ./code%[1]d\n", i, body)
		case language == "go":
			text += fmt.Sprintf("compare new ../code%d\ncat >../code%[1]d/manual_test.go <<'END'\n%sEND\n", i, body)
			text += fmt.Sprintf("(cd ../code%d && go test -run '^%s$')\n", i, testName.FindStringSubmatch(body)[1])
		case language == "text":
			for _, line := range longRun.FindAllString(body, -1) {
				if !strings.Contains(line, "--with") {
					text += line + " --dry-run\n"
				}
			}
		}
	}
	return text
}
