package input

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// MaxLine is the limit on the bytes in a line of any file.
const MaxLine = 64 << 10

// blockSize is how much text is checked, and made a string, at once.
const blockSize = 4 * MaxLine

// Lines yields the lines of a file as UTF-8, however the file was saved: as UTF-8,
// UTF-16, UTF-32 or Latin-1; with LF, CRLF or CR.
type Lines struct {
	Number int // of the line last returned
	Latin1 int // the first line that was not UTF-8, or 0

	path   string
	blocks *bufio.Scanner
	block  string // whole lines, each but perhaps the last ending in LF
	clean  bool   // none of them needs a second look
}

// Lines reads the rest of f as text.
func (f *File) Lines() *Lines {
	var text io.Reader = f
	if wide := wideEncoding(f.Head()); wide != nil {
		text = wide.NewDecoder().Reader(text)
	}
	l := &Lines{path: f.Path, blocks: bufio.NewScanner(text)}
	l.blocks.Buffer(make([]byte, blockSize), blockSize)
	l.blocks.Split(splitBlocks)
	return l
}

// Next returns the next line without its ending, or io.EOF. The line keeps a whole
// block of text alive.
func (l *Lines) Next() (line string, err error) {
	if l.Number++; l.block == "" {
		if err := l.nextBlock(); err != nil {
			return "", err
		}
	}
	if end := strings.IndexByte(l.block, '\n'); end >= 0 {
		line, l.block = l.block[:end], l.block[end+1:]
	} else {
		line, l.block = l.block, ""
	}
	switch {
	case len(line) > MaxLine:
		return "", l.tooLong()
	case l.clean:
		return line, nil
	case strings.Contains(line, "\x00"):
		return "", fmt.Errorf("%s:%d: this is binary data, not text", l.path, l.Number)
	}
	// Files that were joined with cat have a byte-order mark in the middle,
	// and some Windows tools end a file with Ctrl-Z.
	line = strings.TrimSuffix(strings.TrimPrefix(line, "\ufeff"), "\x1a")
	if !utf8.ValidString(line) {
		l.Latin1 = cmp.Or(l.Latin1, l.Number)
		return charmap.Windows1252.NewDecoder().String(line)
	}
	return line, nil
}

func (l *Lines) nextBlock() error {
	switch more, err := l.blocks.Scan(), l.blocks.Err(); {
	case errors.Is(err, bufio.ErrTooLong):
		return l.tooLong()
	case err != nil:
		return fmt.Errorf("%s: %w", l.path, err)
	case !more:
		return io.EOF
	}
	l.block = strings.ReplaceAll(strings.ReplaceAll(l.blocks.Text(), "\r\n", "\n"), "\r", "\n")
	l.clean = utf8.ValidString(l.block) && !strings.Contains(l.block, "\x00") && !strings.Contains(l.block, "\x1a") && !strings.Contains(l.block, "\ufeff")
	return nil
}

func (l *Lines) tooLong() error {
	return fmt.Errorf("%s:%d: the line is longer than the limit of %d bytes", l.path, l.Number, MaxLine)
}

// splitBlocks is a bufio.SplitFunc that takes all the whole lines that there are.
func splitBlocks(data []byte, atEOF bool) (advance int, block []byte, err error) {
	end := len(data)
	if !atEOF { // an LF may follow a last CR
		end = bytes.LastIndexAny(bytes.TrimSuffix(data, []byte("\r")), "\r\n") + 1
	}
	if end == 0 {
		return 0, nil, nil
	}
	return end, data[:end], nil
}

// IsBinary reports whether the file's first bytes are not text in any encoding that Lines reads.
func (f *File) IsBinary() bool { return wideEncoding(f.Head()) == nil && hasControls(f.Head()) }

// hasControls reports whether data has a NUL, or more control characters than a text would.
func hasControls(data []byte) bool {
	controls := 0
	for _, c := range data {
		if c < ' ' && !strings.ContainsRune("\t\n\r\f\x1a", rune(c)) {
			controls++
		}
	}
	return bytes.IndexByte(data, 0) >= 0 || controls > 1+len(data)/16
}

// wideEncoding recognises UTF-16 and UTF-32 by a byte-order mark, and UTF-16 also by the zero
// bytes of two ASCII characters. Packed integers can begin so too, but do not decode to lines.
func wideEncoding(head []byte) (wide encoding.Encoding) {
	starts := func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }
	ascii := func(at, zero int) bool {
		return len(head) >= 4 && head[at] != 0 && head[at+2] != 0 && head[zero] == 0 && head[zero+2] == 0
	}
	switch {
	case starts("\xff\xfe\x00\x00"), starts("\x00\x00\xfe\xff"):
		wide = utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case starts("\xff\xfe"), ascii(0, 1):
		wide = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case starts("\xfe\xff"), ascii(1, 0):
		wide = unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	default:
		return nil
	}
	const longLine = 1 << 10
	text, err := wide.NewDecoder().Bytes(head)
	if err != nil || hasControls(text) || len(text) > longLine*(1+bytes.Count(text, []byte("\n"))+bytes.Count(text, []byte("\r"))) {
		return nil
	}
	return wide
}
