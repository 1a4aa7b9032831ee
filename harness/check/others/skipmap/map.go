// Package skipmap gives the checker the skip list of ByteDance's gopkg.
package skipmap

import "github.com/bytedance/gopkg/collection/skipmap"

func New() *skipmap.Int64Map { return skipmap.NewInt64() }
