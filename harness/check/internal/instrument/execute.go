package instrument

import (
	"bytes"
	"context"
	"encoding/gob"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"example.com/lockfree/harness/check/internal/spec"
)

// Execute has an instrumented program carry out a job. If the map brings the program down, crash says how.
func Execute[Job, Result any](ctx context.Context, executable string, job Job, result *Result, environment ...string) (crash string, err error) {
	var order bytes.Buffer
	if err := gob.NewEncoder(&order).Encode(job); err != nil {
		return "", err
	}
	output, err := os.CreateTemp(filepath.Dir(executable), "result-")
	if err != nil {
		return "", err
	}
	defer output.Close()
	var stderr tail
	cmd := exec.CommandContext(ctx, executable, output.Name())
	cmd.Stdin, cmd.Stderr, cmd.Env = &order, &stderr, append(cmd.Environ(), environment...)
	err = cmd.Run()
	var exit *exec.ExitError
	switch {
	case ctx.Err() != nil:
		return "", ctx.Err()
	case errors.As(err, &exit) && exit.ExitCode() == spec.RefusedStatus:
		return "", errors.New(stderr.lastLine())
	case exit != nil:
		return "the program crashed: " + stderr.cause(exit), nil
	case err == nil && gob.NewDecoder(output).Decode(result) != nil:
		return "", errors.New("it ended the program before the work was done")
	}
	return "", err
}

// tail keeps the end of what is written to it. A map that logs each call
// writes gigabytes in a search.
type tail []byte

func (t *tail) Write(p []byte) (int, error) {
	const keep = 1 << 18
	if *t = append(*t, p...); len(*t) > 2*keep {
		*t = slices.Delete(*t, 0, len(*t)-keep)
	}
	return len(p), nil
}

func (t tail) lastLine() string {
	text := strings.TrimSpace(string(t))
	return text[strings.LastIndexByte(text, '\n')+1:]
}

// cause returns the line in which the Go runtime says why it gave up.
func (t tail) cause(exit error) string {
	for line := range strings.Lines(string(t)) {
		if strings.HasPrefix(line, "fatal error: ") || strings.HasPrefix(line, "panic: ") {
			return strings.TrimSpace(line)
		}
	}
	return strings.TrimSpace(exit.Error() + " " + t.lastLine())
}
