package input

import (
	"archive/tar"
	"bytes"
	"encoding/hex"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
	"github.com/ulikunitz/xz/lzma"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func pack(kind, text string) string {
	var out bytes.Buffer
	w := map[string]func() io.WriteCloser{
		"gzip": func() io.WriteCloser { return gzip.NewWriter(&out) },
		"zstd": func() io.WriteCloser { return must(zstd.NewWriter(&out)) },
		"xz":   func() io.WriteCloser { return must(xz.NewWriter(&out)) },
		"lzma": func() io.WriteCloser { return must(lzma.NewWriter(&out)) },
	}[kind]()
	io.WriteString(w, text)
	w.Close()
	return out.String()
}

func archive(texts ...string) string {
	var out bytes.Buffer
	w := tar.NewWriter(&out)
	w.WriteHeader(&tar.Header{Name: "dir/", Typeflag: tar.TypeDir})
	for i, text := range texts {
		w.WriteHeader(&tar.Header{Name: "dir/" + string(rune('A'+i)) + ".tr", Size: int64(len(text))})
		io.WriteString(w, text)
	}
	w.Close()
	return out.String()
}

// bzipped is "1\n2\n". The standard library cannot compress it.
var bzipped = string(must(hex.DecodeString("425a68393141592653594b950bbb000001480000103000200030cc0c7a8271772453850904b950bbb0")))

func read(name string, r io.Reader, limit int64) (lines []string, f *File, err error) {
	if f, err = Open(name, r, limit); err != nil {
		return nil, nil, err
	}
	defer f.Close()
	for l := f.Lines(); ; {
		line, err := l.Next()
		if err == io.EOF {
			return lines, f, nil
		}
		if err != nil {
			return nil, nil, err
		}
		lines = append(lines, line)
	}
}

func TestUnpacks(t *testing.T) {
	const text = "1\n2\n"
	for name, data := range map[string]string{
		"a.tr.gz": pack("gzip", text), "A.tr.zst": pack("zstd", text), "a.tr.xz": pack("xz", text),
		"a.tr.lzma": pack("lzma", text), "a.tr.bz2": bzipped, "b.tar.gz": pack("gzip", archive(text)),
		"a.tr.xz.gz":    pack("gzip", pack("xz", text)),
		"joined/a.tr":   pack("zstd", "1\n") + pack("zstd", "2\n"),
		"parallel/a.tr": "\x50\x2a\x4d\x18\x00\x00\x00\x00" + pack("zstd", text),
	} {
		if lines, f, err := read(name, strings.NewReader(data), 1<<20); err != nil || strings.Join(lines, "|") != "1|2" || f.Name != "a.tr" {
			t.Errorf("%s: got %q, %v", name, lines, err)
		}
	}
}

func TestRefuses(t *testing.T) {
	long := strings.Repeat("12345\n", 200_000)
	cases := map[string]string{
		long:                                     "f.lzma: the text is larger than the limit of 1 MiB",
		bzipped[:len(bzipped)-6]:                 "the bzip2 data is truncated",
		archive("1\n", "2\n"):                    `more files than one, such as "dir/B.tr"`,
		archive():                                "holds no file",
		"PK\x03\x04":                             "a zip archive",
		"\n <!DOCTYPE html>\n":                   "a web page",
		pack("gzip", "<html>"):                   "a web page",
		"version https://git-lfs/v1\n":           "a Git LFS pointer",
		strings.Repeat("x", MaxLine+1) + "\n":    "f.lzma:1: the line is longer",
		"1\n" + strings.Repeat("x", 2*blockSize): "f.lzma:2: the line is longer",
		// The header asks for a dictionary of 4 GiB.
		"\xfd7zXZ\x00\x00\x04\xe6\xd6\xb4\x46\x02\x00\x21\x01\x28\x00\x00\x00": "too large for this machine",
	}
	for _, kind := range []string{"gzip", "zstd", "xz", "lzma"} {
		short := pack(kind, long[:60_000])
		cases[pack(kind, long)], cases[short[:len(short)-9]] = "larger than the limit", kind+" data"
	}
	for data, want := range cases {
		if _, _, err := read("f.lzma", strings.NewReader(data), 1<<20); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.20q: got %v, want %q", data, err, want)
		}
	}
}

func TestLineEndingsAcrossBlocks(t *testing.T) {
	for _, ending := range []string{"\n", "\r\n", "\r"} {
		text := strings.Repeat("ab"+ending, 100_000)
		for _, r := range []io.Reader{strings.NewReader(text), iotest.OneByteReader(strings.NewReader(text))} {
			if lines, _, err := read("f", r, 1<<20); err != nil || len(lines) != 100_000 || strings.Join(lines, "") != strings.Repeat("ab", 100_000) {
				t.Errorf("%q: got %d lines, %v", ending, len(lines), err)
			}
		}
	}
}
