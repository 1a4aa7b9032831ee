package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"example.com/lockfree/harness/workload"
	"example.com/lockfree/internal/tool/number"
)

func (f *workloadFlags) workloads(c *console) ([]workload.Workload, error) {
	if len(f.PropertyFile) > 0 && !f.namesWorkload() { // as in YCSB
		f.Workload, f.PropertyFile = []string{asFile(f.PropertyFile[0])}, f.PropertyFile[1:]
	}
	layers, err := f.layers(c)
	if err != nil {
		return nil, err
	}
	overrides, err := f.overrides()
	if err != nil {
		return nil, err
	}
	overrides = append(layers, overrides...)
	var list []workload.Workload
	add := func(path string, w workload.Workload, err error) error {
		// Files of one name in two directories are told apart by the directory.
		clashes := func(other workload.Workload) bool { return other.Name == w.Name && other.String() != w.String() }
		if slices.ContainsFunc(list, clashes) {
			w.Name = filepath.Base(filepath.Dir(path)) + "/" + w.Name
		}
		list = append(list, w)
		return err
	}
	for _, name := range f.workloadNames() {
		w, err := openWorkload(name, overrides)
		if err := add(name, w, err); err != nil {
			return nil, err
		}
	}
	for _, own := range []struct{ flag, name, key, value string }{
		{"--mix", "mix", "mix", f.Mix},
		{"--update-rate", "synchrobench", "updaterate", f.UpdateRate},
	} {
		if own.value == "" {
			continue
		}
		w, err := flagWorkload(own.flag, own.key, slices.Concat([]string{own.key + "=" + own.value}, overrides))
		w.Name = own.name
		if err := add("flags/", w, err); err != nil {
			return nil, err
		}
	}
	if len(list) == 0 && len(overrides) > 0 {
		warn(c, "a trace has its own keys and operations, so properties and distributions do not apply")
	}
	options, err := f.traceOptions(c)
	if err != nil {
		return nil, err
	}
	for _, path := range f.Trace {
		var w workload.Workload
		err := withInput(c, "--trace", path, func(name string, r io.Reader) (err error) {
			w, err = options.Read(name, r)
			return err
		})
		if err := add(path, w, err); err != nil {
			return nil, err
		}
	}
	return list, nil
}

func (f *workloadFlags) namesWorkload() bool {
	return len(f.Workload)+len(f.Trace) > 0 || f.Mix != "" || f.UpdateRate != ""
}

// asFile keeps a path from being taken for a preset.
func asFile(path string) string {
	if _, err := workload.Preset(path); err == nil || !strings.ContainsAny(path, `./\`) {
		return "./" + path
	}
	return path
}

// layers returns the properties of the -P files, in order.
func (f *workloadFlags) layers(c *console) (all []string, err error) {
	for _, path := range f.PropertyFile {
		err = errors.Join(err, withInput(c, "-P", path, func(name string, r io.Reader) error {
			overrides, warnings, err := workload.ReadOverrides(name, r)
			all = append(all, overrides...)
			warn(c, warnings...)
			return err
		}))
	}
	return all, err
}

// workloadNames splits lists such as churn,grow, unless a file has that name.
func (f *workloadFlags) workloadNames() []string {
	if !f.namesWorkload() {
		return []string{"read-heavy"}
	}
	var names []string
	for _, name := range f.Workload {
		if _, err := os.Stat(name); err == nil {
			names = append(names, name)
		} else {
			names = append(names, strings.Split(name, ",")...)
		}
	}
	return names
}

// overrides turns the flags that are short for properties into properties.
func (f *workloadFlags) overrides() ([]string, error) {
	var list []string
	distribution := f.Distribution
	if f.Skew != "" && distribution == "" {
		distribution = workload.Zipf
	}
	for _, short := range []struct{ flag, key, value string }{
		{"--distribution", "requestdistribution", distribution},
		{"--skew", "skew", f.Skew},
		{"--key-range", "keyrange", f.KeyRange},
	} {
		if short.value == "" {
			continue
		}
		// Trying each on a plain workload lets an error name the flag.
		list = append(list, short.key+"="+short.value)
		if _, err := flagWorkload(short.flag, short.key, list); err != nil {
			return nil, err
		}
	}
	if f.Effective {
		list = append(list, "effective=true")
	}
	return append(list, f.Property...), nil
}

// flagWorkload makes a workload from properties alone. Its error names the flag
// that the property key stands for.
func flagWorkload(flag, key string, properties []string) (workload.Workload, error) {
	const plain = "read-only"
	w, err := workload.Preset(plain, properties...)
	if err != nil {
		err = errors.New(strings.NewReplacer("-p: "+key+":", flag+":", plain+":", flag+":").Replace(err.Error()))
	}
	return w, err
}

// openWorkload prefers a preset to a file of the same name, which ./name selects.
func openWorkload(name string, overrides []string) (workload.Workload, error) {
	_, notPreset := workload.Preset(name)
	if notPreset == nil {
		return workload.Preset(name, overrides...)
	}
	file, err := os.Open(name)
	if errors.Is(err, os.ErrNotExist) && !strings.ContainsAny(name, `./\`) {
		return workload.Workload{}, fmt.Errorf("--workload: %w", notPreset)
	}
	if err != nil {
		return workload.Workload{}, fmt.Errorf("--workload: %w", err)
	}
	defer file.Close()
	return workload.ReadProperties(name, file, overrides...)
}

// traceOptions reads the load phase, if there is one.
func (f *workloadFlags) traceOptions(c *console) (o workload.TraceOptions, err error) {
	o = workload.TraceOptions{Format: f.TraceFormat, Columns: workload.TraceFormat{KeyColumn: f.KeyColumn, OpColumn: f.OpColumn}}
	if len(f.Trace) == 0 && f.TraceFormat+f.TraceLimit+f.Load != "" {
		return o, errors.New("--trace-format, --trace-limit and --load need a --trace")
	}
	if f.TraceLimit != "" {
		if o.Limit, err = number.Count(f.TraceLimit); err != nil {
			return o, fmt.Errorf("--trace-limit: %w", err)
		} else if o.Limit == 0 {
			return o, errors.New("--trace-limit must be above 0")
		}
	}
	if f.Load != "" {
		err = withInput(c, "--load", f.Load, func(name string, r io.Reader) (err error) {
			var warnings []string
			o.Load, warnings, err = o.ReadLoad(name, r)
			warn(c, warnings...)
			return err
		})
	}
	return o, err
}

// withInput calls read on a flag's file, or for - on standard input.
func withInput(c *console, flag, path string, read func(name string, r io.Reader) error) error {
	if path == "-" {
		return read("stdin", c.stdin)
	}
	file, err := os.Open(path)
	if err != nil {
		return fmt.Errorf("%s: %w", flag, err)
	}
	defer file.Close()
	return read(path, file)
}
