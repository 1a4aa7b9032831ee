package gobuild

import (
	"crypto/sha256"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"example.com/lockfree"
	"example.com/lockfree/internal/tool/source"
)

// unpackSource returns a directory that has the source of this very program. It lasts, so
// that Go's build cache applies and a go.mod can point at it.
func unpackSource() (string, error) {
	var tree source.Tree
	lockfree.Source(&tree)
	digest := sha256.New()
	err := fs.WalkDir(tree, ".", func(name string, _ fs.DirEntry, err error) error {
		text, _ := fs.ReadFile(tree, name) // a directory has none
		fmt.Fprintf(digest, "%s %d %s", name, len(text), text)
		return err
	})
	if err != nil {
		return "", err
	}
	cache, err := os.UserCacheDir()
	if err != nil {
		return "", err
	}
	dir := filepath.Join(cache, "lockfree", fmt.Sprintf("source-%.6x", digest.Sum(nil)))
	if isClone(dir) {
		return dir, nil
	}
	if err := os.MkdirAll(filepath.Dir(dir), 0o777); err != nil {
		return "", err
	}
	draft, err := os.MkdirTemp(filepath.Dir(dir), "draft-") // so that no one sees it half written
	if err != nil {
		return "", err
	}
	defer os.RemoveAll(draft)
	if err := os.CopyFS(draft, tree); err != nil {
		return "", err
	}
	if err := os.Rename(draft, dir); !isClone(dir) { // another process may have been first
		return "", err
	}
	return dir, nil
}
