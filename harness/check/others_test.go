package check_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"example.com/lockfree/harness/check"
)

// TestOtherPeoplesMaps checks the packages of the module in the directory others, with the default budget.
func TestOtherPeoplesMaps(t *testing.T) {
	if !*deep {
		t.Skip("it downloads the maps, and takes minutes; use -deep")
	}
	later := t.TempDir()
	goMod, err := os.ReadFile("others/go.mod")
	if err == nil {
		err = os.CopyFS(later, os.DirFS("others"))
	}
	if err == nil {
		err = os.WriteFile(filepath.Join(later, "go.mod"), []byte(strings.Replace(string(goMod), "v4.5.0", "v4.5.1", 1)), 0o600)
	}
	if err != nil {
		t.Fatal(err)
	}
	const passes = "blocking; linearizable in every schedule tried"
	for _, c := range []struct {
		dir  string
		skip []string
		want []string
	}{
		{"./others/xsync4", nil, []string{"not linearizable", "should be absent", "Clear()", "xsync/v4 v4.5.0"}},
		{"./others/xsync3", nil, []string{"not linearizable", "should be absent", "Clear()", "xsync/v3 v3.5.1"}},
		{"./others/haxmap", nil, []string{"key 0 has the wrong value", "LoadOrStore(0, ", "a miss must return the zero value"}},
		{"./others/skipmap", nil, []string{"key 0 is lost", "LoadAndDelete(0)"}},
		{"./others/ctrie", nil, []string{"is missed: B's LoadAndDelete(0) does not find it"}},
		{"./others/orcaman", nil, []string{passes}},
		{"./others/syncmap", nil, []string{passes}},
		{"./others/xsync3", []string{"Clear"}, []string{passes, "Clear: skipped"}},
		{filepath.Join(later, "xsync4"), nil, []string{passes, "xsync/v4 v4.5.1"}},
	} {
		report := run(t, check.Options{Map: c.dir, Skip: c.skip, AllowBlocking: true})
		if t.Logf("\n%v", report); report.Passed() != (c.want[0] == passes) || !report.RacesChecked || !says(report, c.want...) {
			t.Errorf("%s: want %q", c.dir, c.want)
		}
	}
}
