package cores

import (
	"slices"
	"unsafe"
)

const lineSize = 64

// A set has a bit for each core.
type set [(Max + spare) / 64]uint64

func only(core int) (s set) {
	s.add(core)
	return s
}

func (s *set) add(core int)      { s[core/64] |= 1 << (core % 64) }
func (s *set) has(core int) bool { return s[core/64]>>(core%64)&1 != 0 }

func (s set) hasOthers(core int) bool {
	s[core/64] &^= 1 << (core % 64)
	return s != set{}
}

// A line is the state of one cache line in all the caches, which never evict.
type line struct {
	holders   set
	written   bool // since it was in memory
	transfers int64
	profile   *profile
}

// take reports whether an access is a transfer: a read of a line that another core has
// written since this one held it, or a write to one that another holds.
func (l *line) take(core int, write bool) (transfer bool) {
	if write {
		transfer, l.holders, l.written = l.holders.hasOthers(core), only(core), true
		return transfer
	}
	transfer = l.written && !l.holders.has(core)
	l.holders.add(core)
	return transfer
}

// An object is one allocation. Where the real allocator has put it differs from run to run,
// and on real cores would depend on the core, so each object has lines of its own.
type object struct {
	start      unsafe.Pointer // keeps its memory from being used again
	size, skew uintptr        // skew is the offset of start in its first line
	site       string
	call       int64 // that allocated it
	firstLine  int64 // numbers its lines among all
	lines      []line
}

// memory lists the objects in each block of the address space, oldest first.
type memory map[uintptr][]*object

const blockSize = 256

func (mem memory) find(p unsafe.Pointer, size uintptr) *object {
	for _, o := range slices.Backward(mem[uintptr(p)/blockSize]) {
		if offset := uintptr(p) - uintptr(o.start); offset < o.size && offset+size <= o.size {
			return o
		}
	}
	return nil
}

// Allocated notes an object that the running core has just made, and so written.
func (m *Machine) Allocated(p unsafe.Pointer, size uintptr, site string) {
	if size == 0 || m.memory.find(p, size) != nil {
		return
	}
	if o := m.add(p, size, site); m.phase != Filling {
		for i := range o.lines {
			o.lines[i].take(m.current.number, true)
		}
	}
}

// Static notes a package-level variable, which shares lines as the linker has laid it out.
func (m *Machine) Static(p unsafe.Pointer, size uintptr) {
	skew := uintptr(p) % lineSize
	m.Allocated(unsafe.Add(p, -int(skew)), (skew+size+lineSize-1)/lineSize*lineSize, "package-level variables")
}

func (m *Machine) add(p unsafe.Pointer, size uintptr, site string) *object {
	// Go's larger sizes are whole lines, so the skew is that of the header before an object with pointers.
	const smallest = 512
	o := &object{start: p, size: size, site: site, call: m.current.call, firstLine: m.Work}
	if size > smallest {
		o.skew = uintptr(p) % lineSize
	}
	o.lines = make([]line, (o.skew+size+lineSize-1)/lineSize)
	m.Work += int64(len(o.lines))
	for block := uintptr(p) / blockSize; block <= (uintptr(p)+size-1)/blockSize; block++ {
		m.memory[block] = append(m.memory[block], o)
	}
	return o
}

// Access is a read or a write by the running core. Memory that was not seen to be allocated
// is taken to be an object for each place that is used.
func (m *Machine) Access(p unsafe.Pointer, size uintptr, write bool) {
	if m.work(); m.phase == Filling || size == 0 {
		return
	}
	c, o := m.current, m.memory.find(p, size)
	if o == nil {
		o = m.add(p, size, "")
	}
	from := o.skew + uintptr(p) - uintptr(o.start)
	for end := from + size; from < end; from = (from/lineSize + 1) * lineSize {
		i := from / lineSize
		transfer := o.lines[i].take(c.number, write)
		if m.phase != Counting {
			continue
		}
		if o.call != c.call {
			c.touched = append(c.touched, o.firstLine+int64(i))
		}
		if transfer {
			m.Transfers++
		}
		m.watch(o, i, access{from % lineSize, min(end-i*lineSize, lineSize), write, transfer})
	}
}

// Prefetch takes a line to write it, as the instruction does, and touches none of its bytes.
func (m *Machine) Prefetch(p unsafe.Pointer) {
	if o := m.memory.find(p, 1); o != nil && m.phase != Filling {
		i := (o.skew + uintptr(p) - uintptr(o.start)) / lineSize
		if transfer := o.lines[i].take(m.current.number, true); m.phase == Counting {
			if m.current.touched = append(m.current.touched, o.firstLine+int64(i)); transfer {
				m.Transfers++
			}
			m.watch(o, i, access{write: true, transfer: transfer})
		}
	}
}
