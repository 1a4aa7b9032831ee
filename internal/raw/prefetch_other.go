//go:build !(amd64 && gc && !purego)

package raw

func prefetchForWrite(a, b *Word) {}
