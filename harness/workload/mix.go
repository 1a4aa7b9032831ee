package workload

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"example.com/lockfree/harness/internal/suggest"
	"example.com/lockfree/internal/tool/number"
)

// Op is a kind of operation.
type Op uint8

const (
	Load            Op = iota // Load
	Insert                    // LoadOrStore
	Store                     // Store, whether or not the key is present
	Overwrite                 // Store on a present key; where the key may be absent, after a Load
	Delete                    // LoadAndDelete
	Compute                   // add one to the value atomically, inserting the key if it is absent
	ReadModifyWrite           // Load and then Store, which is not atomic, as in YCSB
	Range                     // visit every entry
	Snapshot                  // take a snapshot and load one key from it
	Fetch                     // Load, then LoadOrStore on a miss; only in traces
	Toggle                    // Synchrobench's update: Insert until one succeeds, then Delete until one does
	Life                      // make a map of the worker's own, fill it to the size, load each key twice, and drop it
)

var opNames = []string{"load", "insert", "store", "overwrite", "delete", "compute",
	"read-modify-write", "range", "snapshot", "fetch", "toggle", "life"}

// String returns the name that op has in a mix.
func (op Op) String() string {
	if int(op) < len(opNames) {
		return opNames[op]
	}
	return fmt.Sprintf("Op(%d)", uint8(op))
}

// Mix gives the weight of each operation, as in Mix{Load: 90, Store: 10}.
// Weights are divided by their sum.
type Mix map[Op]float64

// parseMix reads a mix such as "load=90,insert=5,delete=5".
func parseMix(text string) (Mix, error) {
	mix := Mix{}
	for _, item := range strings.FieldsFunc(text, func(r rune) bool { return r == ',' || r == ';' }) {
		name, weight, ok := strings.Cut(item, "=")
		if !ok {
			return nil, fmt.Errorf("%.80q is not operation=weight; write decimals with a point, as in load=99.5,store=0.5", item)
		}
		name = strings.ToLower(strings.TrimSpace(name))
		i := slices.Index(opNames, name)
		if i < 0 {
			return nil, suggest.Unknown("operation", name, opNames[:Fetch])
		}
		if _, twice := mix[Op(i)]; twice {
			return nil, fmt.Errorf("%s is given twice", name)
		}
		var err error
		if mix[Op(i)], err = number.Parse(strings.TrimSuffix(strings.TrimSpace(weight), "%")); err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
	}
	return mix, mix.validate()
}

// Has reports whether any of ops has a weight.
func (m Mix) Has(ops ...Op) bool {
	return slices.ContainsFunc(ops, func(op Op) bool { return m[op] > 0 })
}

// Ops returns the operations that have a weight, in the order of their constants.
func (m Mix) Ops() []Op {
	var ops []Op
	for op := range Op(len(opNames)) {
		if m[op] > 0 {
			ops = append(ops, op)
		}
	}
	return ops
}

// Share returns op's part of the whole, from 0 to 1.
func (m Mix) Share(op Op) float64 { return m[op] / m.sum() }

func (m Mix) sum() (sum float64) {
	for _, op := range m.Ops() {
		sum += m[op]
	}
	return sum
}

// String returns the shares in per cent.
func (m Mix) String() string {
	var parts []string
	for _, op := range m.Ops() {
		parts = append(parts, fmt.Sprintf("%.6g%% %s", 100*m.Share(op), op))
	}
	return strings.Join(parts, ", ")
}

func (m Mix) validate() error {
	for op, weight := range m {
		if int(op) >= len(opNames) || op == Fetch {
			return fmt.Errorf("%s cannot be part of a mix", op)
		}
		if !(weight >= 0) {
			return fmt.Errorf("the proportion of %s is %v; it must be zero or more", op, weight)
		}
	}
	if m.sum() == 0 {
		return errors.New("all proportions are zero")
	}
	if math.IsInf(m.sum(), 0) {
		return errors.New("the proportions are too large to add up")
	}
	return nil
}
