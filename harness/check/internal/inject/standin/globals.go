package standin

import (
	"reflect"
	"slices"
	"strings"
	"unsafe"
)

// Package-level variables, and all that they reach, are put back before each map is made,
// as they were when initialization ended. What a closure has captured is out of reach.
var (
	globals  = []any{&channels}
	restores []func()
)

// Keep is given pointers to a package's variables. It ignores any that come after initialization.
func Keep(variables ...any) {
	if restores == nil {
		globals = append(globals, variables...)
	}
}

func restoreGlobals() {
	if restores == nil {
		seen := make(visited)
		for _, p := range globals {
			seen.follow(reflect.ValueOf(p))
		}
	}
	for _, restore := range restores {
		restore()
	}
}

type visited map[variable]bool

type variable struct {
	t reflect.Type
	p unsafe.Pointer
}

// firstVisit is false for nil, and for what the runtime or the system keeps up to date.
func (seen visited) firstVisit(t reflect.Type, p unsafe.Pointer) bool {
	root, _, _ := strings.Cut(t.PkgPath(), "/")
	if p == nil || seen[variable{t, p}] || slices.Contains([]string{"runtime", "internal", "reflect", "os", "sync", "time", "log"}, root) {
		return false
	}
	seen[variable{t, p}] = true
	return true
}

// save notes the variable at p.
func (seen visited) save(t reflect.Type, p unsafe.Pointer) {
	if !seen.firstVisit(t, p) {
		return
	}
	saved := reflect.New(t)
	saved.Elem().Set(reflect.NewAt(t, p).Elem())
	bytes := func(p unsafe.Pointer) string { return unsafe.String((*byte)(p), t.Size()) }
	restores = append(restores, func() {
		if bytes(p) != bytes(saved.UnsafePointer()) { // otherwise it may be read-only
			reflect.NewAt(t, p).Elem().Set(saved.Elem())
		}
	})
	seen.follow(saved.Elem())
}

// follow saves what v points to.
func (seen visited) follow(v reflect.Value) {
	switch t := v.Type(); t.Kind() {
	case reflect.Pointer:
		seen.save(t.Elem(), v.UnsafePointer())
	case reflect.Slice:
		seen.save(reflect.ArrayOf(v.Cap(), t.Elem()), v.UnsafePointer())
	case reflect.Interface:
		if !v.IsNil() {
			seen.follow(v.Elem())
		}
	case reflect.Array:
		for i := 0; i < v.Len() && t.Elem().Kind() > reflect.Complex128; i++ {
			seen.follow(v.Index(i))
		}
	case reflect.Struct:
		if strings.HasSuffix(t.PkgPath(), "/atomic") && strings.HasPrefix(t.Name(), "Pointer[") {
			seen.save(t.Field(0).Type.Elem().Elem(), v.FieldByName("v").UnsafePointer())
		}
		for i := range v.NumField() {
			seen.follow(v.Field(i))
		}
	case reflect.Map:
		if p := v.UnsafePointer(); seen.firstVisit(t, p) {
			seen.saveMap(reflect.NewAt(t, unsafe.Pointer(&p)).Elem())
		}
	}
}

func (seen visited) saveMap(m reflect.Value) {
	var entries [][2]reflect.Value
	for key, value := range m.Seq2() {
		entries = append(entries, [2]reflect.Value{key, value})
		seen.follow(value)
	}
	restores = append(restores, func() {
		m.Clear()
		for _, e := range entries {
			m.SetMapIndex(e[0], e[1])
		}
	})
}
