package instrument

import (
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"example.com/lockfree/internal/tool/gobuild"
)

// sync.Map runs as the code that it is. Its two files in the user's installation of Go are
// made a package, in which these declarations stand for the runtime's private ones.
const syncMapShim = `package sync

import (
	"hash/maphash"
	"math/bits"
	real "sync"
	"unsafe"
)

type (
	Mutex  = real.Mutex
	noCopy struct{}
	abiType struct {
		Hasher func(unsafe.Pointer, uintptr) uintptr
		Elem   struct{ Equal func(a, b unsafe.Pointer) bool }
	}
)

var seed = maphash.MakeSeed()

func abiNoEscape(p unsafe.Pointer) unsafe.Pointer { return p }
func abiTypeOf(any) (t abiType)                   { return t }

// MapType describes map[any]any. The trie takes the high bits of a hash first.
func (t abiType) MapType() abiType {
	t.Hasher = func(key unsafe.Pointer, _ uintptr) uintptr { return uintptr(bits.Reverse(uint(maphash.Comparable(seed, *(*any)(key))))) }
	t.Elem.Equal = func(a, b unsafe.Pointer) bool { return *(*any)(a) == *(*any)(b) }
	return t
}
`

// syncMapImports are the packages that it needs.
var syncMapImports = []string{"sync", "sync/atomic", "hash/maphash", "math/bits"}

// syncMap returns that package, and its files. Source is this module's directory, and std that of package sync.
func syncMap(source, std string) (gobuild.Package, map[string][]byte, error) {
	pkg := gobuild.Package{ImportPath: syncMapPath, Dir: filepath.Join(source, "harness", "check", "inject", "syncmap"),
		GoFiles: []string{"shim.go", "map.go", "hashtriemap.go"}, Module: &gobuild.Module{GoVersion: "1.26"}}
	texts := map[string][]byte{filepath.Join(pkg.Dir, "shim.go"): []byte(syncMapShim)}
	private := strings.NewReplacer(`"internal/abi"`, "", `"internal/goarch"`, "", `isync "internal/sync"`, "",
		"isync.", "", "abi.", "abi", "goarch.PtrSize", strconv.Itoa(strconv.IntSize/8))
	for _, name := range []string{filepath.Join(std, "map.go"), filepath.Join(std, "..", "internal", "sync", "hashtriemap.go")} {
		text, err := os.ReadFile(name)
		if err != nil {
			return pkg, nil, err
		}
		texts[filepath.Join(pkg.Dir, filepath.Base(name))] = []byte(private.Replace(string(text)))
	}
	return pkg, texts, nil
}
