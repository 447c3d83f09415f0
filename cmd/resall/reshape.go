package main

import (
	"fmt"
	"time"

	"github.com/resall/resall"
	"github.com/resall/resall/cmd/resall/internal/erlang"
	"github.com/resall/resall/cmd/resall/internal/phrase"
	"github.com/resall/resall/cmd/resall/internal/series"
	"github.com/resall/resall/cmd/resall/internal/timeline"
	"github.com/resall/resall/internal/calendar"
)

// reshape turns the demand that was read into the demand to plan for, as the flags ask, and says what each stage gives.
// It changes the needs in place, each on its own, and returns their new total.
func (s *sheet) reshape(a *timeline.Axis, n needs, curve series.Curve) (series.Curve, error) {
	for _, stage := range []struct {
		label string
		asked bool
		apply func(*timeline.Axis, series.Curve) (series.Curve, string, error)
	}{
		{"fold", s.o.fold != "", s.fold},
		{"ahead", series.Micros(s.o.ahead) > 0, s.ahead},
		{"agents", s.o.handleTime > 0, s.staff},
	} {
		if !stage.asked {
			continue
		}
		var how string
		before := *a // A stage may change the axis, which every need has to find as it was.
		for i := range n {
			*a = before
			var err error
			if n[i].curve, how, err = stage.apply(a, padded(n[i].curve, a.First, a.Last)); err != nil {
				return nil, err
			}
		}
		curve = n.total()
		a.Span(curve)
		s.say(stage.label, how+"; "+s.peak(a, curve, stage.label != "agents"))
	}
	return curve, nil
}

// peak describes the peak of a curve, which may still be of calls.
func (s *sheet) peak(a *timeline.Axis, curve series.Curve, asRead bool) string {
	p, unit := curve.Peak(), ""
	if asRead && s.o.handleTime > 0 {
		unit = " calls an hour"
	}
	return fmt.Sprintf("peak %s%s at %s", phrase.Rounded(p.Float()*s.o.quantum()), unit, a.Moment(p.Start))
}

func (s *sheet) fold(a *timeline.Axis, curve series.Curve) (series.Curve, string, error) {
	const perPiece = 128 // bytes
	if err := s.reserve(int64(len(curve)), "steps to fold", perPiece); err != nil {
		return nil, "", err
	}
	folded, err := curve.Fold(s.o.fold, a.Period, a.Clocks())
	if err != nil {
		return nil, "", s.fault("%v", err)
	}
	if a.Notation == timeline.Dates { // The clocks do not change within a typical period.
		a.Zone = time.FixedZone(a.Date(a.First).Zone())
	}
	return folded, fmt.Sprintf("the %s of %.3g periods of %s", s.o.fold, float64(a.Last-a.First)/float64(a.Period), phrase.Term(s.o.period)), nil
}

func (s *sheet) ahead(a *timeline.Axis, curve series.Curve) (series.Curve, string, error) {
	const perPiece = 64 // bytes
	until := a.Last + series.Micros(s.o.ahead)
	if a.Notation == timeline.Dates {
		term := calendar.Term(s.o.ahead)
		until = calendar.Schedule{First: time.UnixMicro(a.Last).In(a.Zone), Length: term, Every: term}.At(1, 0) * series.Second
	}
	p := curve.Project(until, a.Clocks())
	switch {
	case a.Notation == timeline.Clock:
		return nil, "", s.fault("its times have no dates, so -ahead has nothing to go on from; -period plans for time that repeats")
	case p.Weeks == 0:
		return nil, "", s.fault("it spans %s, and -ahead needs a whole week to repeat", phrase.Length(a.Last-a.First))
	case p.Size() > resall.MaxIntervals:
		return nil, "", s.fault("with -ahead it comes to %s steps, and the limit is %s", phrase.Grouped(p.Size()), phrase.Grouped(resall.MaxIntervals))
	}
	if err := s.reserve(p.Size(), "steps ahead", perPiece); err != nil {
		return nil, "", err
	}
	future := p.Curve(s.o.growth)
	how := fmt.Sprintf("%s to %s, repeating the last %s", a.Moment(p.From), a.Moment(p.Until), phrase.Counted(p.Weeks, "week"))
	if s.o.growth != 0 {
		how += fmt.Sprintf(" with %s%% growth a year", phrase.Rounded(100*s.o.growth))
	}
	return future, how, nil
}

// staff turns calls an hour into agents.
func (s *sheet) staff(a *timeline.Axis, curve series.Curve) (series.Curve, string, error) {
	known := map[float64]int64{}
	for i, p := range curve {
		load := p.Float() * s.o.quantum() * s.o.handleTime.Hours()
		if load > erlang.MaxLoad {
			return nil, "", s.fault("at %s its calls keep %.3g agents busy, and the limit is %s; check -handle-time", a.Moment(p.Start), load, phrase.Grouped(int(erlang.MaxLoad)))
		}
		agents, ok := known[load]
		if !ok {
			agents = s.o.answer.Agents(load, s.o.handleTime)
			known[load] = agents
		}
		curve[i].Amount = series.AmountOf(float64(agents) / s.o.quantum())
	}
	return curve, fmt.Sprintf("by Erlang C, to answer %s%% within %s of calls that take %s", phrase.Rounded(100*s.o.answer.Share),
		phrase.Length(s.o.answer.Within.Microseconds()), phrase.Length(s.o.handleTime.Microseconds())), nil
}

// levels returns the needs with their demand rounded up, and warns if that adds much. If there are pools, it also returns the choice of
// each level.
func (s *sheet) levels(n needs) (levels []resall.Level, choices []int) {
	levels = make([]resall.Level, 0, n.size())
	var rounded int
	var added, total float64
	for _, one := range n {
		for _, p := range one.curve {
			if p.RoundedUp() > 0 {
				levels = append(levels, resall.Level{Start: p.Start, End: p.End, Demand: p.RoundedUp()})
			}
			if p.Shortfall() > 0 {
				rounded++
			}
			added, total = added+p.Shortfall()*p.Hours(), total+p.Float()*p.Hours()
		}
		for s.pools != nil && len(choices) < len(levels) {
			choices = append(choices, one.choice)
		}
	}
	if rounded > 0 {
		s.say("rounded", fmt.Sprintf("%s up to a multiple of %s, which adds %s to the demand", phrase.Counted(rounded, "step"), phrase.Plain(s.o.quantum()), phrase.Percent(added/total)))
	}
	// What is bought is whole anyway, but a bill for use is not. The fractions that growth makes are no sign of a fault.
	if added > 0.1*total || added > 0.02*total && given(s.o.onDemand) && s.o.growth == 0 {
		s.warn("rounding up adds %s to the demand; -unit %s counts it in parts", phrase.Percent(added/total), phrase.Plain(s.o.quantum()/100))
	}
	return levels, choices
}
