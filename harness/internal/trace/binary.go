package trace

import (
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strings"
)

// eachRecord calls parse with each record of a binary file.
func (s *source) eachRecord(size int, parse func(record []byte) error) error {
	for block := make([]byte, size<<12); ; {
		n, err := io.ReadFull(s, block)
		for record := range slices.Chunk(block[:n-n%size], size) {
			if err := parse(record); err != nil {
				return err
			}
		}
		switch {
		case err == nil:
		case err != io.EOF && err != io.ErrUnexpectedEOF:
			return s.cite(err)
		case n%size != 0:
			return fmt.Errorf("%s: %d bytes are left over after the last record of %d; the file is truncated, or in another --trace-format", s.Path, n%size, size)
		default:
			return nil
		}
	}
}

// packed reads signed integers with nothing between them. No content tells their width
// for sure, so only the names of published traces do.
type packed struct {
	size  int
	order binary.ByteOrder
	names *regexp.Regexp
}

var (
	bigEndian, littleEndian binary.ByteOrder = binary.BigEndian, binary.LittleEndian

	cache2kNames = regexp.MustCompile(`^(web07|web12|orm-busy|orm-night)\.trace(\.bin)?$`)
	cordaNames   = regexp.MustCompile(`^(trace_vaultservice(_large)?|(scarab-)?(prods|recs)\.trace(\.\d{8}t\d{6}z)?)$`)
)

func (p packed) fits(s *source) bool { return p.names != nil && p.names.MatchString(s.Name) }

func (p packed) key(record []byte) int64 {
	if p.size == 4 {
		return int64(int32(p.order.Uint32(record)))
	}
	return int64(p.order.Uint64(record))
}

func (p packed) read(s *source, b *builder) error {
	return s.eachRecord(p.size, func(record []byte) error { return b.addSigned(p.key(record), Fetch) })
}

// oracleGeneral reads libCacheSim's little-endian records: a time in 4 bytes, an id in 8,
// a size in 4, and in 8 the number of the next access to that id.
type oracleGeneral struct{}

const oracleRecord = 24

// fits trusts the name, or else next accesses that all lie ahead or are marked as none.
func (oracleGeneral) fits(s *source) bool {
	head := s.Head()
	for i := range len(head) / oracleRecord {
		next := int64(binary.LittleEndian.Uint64(head[i*oracleRecord+16:]))
		if next != -1 && next != math.MaxInt64 && (next <= int64(i) || next > 1<<40) {
			return strings.Contains(s.Name, "oraclegeneral")
		}
	}
	return strings.Contains(s.Name, "oraclegeneral") || len(head)%oracleRecord == 0 && hasLastAccess(head)
}

// hasLastAccess tells records from a run of packed integers that merely rise.
func hasLastAccess(head []byte) bool {
	for record := range slices.Chunk(head, oracleRecord) {
		if next := int64(binary.LittleEndian.Uint64(record[16:])); next == -1 || next == math.MaxInt64 {
			return len(head) > oracleRecord
		}
	}
	return false
}

func (oracleGeneral) read(s *source, b *builder) error {
	return s.eachRecord(oracleRecord, func(record []byte) error {
		return b.addUnsigned(binary.LittleEndian.Uint64(record[4:]), Fetch)
	})
}

// unknownBinary refuses a binary file, and shows how each packed format would begin.
func (s *source) unknownBinary() error {
	var readings strings.Builder
	for _, f := range Formats {
		if p, ok := f.reader.(packed); ok {
			fmt.Fprintf(&readings, "\n  %s:", f.Name)
			for record := range slices.Chunk(s.Head()[:min(len(s.Head())/p.size, 4)*p.size], p.size) {
				fmt.Fprint(&readings, " ", p.key(record))
			}
		}
	}
	return fmt.Errorf("%s: this is binary data, whose layout neither it nor its name makes plain. Give --trace-format, "+
		"and no column: oraclegeneral, or one of these, which would begin%s", s.Path, readings.String())
}
