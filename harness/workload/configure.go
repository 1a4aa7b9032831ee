package workload

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"time"

	"example.com/lockfree/harness/internal/suggest"
	"example.com/lockfree/harness/internal/trace"
	"example.com/lockfree/internal/tool/number"
)

// draft is a Workload while properties are applied to it.
type draft struct {
	Workload
	insertStart, insertCount int
	loadPhase                bool
}

// setting is a property that has an effect.
type setting struct {
	key   string
	apply func(d *draft, value string) error
}

// settings are applied in this order, whatever their order in the file, so
// that a single proportion adjusts a mix.
var settings = []setting{
	{"dotransactions", setPhase},
	{"mix", setMix},
	{"updaterate", setUpdateRate},
	{"readproportion", proportion(Load)},
	{"updateproportion", proportion(Overwrite)},
	{"insertproportion", proportion(Insert)},
	{"readmodifywriteproportion", proportion(ReadModifyWrite)},
	{"scanproportion", refuseScans},
	{"storeproportion", proportion(Store)},
	{"deleteproportion", proportion(Delete)},
	{"computeproportion", proportion(Compute)},
	{"rangeproportion", proportion(Range)},
	{"snapshotproportion", proportion(Snapshot)},
	{"requestdistribution", setDistribution},
	{"skew", setSkew},
	{"hotspotdatafraction", field(number.Parse, func(d *draft) *float64 { return &d.Distribution.HotKeys })},
	{"hotspotopnfraction", field(number.Parse, func(d *draft) *float64 { return &d.Distribution.HotOps })},
	{"exponential.percentile", field(number.Parse, func(d *draft) *float64 { return &d.Distribution.Percentile })},
	{"exponential.frac", field(number.Parse, func(d *draft) *float64 { return &d.Distribution.Fraction })},
	{"recordcount", setRecordCount},
	{"insertstart", field(countUpTo(MaxSize), func(d *draft) *int { return &d.insertStart })},
	{"insertcount", field(countUpTo(MaxSize), func(d *draft) *int { return &d.insertCount })},
	{"keyrange", field(countUpTo(MaxSize), func(d *draft) *int { return &d.KeyRange })},
	{"threadcount", field(countUpTo(MaxThreads), func(d *draft) *int { return &d.Threads })},
	{"operationcount", field(number.Count, func(d *draft) *int64 { return &d.Ops })},
	{"maxexecutiontime", field(orNone(parseSeconds), func(d *draft) *time.Duration { return &d.Duration })},
	{"target", field(orNone(number.Parse), func(d *draft) *float64 { return &d.Rate })},
	{"effective", field(parseBool, func(d *draft) *bool { return &d.Effective })},
	{"ownedkeys", field(parseBool, func(d *draft) *bool { return &d.OwnedKeys })},
	{"writer", field(parseBool, func(d *draft) *bool { return &d.Writer })},
	{"startempty", field(parseBool, func(d *draft) *bool { return &d.Empty })},
	{"insertorder", setInsertOrder},
	{"workload", checkClass},
}

// ignored are YCSB's properties that mean nothing for a map in memory.
var ignored = strings.Fields(`fieldcount fieldlength minfieldlength fieldlengthdistribution
	fieldlengthhistogram fieldnameprefix readallfields readallfieldsbyname writeallfields dataintegrity
	table columnfamily zeropadding minscanlength maxscanlength scanlengthdistribution measurementtype
	db exporter exportfile status label spin.sleep reportlatencyforeacherror
	latencytrackederrors core_workload_insertion_retry_limit core_workload_insertion_retry_interval
	core_workload_insertion_keep_going_on_error maxscanrate scanoptimelimit discardscannedrecord`)

var ignoredFamilies = strings.Fields("measurement. hdrhistogram. histogram. timeseries. htrace. status. basicdb.")

func knownKeys() []string {
	keys := slices.Clone(ignored)
	for _, s := range settings {
		keys = append(keys, s.key)
	}
	return keys
}

