package stress

import (
	"fmt"
	"go/build"
	"slices"
	"testing"
)

func TestOnlyTestedBuildsAreOrdinary(t *testing.T) {
	for _, c := range []struct {
		arch, compiler, tag       string
		minor                     int // of Go's version
		ordinary, prefetch, stack bool
	}{
		{"amd64", "gc", "", 26, true, true, true},
		{"amd64", "gc", "", 27, true, true, true},
		{"amd64", "gc", "", 28, false, true, false},
		{"amd64", "gc", "race", 26, false, true, true},
		{"amd64", "gc", "purego", 26, false, false, false},
		{"amd64", "gccgo", "", 26, false, false, false},
		{"arm64", "gc", "", 26, false, false, true},
		{"arm64", "gc", "purego", 26, false, false, false},
		{"386", "gc", "", 26, false, false, false},
	} {
		context := build.Context{GOOS: "linux", GOARCH: c.arch, Compiler: c.compiler, BuildTags: []string{c.tag}}
		for minor := range c.minor {
			context.ReleaseTags = append(context.ReleaseTags, fmt.Sprintf("go1.%d", minor+1))
		}
		pkg, err := context.ImportDir("../internal/raw", 0)
		if err != nil {
			t.Fatal(err)
		}
		files := append(pkg.GoFiles, pkg.SFiles...)
		for file, want := range map[string]bool{
			"order_amd64.go": c.ordinary, "order_other.go": !c.ordinary,
			"prefetch_amd64.go": c.prefetch, "prefetch_amd64.s": c.prefetch, "prefetch_other.go": !c.prefetch,
			"stack_asm.go": c.stack, "stack_" + c.arch + ".s": c.stack, "stack_other.go": !c.stack,
		} {
			if slices.Contains(files, file) != want {
				t.Errorf("%+v: whether %s is built should be %v", c, file, want)
			}
		}
	}
}
