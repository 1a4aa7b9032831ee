//go:build unix

package main

import (
	"bufio"
	"io"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"syscall"
	"testing"
)

// asCommand runs the test's own binary as the command, after a shell's prelude, so that
// signals and limits are real.
func asCommand(t *testing.T, prelude, line string) *exec.Cmd {
	if line := os.Getenv("COMPARE_TEST_LINE"); line != "" {
		os.Args = strings.Fields(line)
		main()
	}
	child := exec.CommandContext(t.Context(), "sh", "-c", prelude+` exec "$0" "$1"`, os.Args[0], "-test.run=^"+t.Name()+"$")
	child.Env = append(os.Environ(), "COMPARE_TEST_LINE="+line)
	return child
}

// The trace never ends, so the test would hang if the signal were ignored.
func TestASignalEndsTheReadingOfATrace(t *testing.T) {
	child := asCommand(t, "", "compare run --trace -")
	stdin, err := child.StdinPipe()
	if err == nil {
		err = child.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	io.WriteString(stdin, strings.Repeat("1\n", 1<<20)) // more than a pipe holds, so it is reading
	child.Process.Signal(syscall.SIGTERM)
	if child.Wait(); child.ProcessState.ExitCode() != exitInterrupted {
		t.Error(child.ProcessState)
	}
}

func TestWhatUlimitForbidsIsRefused(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("skipped: only Linux enforces ulimit -v")
	}
	for line, want := range map[string]string{
		"--size 20m":                   "lower --size",
		"--trace - --trace-format arc": "does not fit in this machine's memory; --trace-limit",
	} {
		child := asCommand(t, "ulimit -v 2000000;", "compare run --maps hyht "+line)
		child.Stdin = strings.NewReader("0 400000000 0 0\n")
		if out, _ := child.CombinedOutput(); child.ProcessState.ExitCode() != exitUsage || !strings.Contains(string(out), want) {
			t.Errorf("%s: %v, after %.300s", line, child.ProcessState, out)
		}
	}
}

func TestTwoSignalsTogetherAreOneInterrupt(t *testing.T) {
	child := asCommand(t, "", "compare run --maps hyht --threads 1 --duration 1h")
	stderr, err := child.StderrPipe()
	if err == nil {
		err = child.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	lines := bufio.NewReader(stderr)
	lines.ReadString('\n') // it has begun
	for range 1000 {
		child.Process.Signal(os.Interrupt)
	}
	rest, _ := io.ReadAll(lines)
	if child.Wait(); child.ProcessState.ExitCode() != exitInterrupted {
		t.Errorf("%v, after %q", child.ProcessState, rest)
	}
}