func known(key string) bool {
	return slices.Contains(knownKeys(), key) ||
		slices.ContainsFunc(ignoredFamilies, func(prefix string) bool { return strings.HasPrefix(key, prefix) })
}

func unknownProperty(p property) string {
	text := fmt.Sprintf("%s: unknown property %.80q is ignored", p.origin, p.key)
	if strings.Contains(p.key, "zipf") || strings.Contains(p.key, "theta") { // as in YCSB's forks
		return text + fmt.Sprintf(" (YCSB's zipfian has no such constant; for a Zipf law, give requestdistribution=zipf and skew=%.20s)", p.value)
	}
	if nearest, close := suggest.Nearest(p.key, knownKeys()); close {
		text += fmt.Sprintf(" (did you mean %s?)", nearest)
	}
	return text
}

// maxWarnings keeps a file of the wrong kind from flooding the terminal.
const maxWarnings = 20

// configure applies a file's properties and then the overrides to w. The last
// value given for a key is the one that counts.
func configure(w Workload, file []property, overrides []string) (Workload, error) {
	extra, err := parseOverrides(overrides)
	if err != nil {
		return Workload{}, err
	}
	d := draft{Workload: w}
	d.setWeights(w.Mix)
	last := d.lastOf(slices.Concat(file, extra))
	// An override of the whole mix beats the file's single proportions.
	if last["mix"].origin == "-p" || last["updaterate"].origin == "-p" {
		maps.DeleteFunc(last, func(key string, p property) bool {
			return p.origin != "-p" && (strings.HasSuffix(key, "proportion") || key == "updaterate")
		})
	}
	for _, s := range settings {
		if p, ok := last[s.key]; ok {
			if err := s.apply(&d, p.value); err != nil {
				return Workload{}, p.errorf("%w", err)
			}
		}
	}
	if err := d.finish(); err != nil {
		return Workload{}, fmt.Errorf("%s: %w", w.Name, err)
	}
	return d.Workload, nil
}

// lastOf returns the last value given for each key, and warns of unknown keys.
func (d *draft) lastOf(list []property) map[string]property {
	last := map[string]property{}
	for _, p := range list {
		last[p.key] = p
		if len(d.Warnings) < maxWarnings && !known(p.key) {
			d.Warnings = append(d.Warnings, unknownProperty(p))
		}
	}
	return last
}

func (d *draft) warn(format string, args ...any) {
	d.Warnings = append(d.Warnings, d.Name+": "+fmt.Sprintf(format, args...))
}

// finish settles what depends on more than one property.
func (d *draft) finish() error {
	if d.Size > 0 && d.insertStart+max(d.insertCount, 1) > d.Size {
		return errors.New("insertstart plus insertcount exceeds recordcount")
	}
	// These two count back from the newest record of the whole table, whoever inserted it.
	if byAge := d.Distribution.Name == Latest || d.Distribution.Name == Exponential; !byAge || d.loadPhase || d.Size == 0 {
		d.Size = cmp.Or(d.insertCount, max(d.Size-d.insertStart, 0))
	}
	if d.loadPhase {
		d.Workload = Workload{Name: d.Name, Mix: Mix{Insert: 1}, Empty: true, Ordered: d.Ordered,
			Size: d.Size, Threads: d.Threads, Rate: d.Rate, Warnings: d.Warnings}
	}
	for _, fraction := range []*float64{&d.Distribution.HotKeys, &d.Distribution.HotOps} {
		if *fraction > 1 {
			d.warn("the hotspot fraction %v is above 1, so it is taken as 0, as in YCSB", *fraction)
			*fraction = 0
		}
	}
	return d.Validate()
}

// setWeights scales mix to a sum of 1, which is the scale of YCSB's proportions.
func (d *draft) setWeights(mix Mix) {
	d.Mix = Mix{}
	for _, op := range mix.Ops() {
		d.Mix[op] = mix.Share(op)
	}
}

