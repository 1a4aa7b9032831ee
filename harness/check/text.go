package check

import (
	"fmt"
	"slices"
	"strings"
	"text/tabwriter"
	"time"
	"unicode"

	"example.com/lockfree/harness/check/internal/spec"
)

const textWidth = 100

// String returns the report as "compare check" prints it.
func (r *Report) String() string {
	var b strings.Builder
	fmt.Fprintln(&b, r.headline())
	for i, f := range r.Failures {
		if b.WriteString("\n"); r.forbids(f) {
			f.writeText(&b, r.replayCommand(f), i == 0)
		} else {
			b.WriteString(wrap("Blocking, which is allowed: "+f.Reason+".", ""))
		}
	}
	if r.failure(false) == nil && (r.options.Fault == "" || r.Passed()) {
		for _, s := range r.Searches {
			s.writeText(&b)
		}
	}
	writeCoverage(&b, r.Coverage)
	if r.options.Fault == "" && r.options.Replay == "" {
		r.writeScope(&b)
	}
	for _, note := range r.Notes {
		b.WriteString(wrap(note, "Note      "))
	}
	if r.Passed() && r.options.Replay == "" {
		b.WriteString("\n" + wrap(caveat, ""))
	}
	return b.String()
}

const caveat = "This is evidence, not proof: it covers these scenarios and schedules only."

// writeScope says what was checked and what was not, with one line for each reason.
func (r *Report) writeScope(b *strings.Builder) {
	b.WriteString("\n")
	line := func(label string, items []string) {
		if len(items) > 0 {
			b.WriteString(wrap(strings.Join(items, ", "), fmt.Sprintf("%-10s", label)))
		}
	}
	line("Checked", r.Methods)
	if r.failure(false) != nil { // a pass has just listed them
		line("Types", r.types())
	}
	line("Built", r.Modules)
	label := "Left out"
	for rest := slices.Clone(r.LeftOut); len(rest) > 0; label = "" {
		var names []string
		why := rest[0].Why
		rest = slices.DeleteFunc(rest, func(o Omission) bool {
			if o.Why == why {
				names = append(names, o.Name)
			}
			return o.Why == why
		})
		line(label, []string{strings.Join(names, ", ") + ": " + why})
	}
}

func (r *Report) types() (names []string) {
	for _, s := range r.Searches {
		names = append(names, s.Name)
	}
	return names
}

func (r *Report) headline() string {
	name, status := r.Map, "FAIL"
	if r.options.Fault != "" {
		name += " with fault " + strings.ToUpper(r.options.Fault)
	}
	if r.Passed() {
		status = "PASS"
	}
	return fmt.Sprintf("%s %s: %s", status, name, r.verdict())
}

// verdict covers safety and progress, which are independent.
func (r *Report) verdict() string {
	var verdicts []string
	for _, f := range r.Failures {
		if !slices.Contains(verdicts, string(f.Kind)) {
			verdicts = append(verdicts, string(f.Kind))
		}
	}
	switch searched := r.options.Replay == ""; {
	case !searched && len(verdicts) == 0:
		verdicts = []string{"nothing goes wrong in the replayed schedule"}
	case len(verdicts) == 0:
		verdicts = []string{"linearizable and lock-free in every schedule tried"}
	case searched && r.failure(false) == nil && r.options.Fault == "":
		verdicts = append(verdicts, "linearizable in every schedule tried")
	}
	if !r.RacesChecked {
		verdicts = append(verdicts, "data races were not checked")
	}
	return strings.Join(verdicts, "; ")
}

func (r *Report) replayCommand(f *Failure) string {
	if f.Token == "" {
		return ""
	}
	command := "compare check " + shellWord(r.Map)
	if r.options.Fault != "" {
		command += " --fault " + strings.ToUpper(r.options.Fault)
	}
	if r.options.AtomicRange {
		command += " --atomic-range"
	}
	if len(r.options.Skip) > 0 {
		command += " --skip " + strings.ReplaceAll(strings.Join(r.options.Skip, ","), " ", "")
	}
	return command + " --replay " + f.Token
}

func shellWord(s string) string {
	plain := func(r rune) bool { return unicode.IsLetter(r) || unicode.IsDigit(r) || strings.ContainsRune("./_-", r) }
	if strings.TrimFunc(s, plain) == "" {
		return s
	}
	return "'" + strings.ReplaceAll(s, "'", `'\''`) + "'"
}

// summary is the failure in one sentence.
func (f *Failure) summary() string {
	return fmt.Sprintf("%s%s: %s.", strings.ToUpper(string(f.Kind[:1])), f.Kind[1:], f.Reason)
}

// writeText leaves the trace to the replay, unless it is to be whole.
func (f *Failure) writeText(b *strings.Builder, replay string, whole bool) {
	if b.WriteString(wrap(f.summary(), "")); whole {
		b.WriteString("\n")
	}
	for _, field := range f.view.Setting {
		if whole || field.Label == "Before" || slices.Contains(f.view.Goroutines, field.Label) {
			b.WriteString(wrap(field.Value, fmt.Sprintf("  %-10s", field.Label)))
		}
	}
	if !whole {
		fmt.Fprintf(b, "  %s\n", replay)
		return
	}
	if len(f.view.Rows) > 0 {
		// A row has text in one column only, so a long one may run into the next.
		column := (textWidth - 10) / max(len(f.view.Goroutines), 2)
		header := "\n"
		for _, name := range f.view.Goroutines {
			header += fmt.Sprintf("%-*s", column, "  "+name+" "+strings.Repeat("-", column-6))
		}
		b.WriteString(strings.TrimRight(header, " ") + "\n")
		for _, r := range fold(f.view.Rows) {
			fmt.Fprintf(b, "%*s  %s\n", r.Goroutine*column, "", r.text())
		}
	}
	if len(f.view.Afterwards) > 0 {
		fmt.Fprintf(b, "\n  Afterwards\n    %s\n", strings.Join(f.view.Afterwards, "\n    "))
	}
	if replay != "" {
		fmt.Fprintf(b, "\n%s, %s. To run it again:\n  %s\n", count(f.Calls, "call"), count(f.Preemptions, "preemption"), replay)
	}
}

