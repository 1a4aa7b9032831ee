//go:build !amd64 || race

package raw

const ordered = false
