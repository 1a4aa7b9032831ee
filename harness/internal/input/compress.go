package input

import (
	"bytes"
	"compress/bzip2"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
	"github.com/ulikunitz/xz/lzma"

	"example.com/lockfree/harness/internal/machine"
)

// A compression is known by its magic number, which is matched in hexadecimal.
type compression struct {
	name, suffix string
	magic        *regexp.Regexp
	open         func(r io.Reader, head []byte) (io.Reader, error)
}

var compressions = []compression{
	{"gzip", ".gz", regexp.MustCompile(`^1f8b08`), func(r io.Reader, _ []byte) (io.Reader, error) { return gzip.NewReader(r) }},
	{"zstd", ".zst", regexp.MustCompile(`^(28b52ffd|5.2a4d18)`), openZstd},
	{"xz", ".xz", regexp.MustCompile(`^fd377a585a00`), openXZ},
	{"bzip2", ".bz2", regexp.MustCompile(`^425a683[1-9](3141|1772)`), func(r io.Reader, _ []byte) (io.Reader, error) { return bzip2.NewReader(r), nil }},
	{"lzma", ".lzma", regexp.MustCompile(`^5d0000`), func(r io.Reader, _ []byte) (io.Reader, error) {
		return lzma.ReaderConfig{DictCap: int(largestWindow())}.NewReader(r)
	}},
}

func compressionOf(name string, head []byte) *compression {
	for i, c := range compressions {
		// The magic of lzma is too weak to go by alone.
		if c.magic.MatchString(fmt.Sprintf("%.8x", head)) && (c.name != "lzma" || strings.HasSuffix(name, c.suffix)) {
			return &compressions[i]
		}
	}
	return nil
}

// largestWindow bounds the memory that a file can make its decoder take.
func largestWindow() uint64 { return min(machine.Memory()/4, 1<<31-1) }

func openZstd(r io.Reader, _ []byte) (io.Reader, error) {
	// With a concurrency of 1 it starts no goroutine, and needs no Close.
	return zstd.NewReader(r, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(largestWindow()+1))
}

// openXZ looks at the dictionary size in the first block's header, which the library
// would allocate unasked.
func openXZ(r io.Reader, head []byte) (io.Reader, error) {
	const streamHeader, lzma2Filter = 12, "\x21\x01"
	if len(head) > streamHeader {
		block := head[streamHeader:min(len(head), streamHeader+4*int(head[streamHeader]))]
		if i := bytes.LastIndex(block, []byte(lzma2Filter)); i >= 0 && i+2 < len(block) {
			if size, err := lzma.DecodeDictCap(block[i+2]); err == nil && uint64(size) > largestWindow() {
				return nil, fmt.Errorf("its dictionary of %d MiB is too large for this machine's memory", size>>20)
			}
		}
	}
	return xz.NewReader(r)
}

// decompress runs the decoder on a goroutine of its own, beside whoever parses its output.
func (f *File) decompress(c *compression) (io.Reader, error) {
	explain := func(err error) error {
		if _, ours := errors.AsType[TooLarge](err); ours || err == nil {
			return err
		}
		if errors.Is(err, io.ErrUnexpectedEOF) || err == io.EOF {
			return fmt.Errorf("the %s data is truncated", c.name)
		}
		return fmt.Errorf("cannot read the %s data: %w", c.name, err)
	}
	decoder, err := c.open(f.Reader, f.Head())
	if err != nil {
		return nil, explain(err)
	}
	out, in := io.Pipe()
	ended := make(chan struct{})
	go func() {
		defer close(ended)
		in.CloseWithError(explain(copyInBlocks(in, decoder)))
	}()
	f.stops = append(f.stops, func() {
		out.Close()
		<-ended
	})
	return out, nil
}

// copyInBlocks is io.Copy with full buffers, so that the two goroutines seldom meet.
func copyInBlocks(w io.Writer, r io.Reader) (err error) {
	for block := make([]byte, blockSize); err == nil; {
		n := 0
		for read := 0; n < len(block) && err == nil; n += read {
			read, err = r.Read(block[n:])
		}
		if _, closed := w.Write(block[:n]); closed != nil {
			return closed
		}
	}
	if err == io.EOF {
		return nil
	}
	return err
}
