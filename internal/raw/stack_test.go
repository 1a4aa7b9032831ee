package raw

import "testing"

var global = new(int)

func TestOnStack(t *testing.T) {
	if !knowsStack {
		t.Skip("skipped: this build lets keys escape")
	}
	var local [10_000]int // so that the stack has moved
	for i, p := range [...]*int{&local[0], &local[len(local)-1], global, nil} {
		if got := OnStack(Erase(&p)); got != (i < 2) {
			t.Errorf("pointer %d gave %v", i, got)
		}
	}
}

func TestOnlyAValueThatHasAPlaceOfItsOwnIsCopied(t *testing.T) {
	number := 1000
	v := ToInterface(any([2]int{number, number}))
	if !v.Copy(false) || v.Any(false) != [2]int{1000, 1000} || OnStack(Erase(&v.Data)) {
		t.Error("an array was not copied to the heap")
	}
	for i, key := range [...]any{&number, [1]*int{&number}, struct{ p *int }{&number}} {
		if v := ToInterface(key); v.Copy(false) {
			t.Errorf("pointer %d was copied", i)
		}
	}
}
