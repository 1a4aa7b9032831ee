package trace

import (
	"bytes"
	"encoding/binary"
	"hash/maphash"
)

// batchSize is the number of keys whose cache misses an index overlaps.
const batchSize = 256

// A batch is keys, end to end.
type batch struct {
	text []byte
	ends []int
}

func (b *batch) endKey() { b.ends = append(b.ends, len(b.text)) }

// An index numbers distinct keys, by linear probing. With a built-in map, the cache misses
// of a large trace take several times as long as all the rest of reading it. It is not one
// of this module's maps, so that an edit to those cannot change what they are measured on.
type index struct {
	seed  maphash.Seed
	slots []slot
	pages [][]byte // of records: a key's number and length, in four bytes each, and its text
	count uint32
	sink  uint64 // keeps the compiler from dropping reads that only start a cache miss
}

// A slot has a key's tag above the address of its record, plus one. Zero is empty.
type slot uint64

const (
	pageBits    = 20
	addressBits = 40
	addressMask = 1<<addressBits - 1
	recordHead  = 8
)

func newIndex() *index { return &index{seed: maphash.MakeSeed(), slots: make([]slot, 4*batchSize)} }

// number appends the number of each key of a batch, which it empties.
func (x *index) number(b *batch, numbers []uint32) []uint32 {
	if 3*(int(x.count)+len(b.ends)) > 2*len(x.slots) {
		x.grow()
	}
	var hashes [batchSize]uint64
	start, mask := 0, uint64(len(x.slots)-1)
	for i, end := range b.ends {
		hashes[i], start = maphash.Bytes(x.seed, b.text[start:end]), end
	}
	var found [batchSize]slot
	for i, hash := range hashes[:len(b.ends)] {
		found[i] = x.slots[hash&mask]
	}
	for _, s := range found[:len(b.ends)] {
		if s != 0 {
			x.sink += uint64(x.record(s)[0])
		}
	}
	start = 0
	for i, end := range b.ends {
		numbers, start = append(numbers, x.findOrAdd(hashes[i], b.text[start:end])), end
	}
	b.text, b.ends = b.text[:0], b.ends[:0]
	return numbers
}

func (x *index) record(s slot) []byte {
	address := s&addressMask - 1
	return x.pages[address>>pageBits][address%(1<<pageBits):]
}

func keyOf(record []byte) []byte {
	return record[recordHead:][:binary.LittleEndian.Uint32(record[4:])]
}

func (x *index) findOrAdd(hash uint64, key []byte) uint32 {
	mask, tag := uint64(len(x.slots)-1), slot(hash)&^addressMask
	for ; x.slots[hash&mask] != 0; hash++ {
		if s := x.slots[hash&mask]; s&^addressMask == tag {
			if record := x.record(s); bytes.Equal(keyOf(record), key) {
				return binary.LittleEndian.Uint32(record)
			}
		}
	}
	if len(x.pages) == 0 || len(x.pages[len(x.pages)-1])+recordHead+len(key) > 1<<pageBits {
		x.pages = append(x.pages, make([]byte, 0, 1<<pageBits))
	}
	last := len(x.pages) - 1
	x.slots[hash&mask] = tag | slot(last)<<pageBits + slot(len(x.pages[last])) + 1
	page := binary.LittleEndian.AppendUint32(x.pages[last], x.count)
	x.pages[last] = append(binary.LittleEndian.AppendUint32(page, uint32(len(key))), key...)
	x.count++
	return x.count - 1
}

// grow hashes the keys again, a batch at a time, so that those cache misses overlap too.
func (x *index) grow() {
	x.slots = make([]slot, 2*len(x.slots))
	mask := uint64(len(x.slots) - 1)
	for number, page := range x.pages {
		for at := 0; at < len(page); {
			var hashes, addresses [batchSize]uint64
			n := 0
			for ; n < batchSize && at < len(page); n++ {
				key := keyOf(page[at:])
				hashes[n], addresses[n] = maphash.Bytes(x.seed, key), uint64(number)<<pageBits+uint64(at)+1
				at += recordHead + len(key)
			}
			for _, hash := range hashes[:n] {
				x.sink += uint64(x.slots[hash&mask])
			}
			for i, hash := range hashes[:n] {
				place := hash
				for x.slots[place&mask] != 0 {
					place++
				}
				x.slots[place&mask] = slot(hash&^addressMask | addresses[i])
			}
		}
	}
}

// peakBytes returns the most memory that the index may take: the next table with all the
// earlier ones, and the pages with the copies that keys makes.
func (x *index) peakBytes() uint64 {
	return 4*8*uint64(len(x.slots)) + 2*uint64(len(x.pages))<<pageBits + 16*uint64(x.count)
}

// keys returns the keys, in the order of their numbers.
func (x *index) keys() []string {
	keys := make([]string, 0, x.count)
	for _, page := range x.pages {
		for text, at := string(page), 0; at < len(page); {
			end := at + recordHead + len(keyOf(page[at:]))
			keys, at = append(keys, text[at+recordHead:end]), end
		}
	}
	return keys
}