// fold shortens a trace to about a screen. From each stretch of one goroutine's steps it
// keeps the ends, where the race is. The web page has them all.
func fold(rows []row) []row {
	const screen = 32
	folded := rows
	for ends := 8; ends > 0 && len(folded) > screen; ends /= 2 {
		folded = nil
		for rest := rows; len(rest) > 0; {
			n := slices.IndexFunc(rest, func(r row) bool { return r.Kind != spec.Step || r.Goroutine != rest[0].Goroutine })
			if n < 0 {
				n = len(rest)
			}
			stretch := rest[:max(n, 1)]
			if rest = rest[len(stretch):]; len(stretch) > 2*ends+1 {
				gap := row{Event: spec.Event{Kind: spec.Gap, Goroutine: stretch[0].Goroutine, Text: count(len(stretch)-2*ends, "more step")}}
				stretch = slices.Concat(stretch[:ends], []row{gap}, stretch[len(stretch)-ends:])
			}
			folded = append(folded, stretch...)
		}
	}
	return folded
}

func (r row) text() string {
	words := []string{r.Text}
	switch r.Kind {
	case spec.Return:
		words = []string{"return", r.Text}
	case spec.Gap:
		words = []string{" ", "...", r.Text}
	case spec.Step:
		words = []string{" ", r.Place, r.Access, r.Operand, r.Text}
	}
	return strings.Join(slices.DeleteFunc(words, func(word string) bool { return word == "" }), " ")
}

func (s Search) writeText(b *strings.Builder) {
	fmt.Fprintf(b, "\n%s: %s\n", s.Name, count(s.Scenarios, "scenario"))
	line := func(label, text string) { b.WriteString(wrap(text, fmt.Sprintf("  %-12s", label))) }
	var bounds []string
	deeper := 0
	for n, finished := range slices.Backward(s.Exhausted) {
		if finished > deeper {
			bounds = append(bounds, fmt.Sprintf("%s to %s", count(finished-deeper, "scenario"), count(n, "preemption")))
			deeper = finished
		}
	}
	if deeper < s.Candidates {
		bounds = append(bounds, commas(s.Candidates-deeper)+" not reached")
	}
	line("exhaustive", s.Exhaustive.text())
	line("", strings.Join(bounds, ", "))
	line("unbounded", fmt.Sprintf("%s; %s exhausted", s.Unbounded.text(), count(s.Complete, "scenario")))
	line("lockstep", s.Lockstep.text())
	line("PCT", s.Random.text()+", with up to "+count(s.Goroutines, "goroutine"))
	if len(s.Edges) > 0 {
		line("edges", strings.Join(s.Edges, ", "))
	}
	if s.OutOfTime {
		line("budget", "the time ran out before the search did")
	}
}

func (t Tally) text() string {
	rate := float64(t.Schedules) / max(t.Time, time.Microsecond).Seconds()
	return fmt.Sprintf("%s, %s a second", count(t.Schedules, "schedule"), commas(int(rate)))
}

func writeCoverage(b *strings.Builder, all []CAS) {
	if len(all) == 0 {
		return
	}
	w := tabwriter.NewWriter(b, 0, 0, 2, ' ', 0)
	fmt.Fprintln(w, "\nCAS\tin\tsucceeded\tfailed\t")
	covered := 0
	for _, c := range all {
		remark := "NOT COVERED"
		if c.Covered() {
			covered, remark = covered+1, ""
		} else if c.Why != "" {
			remark = "see below"
		}
		fmt.Fprintf(w, "%s:%d\t%s\t%s\t%s\t%s\n", c.File, c.Line, c.Function, commas(c.Succeeded), commas(c.Failed), remark)
	}
	w.Flush()
	fmt.Fprintf(b, "%d of %d were seen both to succeed and to fail.\n", covered, len(all))
	for _, c := range all {
		if !c.Covered() && c.Why != "" {
			b.WriteString(wrap(c.Why, fmt.Sprintf("%s:%d: ", c.File, c.Line)))
		}
	}
}

// wrap breaks text into lines. The first begins with label, and the rest line up under it.
func wrap(text, label string) string {
	var lines string
	line, space := label, ""
	for _, word := range strings.Fields(text) {
		if space != "" && len(line)+1+len(word) > textWidth {
			lines, line, space = lines+line+"\n", strings.Repeat(" ", len(label)), ""
		}
		line, space = line+space+word, " "
	}
	return lines + line + "\n"
}

func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return commas(n) + " " + noun
}

func commas(n int) string {
	if n < 1000 {
		return fmt.Sprint(n)
	}
	return fmt.Sprintf("%s,%03d", commas(n/1000), n%1000)
}
