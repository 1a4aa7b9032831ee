package check

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"example.com/lockfree/harness/check/internal/instrument"
	"example.com/lockfree/harness/check/internal/spec"
)

// build compiles one program for the variants at full scale, and one for the rest.
func (t *target) build(ctx context.Context) error {
	for _, scaled := range []bool{false, true} {
		variants := slices.DeleteFunc(slices.Clone(t.variants), func(v *variant) bool { return v.scaled != scaled })
		if len(variants) == 0 {
			continue
		}
		subject := instrument.Subject{ImportPaths: []string{t.importPath}, Edits: t.fault}
		if scaled {
			subject.Edits = slices.Concat(t.fault, t.scaling)
		}
		program, executable, err := t.compile(ctx, subject, t.mainFile(variants))
		if err != nil {
			return err
		}
		for _, v := range variants {
			v.program, v.executable = program, executable
		}
	}
	return nil
}

// compile goes without the search for data races, if only that stops it.
func (t *target) compile(ctx context.Context, subject instrument.Subject, main []byte) (*instrument.Program, string, error) {
	program, err := instrument.Rewrite(ctx, t.workspace, subject)
	if err != nil {
		return nil, "", err
	}
	executable, err := t.workspace.Build(ctx, main, program.Overlay)
	switch {
	case err == nil:
		return program, executable, nil
	case subject.NoRaces != "" || ctx.Err() != nil:
		return nil, "", fmt.Errorf("it does not compile once it is rewritten for the scheduler:\n%w", err)
	}
	lines := strings.Split(err.Error(), "\n")
	subject.NoRaces = "it does not compile once its plain accesses are instrumented: " + lines[min(1, len(lines)-1)]
	return t.compile(ctx, subject, main)
}

func (t *target) mainFile(variants []*variant) []byte {
	text := fmt.Appendf(nil, "package main\nimport %q\n", instrument.DriverPath)
	if t.generated == nil {
		text = fmt.Appendf(text, "import subject %q\n", t.importPath)
	} else {
		text = append(text, t.generated.Imports()+t.generated.Adapters()...)
	}
	text = append(text, "func main() { driver.Main(map[int]func() driver.Subject{\n"...)
	for _, v := range variants {
		text = fmt.Appendf(text, "%d: %s,\n", v.number, v.subject)
	}
	return append(text, "})}\n"...)
}

// run has a variant's program carry out the job.
func (t *target) run(ctx context.Context, v *variant, job spec.Job) (*spec.Result, error) {
	job.Variant, job.Traits, job.Dirs, job.Wrappers = v.number, t.traits, v.program.Dirs, v.program.Wrappers
	job.Races = v.program.NoRaces == ""
	job.Plan.Large = job.Plan.Large && !v.scaled
	result := new(spec.Result)
	switch crash, err := instrument.Execute(ctx, v.executable, job, result); {
	case err != nil:
		return nil, err
	case crash != "":
		result.Failures = []*spec.Failure{{Fault: spec.Panic, Reason: crash}}
	case result.Error != "":
		return nil, errors.New(result.Error)
	}
	return result, nil
}
