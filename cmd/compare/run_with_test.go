package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"example.com/lockfree/harness/results"
)

// guestSource is a correct map that prints, and that can be told to misbehave
// once it holds 50 entries.
const guestSource = `package hyht

import (
	"fmt"
	"os"
	"sync"
)

func init() { fmt.Print("hello from the guest") }

type Map[K comparable, V any] struct {
	mu sync.Mutex
	m  map[K]V
}

func New[K comparable, V any]() *Map[K, V] { return &Map[K, V]{m: map[K]V{}} }

func (m *Map[K, V]) Load(k K) (V, bool) {
	m.mu.Lock()
	defer m.mu.Unlock()
	v, ok := m.m[k]
	return v, ok
}

func (m *Map[K, V]) Store(k K, v V) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.m[k] = v; len(m.m) == 50 {
		switch os.Getenv("GUEST") {
		case "panic":
			panic("oops")
		case "crash":
			new(sync.Mutex).Unlock()
		}
	}
}

func (m *Map[K, V]) LoadOrStore(K, V) (V, bool) { panic("unused") }
func (m *Map[K, V]) LoadAndDelete(K) (V, bool)  { panic("unused") }
`

func TestRunWithAUsersMap(t *testing.T) {
	if testing.Short() {
		t.Skip("skipped: it compiles a program")
	}
	root, err := filepath.Abs("../..")
	if err != nil {
		t.Fatal(err)
	}
	inScratch(t, map[string]string{
		"go.mod":      fmt.Sprintf("module student\n\ngo 1.26.0\n\nrequire example.com/lockfree v0.0.0\n\nreplace example.com/lockfree => %q\n", root),
		"mine/map.go": guestSource,
	})
	const line = "run --with ./mine --workload overwrite --size 10,100 --save r.json" + tiny
	for _, test := range []struct {
		guest         string
		status, cells int
		stderr        string
	}{
		{"", 0, 2, "hello from the guest"},
		{"panic", exitFault, 2, "my-hyht on overwrite (int keys, size 100, threads 2) with seed 1: panicked: oops (at map.go:"},
		{"crash", exitFault, 2, "crashed in my-hyht on overwrite (int keys, size 100, threads 2) with seed 1"},
	} {
		t.Setenv("GUEST", test.guest)
		got := runLine(t.Context(), "", line)
		if got.status != test.status || !strings.Contains(got.stderr, test.stderr) || !strings.Contains(got.stdout, "my-hyht") || strings.Contains(got.stdout, "hello") {
			t.Fatalf("%q: got %+v", test.guest, got)
		}
		if cells := savedRun(t, "r.json").Cells; len(cells) != test.cells || cells[0].Result("my-hyht").Status != results.OK {
			t.Errorf("%q: saved %+v", test.guest, cells)
		}
		if unranked := strings.Contains(got.stdout, "my-hyht is not ranked"); unranked != (test.guest != "") {
			t.Errorf("%q: the report is\n%s", test.guest, got.stdout)
		}
	}

	// The other maps have yet to finish the cell of the crash.
	got := runLine(t.Context(), "", line+" --resume")
	if last := savedRun(t, "r.json").Cells[1]; got.status != exitFault || len(last.Results) != 3 || last.Result("my-hyht").Status != results.Panicked {
		t.Errorf("resumed: got %+v, and saved %+v", got, last)
	}

	// The edit also leaves it without keys of [16]byte.
	edited := strings.Replace(guestSource, "func New[K comparable,", "func New[K uint64 | string,", 1)
	if err := os.WriteFile("mine/map.go", []byte(edited), 0o666); err != nil {
		t.Fatal(err)
	}
	if got := runLine(t.Context(), "", line+" --resume"); got.status != exitUsage || !strings.Contains(got.stderr, "was edited") {
		t.Errorf("edited and resumed: got %+v", got)
	}
	got = runLine(t.Context(), "", "run --with ./mine --workload overwrite --size 10 --keys short,uuid --values struct --save r.json"+tiny)
	if cells := savedRun(t, "r.json").Cells; got.status != 0 || cells[0].Result("my-hyht").Status != results.OK || cells[1].Result("my-hyht").Status != results.NotApplicable {
		t.Errorf("other types: got %+v, and saved %+v", got, cells)
	}
}

func TestRunWithMapsThatNeedAdapters(t *testing.T) {
	if testing.Short() {
		t.Skip("skipped: it compiles a program")
	}
	const toys = "../../harness/check/testdata/"
	saved := filepath.Join(t.TempDir(), "r.json")
	got := runLine(t.Context(), "", "run --with "+toys+"odd --with "+toys+"locked --workload churn --keys int,short --size 10 --save "+saved+tiny)
	if got.status != 0 || !strings.Contains(got.stderr, "locked: it has no LoadOrStore") || !strings.Contains(got.stderr, "odd: it maps string to string") {
		t.Fatalf("got %+v", got)
	}
	cells := savedRun(t, saved).Cells
	if cells[0].Result("locked").Status != results.OK || cells[0].Result("odd").Status != results.NotApplicable || cells[1].Result("odd").Status != results.OK {
		t.Errorf("saved %+v", cells)
	}
}
