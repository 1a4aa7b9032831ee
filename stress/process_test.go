package stress

import (
	"bytes"
	"context"
	"flag"
	"os"
	"os/exec"
	"regexp"
	"testing"
	"time"
)

var child = flag.String("child", "", "the name of the test that a parent process started this one for")

// inProcesses runs test in two processes of its own, one kept to a single core and one not.
// The collector's settings and the cores can be chosen only when a process starts, and a
// fault here ends the process.
func inProcesses(t *testing.T, godebug string, test func(*testing.T)) {
	for _, cores := range []string{"one-core", "several-cores"} {
		t.Run(cores, func(t *testing.T) {
			switch {
			case *child == t.Name():
				test(t)
			case *child != "":
			case cores == "one-core":
				runChild(t, godebug, "taskset", "-c", firstCore(t), os.Args[0])
			default:
				runChild(t, godebug, os.Args[0])
			}
		})
	}
}

func runChild(t *testing.T, godebug string, command ...string) {
	command = append(command, "-child="+t.Name(), "-test.v")
	for _, name := range []string{"effort", "test.run", "test.skip"} {
		command = append(command, "-"+name+"="+flag.Lookup(name).Value.String())
	}
	// A process with a damaged heap can hang where no timer of its own fires.
	ctx := t.Context()
	if deadline, ok := t.Deadline(); ok {
		var cancel func()
		ctx, cancel = context.WithTimeout(ctx, time.Until(deadline)*9/10)
		defer cancel()
	}
	cmd := exec.CommandContext(ctx, command[0], command[1:]...)
	cmd.Env = append(cmd.Environ(), "GODEBUG=clobberfree=1,"+godebug+","+os.Getenv("GODEBUG"))
	out, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%.20000s", err, out[max(bytes.LastIndex(out, []byte("=== RUN")), 0):])
	}
	if !bytes.Contains(out, []byte("--- PASS: "+t.Name()+"/")) {
		t.Error("the process tested no kind of subject; is -run misspelt?")
	}
}

// firstCore returns a core that this process may use. A container need not have core 0.
func firstCore(t *testing.T) string {
	status, _ := os.ReadFile("/proc/self/status") // only Linux has it
	found := regexp.MustCompile(`Cpus_allowed_list:\s*(\d+)`).FindSubmatch(status)
	if _, err := exec.LookPath("taskset"); err != nil || found == nil {
		if os.Getenv("CI") == "true" {
			t.Fatal("keeping a process to one core needs Linux and taskset")
		}
		t.Skip("skipped: keeping a process to one core needs Linux and taskset")
	}
	return string(found[1])
}
