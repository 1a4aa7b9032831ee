package trace

import (
	"slices"
	"strconv"
	"strings"
)

// arc reads the traces of Megiddo and Modha's ARC paper. A row is a run of blocks.
type arc struct{}

// fits trusts the name .lis, or else a third field of 0 and a fourth that counts the rows.
func (arc) fits(s *source) bool {
	named, last := strings.HasSuffix(s.Name, ".lis"), int64(-1)
	return s.most(func(row string) bool {
		w := words(nil, row, 4)
		if len(w) != 4 || !allIntegers(w...) {
			return false
		}
		request, _ := strconv.ParseInt(w[3], 10, 64)
		counts := last < 0 || request == last+1
		last = request
		return named || len(s.sample) > 2 && w[2] == "0" && counts
	})
}

func (arc) read(s *source, b *builder) error {
	var room [4]string
	return s.eachRow(func(row string) error {
		const layout = "a first block, a number of blocks and two more integers"
		w := words(room[:0], row, 4)
		if len(w) != 4 || !allIntegers(w[2], w[3]) {
			return notARow(row, layout)
		}
		first, errFirst := strconv.ParseUint(w[0], 10, 63)
		blocks, err := strconv.ParseUint(w[1], 10, 63)
		if errFirst != nil || err != nil {
			return notARow(row, layout)
		}
		err = b.expect(blocks)
		for block := first; block < first+blocks && err == nil; block++ {
			err = b.addUnsigned(block, Fetch)
		}
		return err
	})
}

// lirs reads the traces of Jiang and Zhang's LIRS paper.
type lirs struct{}

// lirsMark is a row that is no access.
const lirsMark = "*"

func (lirs) fits(s *source) bool {
	return slices.Contains(s.sample, lirsMark) && !slices.ContainsFunc(s.sample, func(row string) bool { return row != lirsMark && !isInteger(row) })
}

func (lirs) read(s *source, b *builder) error {
	return s.eachRow(func(row string) error {
		switch {
		case row == lirsMark:
			return nil
		case !isInteger(row):
			return notARow(row, "a block's number, or *")
		}
		return b.add(row, Fetch)
	})
}

// address reads UCSD's traces of a program's loads and stores.
type address struct{}

func splitAddress(row string) (key uint64, op Op, ok bool) {
	var room [3]string
	w := words(room[:0], row, 3)
	if len(w) < 3 || w[0] != "l" && w[0] != "s" || !strings.HasPrefix(w[1], "0x") {
		return 0, 0, false
	}
	if op = Load; w[0] == "s" {
		op = Store
	}
	key, err := strconv.ParseUint(w[1][2:], 16, 64)
	return key, op, err == nil
}

func (address) fits(s *source) bool {
	return s.most(func(row string) bool {
		_, _, ok := splitAddress(row)
		return ok
	})
}

func (address) read(s *source, b *builder) error {
	return s.eachRow(func(row string) error {
		key, op, ok := splitAddress(row)
		if !ok {
			return notARow(row, "l or s, an address and a count")
		}
		return b.addUnsigned(key, op)
	})
}
