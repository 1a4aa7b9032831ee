//go:build gc && !purego

package raw

//go:noescape
func prefetchForWrite(a, b *Word)