func field[T any](parse func(string) (T, error), in func(*draft) *T) func(*draft, string) error {
	return func(d *draft, value string) (err error) {
		*in(d), err = parse(value)
		return err
	}
}

func countUpTo(limit int64) func(string) (int, error) {
	return func(text string) (int, error) {
		n, err := number.Count(text)
		if n > limit {
			return 0, fmt.Errorf("%d is above the limit of %d", n, limit)
		}
		return int(n), err
	}
}

func parseSeconds(text string) (time.Duration, error) {
	seconds, err := countUpTo(1e9)(text)
	return time.Duration(seconds) * time.Second, err
}

// orNone takes a negative number for no limit, as YCSB does.
func orNone[T any](parse func(string) (T, error)) func(string) (T, error) {
	return func(text string) (none T, err error) {
		if magnitude, negative := strings.CutPrefix(text, "-"); negative {
			_, err = parse(magnitude)
			return none, err
		}
		return parse(text)
	}
}

func setPhase(d *draft, value string) error {
	transactions, err := parseBool(value)
	d.loadPhase = !transactions
	return err
}

func setRecordCount(d *draft, value string) (err error) {
	if d.Size, err = countUpTo(MaxSize)(value); d.Size == 0 {
		d.warn("YCSB takes recordcount=0 for 2147483647 records, none of them loaded; here the size is that of --size, or else 1,000")
	}
	return err
}

func proportion(op Op) func(*draft, string) error {
	return func(d *draft, value string) (err error) {
		d.Mix[op], err = number.Parse(value)
		return err
	}
}

func setMix(d *draft, value string) error {
	mix, err := parseMix(value)
	if err == nil {
		d.setWeights(mix)
	}
	return err
}

func setUpdateRate(d *draft, value string) error {
	rate, err := number.Parse(value)
	if rate > 100 {
		return errors.New("it is a percentage, from 0 to 100")
	}
	d.Mix = Mix{Load: 1 - rate/100, Toggle: rate / 100}
	return err
}

func refuseScans(d *draft, value string) error {
	weight, err := number.Parse(value)
	if weight > 0 && !d.loadPhase {
		return trace.ErrScan
	}
	return err
}

func setDistribution(d *draft, value string) error {
	d.Distribution.Name = strings.ToLower(value)
	if !slices.Contains(Distributions(), d.Distribution.Name) {
		return suggest.Unknown("distribution", value, Distributions())
	}
	return nil
}

func setSkew(d *draft, value string) (err error) {
	if d.Distribution.Name != Zipf {
		return fmt.Errorf("only the distribution zipf has a skew, and this one is %s", cmp.Or(d.Distribution.Name, Uniform))
	}
	d.Distribution.Skew, err = number.Parse(value)
	return err
}

func setInsertOrder(d *draft, value string) error {
	value = strings.ToLower(value)
	d.Ordered = value != "hashed"
	if d.Ordered && value != "ordered" {
		d.warn("insertorder %.40q is taken as ordered, as in YCSB", value)
	}
	return nil
}

// checkClass refuses YCSB's other workload classes, such as
// site.ycsb.workloads.TimeSeriesWorkload, whose properties mean other things.
func checkClass(_ *draft, value string) error {
	class := strings.ToLower(value[strings.LastIndexByte(value, '.')+1:])
	// A title such as "Workload A: update heavy" comes here too. go-ycsb calls the class core.
	if class != "coreworkload" && class != "core" && className.MatchString(value) {
		return fmt.Errorf("%.80s is not supported; only CoreWorkload is", value)
	}
	return nil
}

var className = regexp.MustCompile(`^([\w$]+\.)*[\w$]{2,}$`)

func parseBool(text string) (bool, error) {
	switch strings.ToLower(text) {
	case "true", "yes", "1":
		return true, nil
	case "false", "no", "0":
		return false, nil
	}
	return false, errors.New("it must be true or false")
}
