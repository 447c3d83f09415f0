package pose

import (
	"fmt"
	"math"
	"time"

	"github.com/resall/resall/cmd/resall/internal/phrase"
	"github.com/resall/resall/cmd/resall/internal/pose/erlang"
	"github.com/resall/resall/cmd/resall/internal/read"
	"github.com/resall/resall/cmd/resall/internal/series"
)

// staff turns the calls an hour of a need into agents, and adds those who will be away. It changes the curve in place.
func (s poser) staff(need read.Need) error {
	type traffic struct{ calls, load float64 }
	known := map[traffic]int64{}
	for i, p := range need.Curve {
		amount := p.Amount
		if s.o.ofCalls() && p.Float() > 0 {
			t := traffic{p.Float() * s.Unit, need.Load[i].Float() * s.Unit}
			if t.load > erlang.MaxLoad {
				return s.Faultf("at %s its calls keep %.3g agents busy, and the limit is %s; check the handle time",
					s.Axis.Moment(p.Start), t.load, phrase.Grouped(int(erlang.MaxLoad)))
			}
			if _, ok := known[t]; !ok {
				known[t] = erlang.Target(s.o.Answer).Agents(t.load, time.Duration(t.load/t.calls*float64(time.Hour)))
			}
			amount = series.AmountOf(float64(known[t]) / s.Unit)
		}
		if s.o.Shrinkage > 0 {
			amount = series.AmountOf(amount.Float() / (1 - s.o.Shrinkage))
			amount = series.Amount{Whole: amount.RoundedUp()}
		}
		need.Curve[i].Amount = amount
	}
	return nil
}

// staffAll staffs every need, and says how.
func (s poser) staffAll() error {
	how := ""
	if s.o.ofCalls() {
		how = fmt.Sprintf("by Erlang C, to answer %s%% within %s of calls that take %s",
			phrase.Rounded(100*s.o.Answer.Share), phrase.Length(s.o.Answer.Within.Microseconds()), s.handleTime())
	}
	if s.o.Shrinkage > 0 && how != "" {
		how += ", "
	}
	if s.o.Shrinkage > 0 {
		how += fmt.Sprintf("with %s%% shrinkage", phrase.Rounded(100*s.o.Shrinkage))
	}
	for _, need := range s.Needs {
		if err := s.staff(need); err != nil {
			return err
		}
	}
	s.Total = s.Needs.Total()
	s.Say("agents", how+"; "+s.DescribePeak(s.Total, false))
	return nil
}

// handleTime gives the mean time that the calls take, and warns if that looks like hours and minutes.
func (s poser) handleTime() string {
	var calls, load float64
	least, most := math.Inf(1), 0.0
	for _, need := range s.Needs {
		for i, p := range need.Curve {
			if p.Float() > 0 {
				busy := need.Load[i].Float()
				calls, load = calls+p.Float()*p.Hours(), load+busy*p.Hours()
				least, most = min(least, busy/p.Float()), max(most, busy/p.Float())
			}
		}
	}
	if calls == 0 {
		return "any time"
	}
	text := phrase.Length(int64(math.Round(3600*load/calls)) * series.Second)
	if load > calls && s.o.HandleTime == 0 {
		s.Warnf("its calls take %s; if that is minutes and seconds, write the handle times in seconds", text)
	}
	if most-least > time.Second.Hours() {
		text += " on average"
	}
	return text
}
