package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func runCheck(t *testing.T, args ...string) (status int, output string) {
	var b strings.Builder
	status = run(&console{ctx: t.Context(), args: append([]string{"check"}, args...), stdout: &b, stderr: &b})
	return status, b.String()
}

func TestCheckPrintsACommandThatReplays(t *testing.T) {
	page := filepath.Join(t.TempDir(), "race.html")
	status, first := runCheck(t, "shallowctrie", "--fault", "s1", "--html", page)
	_, replay, _ := strings.Cut(first, "  compare check ")
	if status != exitFault || replay == "" {
		t.Fatalf("exit %d:\n%s", status, first)
	}
	if text, err := os.ReadFile(page); err != nil || !strings.Contains(string(text), `class="lanes"`) {
		t.Errorf("no timeline: %v", err)
	}
	args := strings.Fields(replay)
	if status, again := runCheck(t, args...); status != exitFault || again != first {
		t.Errorf("the replay exited %d:\n%s\nafter:\n%s", status, again, first)
	}
	if status, mended := runCheck(t, "shallowctrie", "--replay", args[len(args)-1]); status != 0 {
		t.Errorf("without the fault, exit %d:\n%s", status, mended)
	}
}

// The first lab tells a student to expect this.
func TestCheckFindsTheLabsRaceWithoutAClone(t *testing.T) {
	t.Chdir(t.TempDir())
	const want = `"failures":[{"allowed":false,"calls":2,"kind":"not linearizable","preemptions":1,"reason":"key 0 is missed: `
	if status, output := runCheck(t, "hyht", "--fault", "H3", "--format", "json"); status != exitFault || !strings.Contains(output, want) {
		t.Errorf("exit %d:\n%s", status, output)
	}
}

func TestCheckNamesBadUsage(t *testing.T) {
	require := func(args, want string) {
		if status, output := runCheck(t, strings.Fields(args)...); status != exitUsage || !strings.Contains(output, want) {
			t.Errorf("check %s: exit %d, want %q in %q", args, status, want, output)
		}
	}
	require("--fault H3", "need one map")
	require("hyht --preemptions 0", "--preemptions")
	require("hyht --budget=-1s", "--budget")
	require("hyht --effort huge", "--effort")
	require("hyht --html no/such/dir/x.html", "x.html")
	require("./nowhere", "no such directory")
	require("hyht --skip Store", "cannot skip")
	require("./nowhere --format json", `{"error":`)
	t.Setenv("PATH", "")
	require("hyht", "needs Go")
}
