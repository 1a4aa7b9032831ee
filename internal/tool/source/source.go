// Package source has the type through which the root package hands out the module's files.
package source

import "io/fs"

// A Tree is the part of the module that a user's map is built against.
type Tree struct{ fs.FS }
