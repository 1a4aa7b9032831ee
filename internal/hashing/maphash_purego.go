//go:build purego && !go1.27

package hashing

// Under this tag, Go 1.26's maphash.Comparable panics on a nil interface value. It also
// hashes a struct's blank fields, which == ignores.
const faultyMaphash = true
