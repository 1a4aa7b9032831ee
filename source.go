package lockfree

import (
	"embed"

	"example.com/lockfree/internal/tool/source"
)

// Only this package can embed the module, since a pattern cannot reach above its own
// directory. The linker leaves the files out of any program that does not call Source.
//
//go:embed *.go go.mod go.sum cachetrie harness hyht internal quadprobe shallowctrie
var files embed.FS

// Source is for the compare command, which builds users' maps against this module's source.
// Its argument has an internal type, and it is not part of the API.
func Source(tree *source.Tree) { tree.FS = files }
