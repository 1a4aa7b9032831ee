package update

import (
	"math/rand/v2"

	"example.com/lockfree/internal/raw"
)

// A Backoff counts the tries of one write. When many cores write one key, each commit
// spoils the tries of all the others, so those that keep losing spread out in time. A pause
// has a fixed bound, and depends on no other goroutine.
type Backoff uint

const (
	// freeTries covers a lost race or two, and the rounds that a write may need by itself.
	freeTries = 3

	patientTries = 8

	// The pause after those is up to firstPause steps, and doubles up to longestPause.
	firstPause, longestPause = 32, 2048
)

// Retry comes before each try but the first.
func (b *Backoff) Retry() {
	if *b++; *b >= freeTries {
		b.pause()
	}
}

// Patient reports whether the write may still give way to one that is unfinished. That one
// may have stopped, so patience lasts only a few tries.
func (b Backoff) Patient() bool { return b < patientTries }

func (b Backoff) pause() { raw.Pause(rand.IntN(min(firstPause<<min(b-freeTries, 16), longestPause))) }
