package main

import (
	"fmt"
	"strings"
	"text/tabwriter"

	"example.com/lockfree/harness"
	"example.com/lockfree/harness/check"
	"example.com/lockfree/harness/workload"
)

// listCommand is "compare list".
type listCommand struct{}

func (listCommand) Run(c *console) error {
	w := tabwriter.NewWriter(c.stdout, 0, 0, 2, ' ', 0)
	item := func(name, description string) {
		for _, line := range wrap(description, 64) {
			fmt.Fprintf(w, "  %s\t%s\n", name, line)
			name = ""
		}
	}
	maps, err := harness.Maps()
	if err != nil {
		return err
	}
	fmt.Fprintln(w, "Maps (--maps)")
	for _, m := range maps {
		item(m.Name, m.Description)
	}
	fmt.Fprintln(w, "\nWorkloads (--workload)")
	for _, preset := range workload.Presets() {
		item(preset.Name, preset.String())
	}
	fmt.Fprintf(w, "\nDistributions (--distribution)\n  %s\n", strings.Join(workload.Distributions(), ", "))
	fmt.Fprintln(w, "\nTrace formats (--trace-format)")
	for _, format := range workload.TraceFormats() {
		item(format.Name, format.Description)
	}
	fmt.Fprintln(w, "\nHashes (--hash)")
	for _, h := range harness.Hashes() {
		item(h.Name, h.Description)
	}
	fmt.Fprintln(w, "\nFaults (compare check MAP --fault NAME)")
	for _, fault := range check.Faults() {
		item(fault.Map+" "+fault.Name, fault.Description)
	}
	return w.Flush()
}

// wrap breaks text into lines of at most width bytes, where its words allow.
func wrap(text string, width int) []string {
	var lines []string
	for _, word := range strings.Fields(text) {
		if last := len(lines) - 1; last >= 0 && len(lines[last])+1+len(word) <= width {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return lines
}
