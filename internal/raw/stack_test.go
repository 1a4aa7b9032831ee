package raw

import (
	"math"
	"testing"
)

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

type (
	mixed struct {
		text    string
		held    any
		none    error
		numbers [2]complex64
		flag    bool
		small   int8
		large   uint64
		zero    float32
		pointer *int
		_       int
	}
	inner struct{ text string }
)

func TestDetachCopiesWhatIsOnTheStack(t *testing.T) {
	bytes := []byte("text")
	key := mixed{string(bytes), inner{string(bytes)}, nil, [2]complex64{1i, 2}, true, -1, 1 << 63, float32(math.Copysign(0, -1)), global, 0}
	detached, ok := Detach(key)
	if !ok || detached != key {
		t.Fatalf("got %v, %v", detached, ok)
	}
	held := detached.held.(inner)
	if OnStack(Erase(&detached.text)) || OnStack(Erase(&detached.held).At(wordSize)) || OnStack(Erase(&held.text)) {
		t.Error("a part is still on the stack")
	}
}

func TestDetachRefusesWhatHasNoEqual(t *testing.T) {
	if _, ok := Detach[any]([]int{1}); ok {
		t.Error("a slice was detached")
	}
	var local int
	if _, ok := Detach([1]any{&local}); ok == knowsStack {
		t.Errorf("a pointer to a local variable gave %v", ok)
	}
}
