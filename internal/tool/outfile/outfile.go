// Package outfile writes output files so that a failure loses nothing.
package outfile

import (
	"bytes"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// Stdout may lead to a log that the shell is appending to, which must not be replaced.
const Stdout = "/dev/stdout"

// Write replaces the file at path with what fill writes, in one step. If anything fails, the old
// file is untouched. A symbolic link is followed, and the file keeps its permissions. A device or
// a pipe, which cannot be replaced, is written to, and so is /dev/stdout.
func Write(path string, fill func(io.Writer) error) error {
	var content bytes.Buffer
	if err := fill(&content); err != nil {
		return err
	}
	target, old, err := resolve(path)
	switch {
	case err != nil:
	case path == Stdout:
		_, err = os.Stdout.Write(content.Bytes())
	case old != nil && !old.Mode().IsRegular():
		err = os.WriteFile(target, content.Bytes(), 0o666)
	default:
		err = replace(target, old, content.Bytes())
	}
	return named(path, err)
}

// Check reports whether [Write] could write to path now. It changes nothing.
func Check(path string) error {
	target, old, err := resolve(path)
	if err != nil || path == Stdout || old != nil && !old.Mode().IsRegular() {
		return named(path, err)
	}
	temp, err := createBeside(target)
	if err != nil {
		return named(path, err)
	}
	return named(path, errors.Join(temp.Close(), os.Remove(temp.Name())))
}

// resolve returns the file that path leads to, and its description if it exists.
func resolve(path string) (target string, old fs.FileInfo, err error) {
	old, err = os.Stat(path)
	switch {
	case path == "":
		return "", nil, errors.New("the name is empty")
	case path == Stdout:
		return path, old, err
	case errors.Is(err, fs.ErrNotExist):
		return followDangling(path)
	case err != nil:
		return "", nil, err
	case old.IsDir():
		return "", nil, errors.New("it is a directory")
	case !old.Mode().IsRegular():
		return path, old, nil
	}
	// A rename would go through even if the file is read-only, so ask first.
	probe, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return "", nil, err
	}
	probe.Close()
	target, err = filepath.EvalSymlinks(path)
	return target, old, err
}

// followDangling is resolve for a file that does not exist yet, to which path may be a link.
func followDangling(path string) (string, fs.FileInfo, error) {
	target, err := os.Readlink(path)
	if err != nil {
		return path, nil, nil
	}
	if !filepath.IsAbs(target) {
		dir, err := filepath.EvalSymlinks(filepath.Dir(path))
		if err != nil {
			return "", nil, err
		}
		target = filepath.Join(dir, target)
	}
	return resolve(target)
}

func replace(target string, old fs.FileInfo, content []byte) error {
	temp, err := createBeside(target)
	if err != nil {
		return err
	}
	defer os.Remove(temp.Name()) // finds nothing after the rename
	if old != nil {
		temp.Chmod(old.Mode().Perm()) // some file systems have no permissions
	}
	if _, err = temp.Write(content); err == nil {
		err = temp.Sync()
	}
	if err := errors.Join(err, temp.Close()); err != nil {
		return err
	}
	return os.Rename(temp.Name(), target)
}

// createBeside differs from os.CreateTemp in that the umask decides who may read the file.
func createBeside(target string) (*os.File, error) {
	name := filepath.Join(filepath.Dir(target), ".tmp-"+rand.Text())
	return os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
}

// named reports err against the path that the user gave, not the temporary file's.
func named(path string, err error) error {
	if err == nil {
		return nil
	}
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		err = e.Err
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}
