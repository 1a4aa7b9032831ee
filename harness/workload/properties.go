package workload

import (
	"fmt"
	"io"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/magiconair/properties"

	"example.com/lockfree/harness/internal/input"
)

// maxPropertiesFile is the limit on the bytes in a properties file.
const maxPropertiesFile = 1 << 20

// property is one key and its value.
type property struct {
	key, value string
	origin     string // file:line, or -p
}

func (p property) errorf(format string, args ...any) error {
	return fmt.Errorf("%s: %.80s: %w", p.origin, p.key, fmt.Errorf(format, args...))
}

// ReadProperties reads a YCSB properties file, with YCSB's defaults for what
// it leaves out. Errors cite path, and the workload is named after its last
// element. Each override is a property, written key=value as for YCSB's -p.
func ReadProperties(path string, r io.Reader, overrides ...string) (Workload, error) {
	list, err := parseProperties(path, r)
	if err != nil {
		return Workload{}, err
	}
	return configure(Workload{
		Name:         filepath.Base(path),
		Mix:          Mix{Load: 0.95, Overwrite: 0.05},
		Distribution: defaultDistribution(Uniform),
	}, list, overrides)
}

// ReadOverrides reads a properties file that is to be laid over workloads, as by
// YCSB's -P. It returns overrides for [Preset] and [ReadProperties].
func ReadOverrides(path string, r io.Reader) (overrides, warnings []string, err error) {
	list, err := parseProperties(path, r)
	if err != nil {
		return nil, nil, err
	}
	// Trying them here lets an error cite the file and the line.
	trial := draft{Workload: Workload{Mix: Mix{}}}
	last := trial.lastOf(list)
	warnings = trial.Warnings
	delete(last, "scanproportion") // a later layer may undo it
	for _, s := range settings {
		if p, ok := last[s.key]; ok {
			trial.Distribution.Name = Zipf // so that any skew applies
			if err := s.apply(&trial, p.value); err != nil {
				return nil, nil, p.errorf("%w", err)
			}
		}
	}
	for _, p := range list {
		if known(p.key) {
			overrides = append(overrides, p.key+"="+p.value)
		}
	}
	return overrides, warnings, nil
}

func checkIsProperties(path string, list []property) error {
	if len(list) == 0 {
		return fmt.Errorf("%s: the file is empty: it sets no property", path)
	}
	if !slices.ContainsFunc(list, func(p property) bool { return known(p.key) }) {
		return fmt.Errorf("%s; no line of the file sets a known property", unknownProperty(list[0]))
	}
	return nil
}

// parseProperties hands the library one logical line at a time, because the
// library does not say which line a property came from.
func parseProperties(path string, r io.Reader) ([]property, error) {
	file, err := input.Open(path, r, maxPropertiesFile)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	lines := file.Lines()
	var list []property
	loader := properties.Loader{Encoding: properties.UTF8, DisableExpansion: true}
	for {
		origin := fmt.Sprintf("%s:%d", path, lines.Number+1)
		line, err := logicalLine(lines)
		if err == io.EOF {
			return list, checkIsProperties(path, list)
		}
		if err != nil {
			return nil, err
		}
		parsed, err := loader.LoadBytes([]byte(line))
		if err != nil {
			return nil, fmt.Errorf("%s: %s", origin, strings.TrimPrefix(err.Error(), "properties: Line 1: "))
		}
		for key, value := range parsed.Map() {
			list = append(list, newProperty(key, value, origin))
		}
	}
}

// logicalLine joins lines that end in an odd run of backslashes. It returns a
// comment, or the heading of an INI section, as an empty line.
func logicalLine(lines *input.Lines) (string, error) {
	var joined strings.Builder
	for {
		raw, err := lines.Next()
		if err == io.EOF && joined.Len() > 0 {
			return joined.String(), nil
		}
		if err != nil {
			return "", err
		}
		line := strings.TrimSpace(raw)
		if joined.Len() == 0 && strings.IndexAny(line, "#!;[") == 0 {
			return "", nil
		}
		if backslashes := len(line) - len(strings.TrimRight(line, `\`)); backslashes%2 == 0 {
			return joined.String() + line, nil
		}
		joined.WriteString(line[:len(line)-1])
	}
}

var trailingComment = regexp.MustCompile(`\s[#;].*`)

// newProperty drops what Java would keep but no value here can contain:
// spaces, quotes, a closing semicolon and a trailing comment.
func newProperty(key, value, origin string) property {
	if value == "" {
		key, value, _ = strings.Cut(key, ";") // two columns saved from a spreadsheet
	}
	value = strings.TrimSpace(trailingComment.ReplaceAllString(value, ""))
	value = strings.Trim(strings.TrimRight(value, ";"), `"'`)
	return property{strings.ToLower(strings.TrimSpace(key)), strings.TrimSpace(value), origin}
}

func parseOverrides(overrides []string) ([]property, error) {
	var list []property
	for _, text := range overrides {
		key, value, ok := strings.Cut(text, "=")
		if !ok || strings.TrimSpace(key) == "" {
			return nil, fmt.Errorf("-p %.80q: write key=value", text)
		}
		list = append(list, newProperty(key, value, "-p"))
	}
	return list, nil
}
