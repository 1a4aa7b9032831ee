package update

import (
	"math/rand/v2"
	"runtime"

	"example.com/lockfree/internal/raw"
)

// A Backoff counts the tries of one write. When many cores write one key, each commit
// spoils the tries of all the others, so those that keep losing spread out in time. A pause
// has a fixed bound, and depends on no other goroutine.
type Backoff uint

const (
	// freeTries covers one lost race, or a round that a write needs by itself.
	freeTries = 2

	patientTries = 6

	// longestPause is in steps, and comes to some 160 µs.
	longestPause = 8192
)

// The first pause is up to a few steps for each core, since that many may be rivals.
// Each later one is four times as long.
var firstPause = 4 * min(runtime.NumCPU(), runtime.GOMAXPROCS(0))

// Retry comes before each try but the first.
func (b *Backoff) Retry() {
	if *b++; *b >= freeTries {
		b.pause()
	}
}

// Patient reports whether the write may still give way to one that is unfinished. That one
// may have stopped, so patience lasts only a few tries.
func (b Backoff) Patient() bool { return b < patientTries }

func (b Backoff) pause() {
	raw.Pause(rand.IntN(min(firstPause<<(2*min(b-freeTries, 6)), longestPause)))
}
