package measure

import (
	"io"
	"runtime"
	"runtime/pprof"

	"example.com/lockfree/internal/tool/outfile"
)

// profileCPU writes a profile of pass.
func profileCPU(path string, pass func() error) error {
	var passErr error
	err := outfile.Write(path, func(w io.Writer) error {
		if err := pprof.StartCPUProfile(w); err != nil {
			return err
		}
		defer pprof.StopCPUProfile()
		passErr = pass()
		return passErr
	})
	if passErr != nil {
		return passErr
	}
	return err
}

// profileHeap writes a profile of what is live, and of all allocations so far.
func profileHeap(path string) error {
	runtime.GC() // the profile is as of the last collection
	return outfile.Write(path, pprof.WriteHeapProfile)
}
