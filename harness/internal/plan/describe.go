package plan

import (
	"fmt"
	"strings"

	"example.com/lockfree/internal/tool/literal"
)

// Describe says what the plan would measure.
func (p *Plan) Describe() string {
	var text strings.Builder
	fmt.Fprintf(&text, "maps: %s\nbaseline: %s\nrounds: %d\nseed: %d\nhash: %s\nsizing: %s\ncells: %d\n",
		literal.Text(strings.Join(names(p.Maps), ", ")), literal.Text(p.Baseline), p.Rounds, p.Seed, p.Hash, p.sizing(), len(p.Cells))
	if p.Precision > 0 {
		fmt.Fprintf(&text, "precision: %.6g%%, or as near as %v a cell allows\n", 100*p.Precision, p.TimeLimit)
	}
	var headings []string
	details := map[string][]string{}
	for _, c := range p.Cells {
		heading := fmt.Sprintf("workload %s: %s", literal.Text(c.ID.Workload), c.Description)
		if details[heading] == nil {
			headings = append(headings, heading)
		}
		details[heading] = append(details[heading], c.details())
	}
	for _, heading := range headings {
		fmt.Fprintf(&text, "\n%s\n  %s\n", heading, strings.Join(details[heading], "\n  "))
	}
	return text.String()
}

func (c *Cell) details() string {
	text := fmt.Sprintf("%s, rounds of %v", c.ID.Conditions(), c.Length)
	if c.Shape.Finite {
		text += fmt.Sprintf(", a fresh map every %d operations", c.Shape.Length)
	} else if c.Shape.Keys != c.ID.Size {
		text += fmt.Sprintf(", key range %d", c.Shape.Keys)
	}
	if c.Latency {
		text += ", latency"
	}
	if c.Rate > 0 {
		text += fmt.Sprintf(" at %.9g operations a second", c.Rate)
	}
	if c.Stall {
		text += ", stall"
	}
	return text
}
