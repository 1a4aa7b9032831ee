package spec

import (
	"bytes"
	"compress/flate"
	"encoding/base64"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"maps"
	"slices"
	"strings"
)

// A token is tokenPrefix and then, in base 64, a checksum and a deflated list
// of varints. The prefix is the format's version.
const (
	tokenPrefix = "v1."
	maxDecoded  = 16 << 20
)

var errDamaged = errors.New("the replay token is damaged or cut short: copy the whole of it")

// Token returns the case as one word that is safe in a shell.
func (c Case) Token() string {
	var e encoder
	h := c.Scenario.Hash
	e.put(c.Variant, flag(c.Tolerant)|flag(c.Races)<<1|flag(c.Patient)<<2)
	e.put(c.Scenario.Capacity, flag(c.Scenario.Zero), flag(h.Own), h.Merge, h.Salt, h.Shift, len(h.Table))
	for _, key := range slices.Sorted(maps.Keys(h.Table)) {
		e.put(key, int(int32(h.Table[key]>>32)), int(int32(h.Table[key])))
	}
	e.put(len(c.Scenario.Prefill))
	for _, b := range c.Scenario.Prefill {
		e.op(b.Op)
		e.put(b.Count, b.Keys)
	}
	e.put(len(c.Scenario.Goroutines))
	for _, ops := range c.Scenario.Goroutines {
		e.put(len(ops))
		for _, op := range ops {
			e.op(op)
		}
	}
	e.put(len(c.Switches))
	last := 0
	for _, s := range c.Switches {
		e.put(s.At-last, s.To) // differences repeat in a livelock, and so compress
		last = s.At
	}
	packed := bytes.NewBuffer(binary.BigEndian.AppendUint32(nil, crc32.ChecksumIEEE(e)))
	w, _ := flate.NewWriter(packed, flate.BestCompression) // the level is valid, and a Buffer never fails
	w.Write(e)
	w.Close()
	return tokenPrefix + base64.RawURLEncoding.EncodeToString(packed.Bytes())
}

// ParseToken undoes Token.
func ParseToken(token string) (Case, error) {
	text, ok := strings.CutPrefix(strings.Join(strings.Fields(token), ""), tokenPrefix)
	if !ok {
		return Case{}, fmt.Errorf("a replay token begins with %q", tokenPrefix)
	}
	packed, err := base64.RawURLEncoding.DecodeString(text)
	if err != nil || len(packed) < crc32.Size {
		return Case{}, errDamaged
	}
	data, err := io.ReadAll(io.LimitReader(flate.NewReader(bytes.NewReader(packed[crc32.Size:])), maxDecoded))
	if err != nil || crc32.ChecksumIEEE(data) != binary.BigEndian.Uint32(packed) {
		return Case{}, errDamaged
	}
	d := decoder{rest: data}
	c := d.whole()
	if d.damaged || len(d.rest) > 0 || c.Scenario.Validate() != nil {
		return Case{}, errDamaged
	}
	return c, nil
}

func flag(b bool) int {
	if b {
		return 1
	}
	return 0
}

type encoder []byte

func (e *encoder) put(numbers ...int) {
	for _, n := range numbers {
		*e = binary.AppendVarint(*e, int64(n))
	}
}

func (e *encoder) op(op Op) { e.put(int(op.Kind), op.Map, op.Key, op.Value, op.Old) }

type decoder struct {
	rest    []byte
	damaged bool
}

func (d *decoder) get() int {
	n, size := binary.Varint(d.rest)
	if size <= 0 {
		d.damaged = true
		return 0
	}
	d.rest = d.rest[size:]
	return int(n)
}

// below returns the next number, which must be in [0, limit).
func (d *decoder) below(limit int) int {
	if n := d.get(); 0 <= n && n < limit {
		return n
	}
	d.damaged = true
	return 0
}

func (d *decoder) count() int { return d.below(len(d.rest)) }

func (d *decoder) op() Op {
	return Op{Kind(d.below(int(NumKinds))), d.get(), d.get(), d.get(), d.get()}
}

func (d *decoder) whole() Case {
	c := Case{Variant: d.count()}
	mode := d.get()
	c.Mode = Mode{Tolerant: mode&1 != 0, Races: mode&2 != 0, Patient: mode&4 != 0}
	s := &c.Scenario
	s.Capacity, s.Zero = d.get(), d.get() != 0
	s.Hash = Hash{Own: d.get() != 0, Merge: d.get(), Salt: d.get(), Shift: d.get()}
	for range d.count() {
		if s.Hash.Table == nil {
			s.Hash.Table = make(map[int]uint64)
		}
		key := d.get()
		s.Hash.Table[key] = uint64(uint32(d.get()))<<32 | uint64(uint32(d.get()))
	}
	for range d.count() {
		s.Prefill = append(s.Prefill, Batch{d.op(), d.get(), d.get()})
	}
	s.Goroutines = make([][]Op, d.below(MaxGoroutines+1))
	for g := range s.Goroutines {
		for range d.count() {
			s.Goroutines[g] = append(s.Goroutines[g], d.op())
		}
	}
	at := 0
	for range d.count() {
		at += d.get()
		c.Switches = append(c.Switches, Switch{at, d.below(MaxWithHelpers)})
	}
	return c
}
