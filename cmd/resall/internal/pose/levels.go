package pose

import (
	"fmt"

	"github.com/resall/resall"
	"github.com/resall/resall/cmd/resall/internal/phrase"
	"github.com/resall/resall/cmd/resall/internal/read"
)

// levels returns the needs with their demand rounded up, and warns if that adds much. If there are pools, it also
// returns the choice of each level.
func (s poser) levels(n read.Needs) (levels []resall.Level, choices []int) {
	levels = make([]resall.Level, 0, n.Size())
	var rounded int
	var added, total float64
	for _, one := range n {
		for _, p := range one.Curve {
			if p.RoundedUp() > 0 {
				levels = append(levels, resall.Level{Start: p.Start, End: p.End, Demand: p.RoundedUp()})
			}
			if p.Shortfall() > 0 {
				rounded++
			}
			added += p.Shortfall() * p.Hours()
			total += p.Float() * p.Hours()
		}
		for s.Pools != nil && len(choices) < len(levels) {
			choices = append(choices, one.Choice)
		}
	}
	if rounded > 0 && !s.Spending {
		s.Say("rounded", fmt.Sprintf("%s up to a multiple of %s, which adds %s to the demand",
			phrase.Counted(rounded, "step"), phrase.Plain(s.Unit), phrase.Percent(added/total)))
	}
	// What is bought is whole anyway, but a bill for use is not. The fractions that growth makes are no sign of a
	// fault.
	if s.o.Question.Goal == PayOnDemand && (added > 0.1*total || added > 0.02*total && s.o.Growth == 0) {
		s.Warnf("rounding up adds %s to the demand; -unit %s counts it in parts",
			phrase.Percent(added/total), phrase.Plain(s.Unit/100))
	}
	return levels, choices
}
