package lockfree_test

import (
	"fmt"
	"maps"

	"example.com/lockfree"
	"example.com/lockfree/cachetrie"
	"example.com/lockfree/hyht"
	"example.com/lockfree/quadprobe"
	"example.com/lockfree/shallowctrie"
)

// One interface serves all four algorithms, and a seeded hash gives each the
// same shape in every run.
func Example() {
	config := lockfree.Config[string]{Hash: lockfree.WyhashString(1)}
	for _, m := range []lockfree.Map[string, int]{
		hyht.NewWith[string, int](config),
		cachetrie.NewWith[string, int](config),
		shallowctrie.NewWith[string, int](config),
		quadprobe.NewWith[string, int](config),
	} {
		m.Store("answer", 21)
		fmt.Println(m.Compute("answer", func(n int, _ bool) (int, lockfree.Action) { return 2 * n, lockfree.Set }))
	}
	// Output:
	// 42 true
	// 42 true
	// 42 true
	// 42 true
}

func ExampleDeleteFunc() {
	expiries := hyht.New[string, int]()
	expiries.Store("old", 10)
	expiries.Store("new", 30)
	lockfree.DeleteFunc(expiries, func(_ string, expiry int) bool { return expiry < 20 })
	fmt.Println(maps.Collect(expiries.All()))
	// Output: map[new:30]
}
