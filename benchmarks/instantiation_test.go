package benchmarks

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

// pairs have different shapes, so the compiler makes a copy of a map's generic code for each.
var pairs = []string{
	"int, int", "string, int", "int32, string", "uint16, float64", "string, []byte", "[16]byte, *int", "any, any",
	"float64, bool", "string, string", "struct{ a int; b int }, int", "int64, [20]int", "*int, struct{}", "uint32, uint32",
}

// BenchmarkInstantiation reports what each further pair of types adds to a program that loads, stores,
// deletes and walks: the processor time of a build whose imports are cached, and the size of the binary.
func BenchmarkInstantiation(b *testing.B) {
	for _, m := range []struct{ name, path, constructor string }{
		{"hyht", "example.com/lockfree/hyht", "New"},
		{"quadprobe", "example.com/lockfree/quadprobe", "New"},
		{"cachetrie", "example.com/lockfree/cachetrie", "New"},
		{"shallowctrie", "example.com/lockfree/shallowctrie", "New"},
		{"xsync4", "github.com/puzpuzpuz/xsync/v4", "NewMap"},
	} {
		b.Run(m.name, func(b *testing.B) {
			var times []time.Duration
			var bytes int64
			for range 5 {
				oneTime, oneSize := build(b, m.path, m.constructor, pairs[:1])
				allTime, allSize := build(b, m.path, m.constructor, pairs)
				times, bytes = append(times, allTime-oneTime), allSize-oneSize
			}
			slices.Sort(times)
			further := float64(len(pairs) - 1)
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(times[len(times)/2].Seconds()*1e3/further, "ms/pair")
			b.ReportMetric(float64(bytes)/1e3/further, "KB/pair")
		})
	}
}

func build(b *testing.B, path, constructor string, pairs []string) (took time.Duration, size int64) {
	var text strings.Builder
	fmt.Fprintf(&text, "package main\nimport m %q\nconst uncached = %d\nfunc main() {\n", path, time.Now().UnixNano())
	for _, pair := range pairs {
		key, value, _ := strings.Cut(pair, ", ")
		fmt.Fprintf(&text, `{
			type K = %s; type V = %s
			var k K; var v V
			x := m.%s[K, V]()
			x.Store(k, v); x.Load(k); x.LoadOrStore(k, v); x.Delete(k)
			x.Range(func(K, V) bool { return true })
		}
		`, key, value, constructor)
	}
	source, binary := filepath.Join(b.TempDir(), "main.go"), filepath.Join(b.TempDir(), "main")
	if err := os.WriteFile(source, []byte(text.String()+"}"), 0o600); err != nil {
		b.Fatal(err)
	}
	command := exec.Command("go", "build", "-o", binary, source)
	if out, err := command.CombinedOutput(); err != nil {
		b.Fatalf("%v\n%s", err, out)
	}
	info, err := os.Stat(binary)
	if err != nil {
		b.Fatal(err)
	}
	return command.ProcessState.UserTime(), info.Size()
}
