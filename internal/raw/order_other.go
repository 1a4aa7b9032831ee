//go:build !(amd64 && gc && go1.26 && !go1.28 && !purego && !race)

package raw

// ordered is false in the atomic build, which has no data race.
const ordered = false
