package raw

import (
	"strings"
	"testing"
)

// Each string lies between bytes that differ from the other's, so a read beyond either end shows too.
func TestPiecesCoverEveryByteAndNoOther(t *testing.T) {
	for n := LeastShort; n <= MostMedium; n++ {
		same := SameMedium
		if n <= MostShort {
			same = func(a, b string) bool {
				equal := SameShort(a, b)
				if len(a) == len(b) && equal != (pack(Ends(a)) == pack(Ends(b))) {
					t.Errorf("the ends of %q and %q disagree with their bytes", a, b)
				}
				return equal
			}
		}
		text := strings.Repeat("x", n)
		a := ("(" + text + ")")[1 : 1+n]
		if !same(a, a) || !same(a, ("[" + text + "]")[1:1+n]) || same(a[:n-1], a) {
			t.Errorf("%d bytes are compared wrongly with themselves", n)
		}
		for i := range n {
			if same(a, text[:i]+"y"+text[i+1:]) {
				t.Errorf("byte %d of %d is not compared", i, n)
			}
		}
	}
}
