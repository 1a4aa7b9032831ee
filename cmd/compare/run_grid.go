package main

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"example.com/lockfree/harness"
	"example.com/lockfree/harness/workload"
	"example.com/lockfree/internal/tool/number"
)

// gridFlags say which cells a run has.
type gridFlags struct {
	Suite string `group:"Workloads" placeholder:"NAME" help:"A ready-made sweep, in place of the other flags for workloads and cells: quick, all or targets."`
	workloadFlags
	Threads []string `group:"Cells" placeholder:"N" help:"Workers, such as 1,2 (one for each core)."`
	Latency bool     `group:"Cells" help:"Also time single operations, in a pass of their own."`
	Rate    *string  `group:"Cells" placeholder:"N" help:"Time single operations at N a second, each from its intended start."`
	Stall   bool     `group:"Cells" help:"Also stop one worker inside an update, and measure what the others get done."`
}

// workloadFlags are those that "compare scale" has too.
type workloadFlags struct {
	Workload     []string `group:"Workloads" sep:"none" placeholder:"NAME|FILE" help:"A preset from 'compare list', or a YCSB properties file. Repeatable. By default, read-heavy."`
	Property     []string `group:"Workloads" short:"p" sep:"none" placeholder:"KEY=VALUE" help:"Override a property of every workload, as in YCSB. Repeatable."`
	PropertyFile []string `group:"Workloads" short:"P" sep:"none" placeholder:"FILE" help:"Lay a properties file over every workload, as in YCSB. With no other workload, the first is the workload. Repeatable."`

	Mix          string `group:"Workloads" placeholder:"OP=N,..." help:"Add a workload of load, insert, store, overwrite, delete, compute, read-modify-write, range and snapshot, such as load=90,insert=5,delete=5."`
	UpdateRate   string `group:"Workloads" placeholder:"PERCENT" help:"Add a workload in Synchrobench's model, with this share of updates."`
	Effective    bool   `group:"Workloads" help:"Count only updates that succeed towards --update-rate."`
	KeyRange     string `group:"Workloads" placeholder:"N" help:"Draw from N keys. By default, as many as hold the map at its size."`
	Distribution string `group:"Workloads" placeholder:"NAME" help:"uniform, zipf, or YCSB's zipfian, latest, hotspot, sequential or exponential."`
	Skew         string `group:"Workloads" placeholder:"0.99" help:"Draw from zipf with this skew."`

	Trace       []string `group:"Workloads" sep:"none" placeholder:"FILE" help:"Replay a trace in a format from 'compare list', compressed or not; - is standard input. Repeatable."`
	TraceFormat string   `group:"Workloads" placeholder:"NAME" help:"The format of the traces, in place of the guess."`
	TraceLimit  string   `group:"Workloads" placeholder:"N" help:"Take only the first N accesses of each trace."`
	Load        string   `group:"Workloads" placeholder:"FILE" help:"A trace that fills the map, untimed, before each --trace."`
	KeyColumn   string   `group:"Workloads" placeholder:"COLUMN" help:"The heading or number of a trace's key column, or 'line' for whole lines."`
	OpColumn    string   `group:"Workloads" placeholder:"COLUMN" help:"The heading or number of a trace's operation column, or 'none'."`

	Keys   []string `group:"Cells" placeholder:"KIND" help:"Any of int, string, short, url and uuid (int)."`
	Values []string `group:"Cells" placeholder:"KIND" help:"Any of word, pointer and struct (word)."`
	Size   []string `group:"Cells" sep:"none" placeholder:"N" help:"Entries, such as 1k,1m (1k)."`
}

func (f *gridFlags) grids(c *console) ([]harness.Grid, error) {
	g, err := f.grid(c)
	if err != nil {
		return nil, err
	}
	g.Latency, g.Stall = f.Latency, f.Stall
	if g.Threads, err = counts("--threads", f.Threads, workload.MaxThreads); err != nil {
		return nil, err
	}
	if f.Rate != nil {
		rate, err := counts("--rate", []string{*f.Rate}, 2e9)
		if err != nil {
			return nil, err
		}
		g.Rate = float64(rate[0])
	}
	return []harness.Grid{g}, nil
}

func (f *workloadFlags) grid(c *console) (g harness.Grid, err error) {
	g = harness.Grid{Keys: kinds(f.Keys), Values: kinds(f.Values)}
	if g.Sizes, err = f.sizes(c); err != nil {
		return g, err
	}
	if g.Workloads, err = f.workloads(c); err != nil {
		return g, err
	}
	f.warnOfIdleFlags(c, g.Workloads)
	var warned []string
	for _, w := range g.Workloads {
		for _, warning := range w.Warnings {
			if !slices.Contains(warned, warning) {
				warned = append(warned, warning)
				warn(c, warning)
			}
		}
	}
	return g, nil
}

func kinds(given []string) (names []string) {
	for _, kind := range given {
		names = append(names, strings.ToLower(strings.TrimSpace(kind)))
	}
	return names
}

// thousands matches a list of counts that could be one count with commas in it.
var thousands = regexp.MustCompile(`^[1-9][0-9]{0,2}(,[0-9]{3})+$`)

// sizes refuses 1,500, where a first size of one digit is unlikely to be meant, and
// says how it has read 100,500.
func (f *workloadFlags) sizes(c *console) (all []int, err error) {
	for _, text := range f.Size {
		parts := strings.Split(strings.TrimSuffix(text, ","), ",")
		list, err := counts("--size", parts, workload.MaxSize)
		if err != nil {
			return nil, err
		}
		if thousands.MatchString(strings.TrimSpace(text)) {
			if list[0] < 10 {
				return nil, fmt.Errorf("--size: the comma in %s could separate two counts or thousands; write %s, or --size %s",
					text, strings.Join(parts, ""), strings.Join(parts, " --size "))
			}
			warn(c, fmt.Sprintf("--size %s is read as %d sizes; for one, write %s", text, len(list), strings.Join(parts, "")))
		}
		all = append(all, list...)
	}
	return all, nil
}

// warnOfIdleFlags names the flags that apply to none of the workloads.
func (f *workloadFlags) warnOfIdleFlags(c *console, workloads []workload.Workload) {
	if len(f.Trace) == 0 && f.KeyColumn+f.OpColumn != "" {
		warn(c, "there is no --trace, so --key-column and --op-column do not apply")
	}
	if len(f.Trace) == len(workloads) && len(f.Size) > 0 {
		warn(c, "a trace's size is its number of distinct keys, so --size does not apply")
	}
}

func counts(flag string, texts []string, limit int64) ([]int, error) {
	var list []int
	for i, text := range texts {
		if i > 0 && len(text) == 3 && text[0] == '0' && strings.Trim(text, "0123456789") == "" {
			return nil, fmt.Errorf("%s: the comma in %s,%s separates two counts, not thousands; write 1000 or 1k", flag, texts[i-1], text)
		}
		n, err := number.Count(text)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", flag, err)
		}
		if n < 1 || n > limit {
			return nil, fmt.Errorf("%s: %s is not from 1 to the limit of %d", flag, text, limit)
		}
		list = append(list, int(n))
	}
	return list, nil
}
