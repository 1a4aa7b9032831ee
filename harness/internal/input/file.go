// Package input opens the files that users bring, however they were packed and saved.
package input

import (
	"archive/tar"
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"
)

// headSize is how much of a file can be looked at before it is read.
const headSize = 24 << 10

// A File is a stream of unpacked bytes.
type File struct {
	*bufio.Reader
	Path string // for messages

	// Name is the file's own name or, in a tar archive, its member's: in lower case,
	// and without the suffixes of compression.
	Name string

	stops []func()
}

// Open unpacks r, and fails if that gives more than limit bytes. It refuses what is
// plainly not data. The caller must Close the file.
func Open(path string, r io.Reader, limit int64) (*File, error) {
	f := &File{Reader: bufio.NewReaderSize(r, headSize), Path: path, Name: strings.ToLower(filepath.Base(path))}
	if err := f.unpack(limit); err != nil {
		f.Close()
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return f, nil
}

// Close stops any decompression.
func (f *File) Close() {
	for len(f.stops) > 0 {
		f.stops[len(f.stops)-1]()
		f.stops = f.stops[:len(f.stops)-1]
	}
}

// Head returns the first bytes, which stay unread. An error comes again when they are read.
func (f *File) Head() []byte {
	head, _ := f.Peek(headSize)
	return head
}

func (f *File) unpack(limit int64) error {
	const mostLayers = 4
	for range mostLayers {
		head := f.Head()
		var inner io.Reader
		var err error
		if c := compressionOf(f.Name, head); c != nil {
			inner, err = f.decompress(c)
			f.Name = strings.TrimSuffix(f.Name, c.suffix)
		} else if len(head) > 262 && string(head[257:262]) == "ustar" {
			inner, err = f.onlyMember()
		} else {
			f.Reader = bufio.NewReaderSize(&limitedReader{r: f.Reader, limit: limit}, headSize)
			return refuseForeign(head)
		}
		if err != nil {
			return err
		}
		f.Reader = bufio.NewReaderSize(&limitedReader{r: inner, limit: limit}, headSize)
	}
	return fmt.Errorf("it is packed %d times or more; unpack it", mostLayers)
}

// refuseForeign names what a failed download, or a file of another kind, turns out to be.
func refuseForeign(head []byte) error {
	const unpack = "; unpack it, or save it as text"
	for magic, kind := range map[string]string{
		"version https://git-lfs": "a Git LFS pointer, not the file itself; fetch that with git lfs pull",
		"PK\x03\x04":              "a zip archive or a spreadsheet" + unpack,
		"7z\xbc\xaf\x27\x1c":      "a 7z archive" + unpack,
		"\x04\x22\x4d\x18":        "an lz4 file" + unpack,
		"PAR1\x15":                "a Parquet file; save it as CSV",
		"%PDF-":                   "a PDF document",
	} {
		if bytes.HasPrefix(bytes.TrimPrefix(head, []byte("\ufeff")), []byte(magic)) {
			return errors.New("this is " + kind)
		}
	}
	text := bytes.ToLower(bytes.TrimLeft(head, "\ufeff \t\r\n"))
	for _, opening := range []string{"<!doctype", "<html", "<head", "<?xml", "<!--", "404: not found"} {
		if bytes.HasPrefix(text, []byte(opening)) {
			return errors.New("this is a web page, not the file that it links to; download the raw file")
		}
	}
	return nil
}

// onlyMember returns the one file of a tar archive. It fails at its end if another follows.
func (f *File) onlyMember() (io.Reader, error) {
	m := &member{archive: tar.NewReader(f.Reader)}
	name, err := m.next()
	if err == io.EOF {
		err = errors.New("the tar archive holds no file")
	}
	f.Name = strings.ToLower(filepath.Base(name))
	return m, err
}

type member struct {
	archive *tar.Reader
	err     error
}

// next passes over directories, and the hidden files that macOS adds.
func (m *member) next() (name string, err error) {
	for {
		header, err := m.archive.Next()
		if err != nil {
			return "", err
		}
		if header.Typeflag == tar.TypeReg && !strings.HasPrefix(filepath.Base(header.Name), "._") {
			return header.Name, nil
		}
	}
}

func (m *member) Read(p []byte) (n int, err error) {
	if m.err != nil {
		return 0, m.err
	}
	if n, m.err = m.archive.Read(p); m.err == io.EOF {
		var name string
		if name, m.err = m.next(); m.err == nil {
			m.err = fmt.Errorf("the tar archive has more files than one, such as %.60q; unpack it", name)
		}
	} else if m.err == io.ErrUnexpectedEOF {
		m.err = errors.New("the tar archive is truncated")
	}
	return n, m.err
}

// A TooLarge error says that a file is over its limit.
type TooLarge struct{ limit int64 }

func (e TooLarge) Error() string {
	return fmt.Sprintf("the text is larger than the limit of %d MiB", e.limit>>20)
}

// limitedReader fails, where io.LimitedReader would end quietly.
type limitedReader struct {
	r           io.Reader
	read, limit int64
}

func (l *limitedReader) Read(p []byte) (int, error) {
	n, err := l.r.Read(p)
	if l.read += int64(n); l.read > l.limit {
		return 0, TooLarge{l.limit}
	}
	return n, err
}
