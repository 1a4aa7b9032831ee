//go:build !race

package raw

// ordered says that the processor keeps ordinary loads in order, and ordinary
// stores too. The schedule checker swaps this file for one that says otherwise.
const ordered = true
