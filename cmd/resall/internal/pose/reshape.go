package pose

import (
	"fmt"
	"slices"
	"time"

	"github.com/resall/resall"
	"github.com/resall/resall/cmd/resall/internal/phrase"
	"github.com/resall/resall/cmd/resall/internal/pose/erlang"
	"github.com/resall/resall/cmd/resall/internal/series"
	"github.com/resall/resall/cmd/resall/internal/timeline"
	"github.com/resall/resall/internal/input/calendar"
)

// reshape turns the demand that was read into the demand to plan for, as the options ask.
func (s poser) reshape() error {
	stages := []stage{
		{label: "fold", asked: s.o.Fold != "", apply: s.fold},
		{label: "ahead", asked: series.Micros(s.o.Ahead) > 0, apply: s.ahead},
		{label: "agents", asked: s.o.HandleTime > 0, apply: s.staff, givesAgents: true},
	}
	for _, next := range stages {
		if !next.asked {
			continue
		}
		if err := s.runStage(next); err != nil {
			return err
		}
	}
	return nil
}

// A stage is one way to reshape demand.
type stage struct {
	label       string
	asked       bool
	givesAgents bool // whether it turns calls into agents
	// apply returns the new curve of one need, and says how it was made.
	apply func(*timeline.Axis, series.Curve) (series.Curve, string, error)
}

// runStage changes each need on its own, and says what the stage gives.
func (s poser) runStage(next stage) error {
	a, needs := s.Axis, s.Needs
	before := *a // A stage may change the axis, which every need has to find as it was.
	var how string
	for i := range needs {
		*a = before
		var err error
		needs[i].Curve, how, err = next.apply(a, padded(needs[i].Curve, a.First, a.Last))
		if err != nil {
			return err
		}
	}
	s.Total = needs.Total()
	a.Span(s.Total)
	ofCalls := s.o.HandleTime > 0 && !next.givesAgents
	s.Say(next.label, how+"; "+s.DescribePeak(s.Total, ofCalls))
	return nil
}

// fold makes one typical period of the demand.
func (s poser) fold(a *timeline.Axis, curve series.Curve) (series.Curve, string, error) {
	const perPiece = 128 // bytes
	if err := s.Reserve(int64(len(curve)), "steps to fold", perPiece); err != nil {
		return nil, "", err
	}
	folded, err := curve.Fold(s.o.Fold, a.Period, a.Clocks())
	if err != nil {
		return nil, "", s.Faultf("%v", err)
	}
	if a.Notation == timeline.Dates { // The clocks do not change within a typical period.
		a.Zone = time.FixedZone(a.Date(a.First).Zone())
	}
	periods := float64(a.Last-a.First) / float64(a.Period)
	return folded, fmt.Sprintf("the %s of %.3g periods of %s", s.o.Fold, periods, phrase.Term(s.o.Period)), nil
}

// ahead repeats the last whole weeks of the demand into the future.
func (s poser) ahead(a *timeline.Axis, curve series.Curve) (series.Curve, string, error) {
	const perPiece = 64 // bytes
	until := a.Last + series.Micros(s.o.Ahead)
	if a.Notation == timeline.Dates {
		term := calendar.Term(s.o.Ahead)
		schedule := calendar.Schedule{First: time.UnixMicro(a.Last).In(a.Zone), Length: term, Every: term}
		until = schedule.At(1, 0) * series.Second
	}
	p := curve.Project(until, a.Clocks())
	switch {
	case a.Notation == timeline.Clock:
		return nil, "", s.Faultf("its times have no dates, so -ahead has nothing to go on from; " +
			"-period plans for time that repeats")
	case p.Weeks == 0:
		return nil, "", s.Faultf("it spans %s, and -ahead needs a whole week to repeat", phrase.Length(a.Last-a.First))
	case p.Size() > resall.MaxIntervals:
		return nil, "", s.Faultf("with -ahead it comes to %s steps, and the limit is %s",
			phrase.Grouped(p.Size()), phrase.Grouped(resall.MaxIntervals))
	}
	if err := s.Reserve(p.Size(), "steps ahead", perPiece); err != nil {
		return nil, "", err
	}
	future := p.Curve(s.o.Growth)
	how := fmt.Sprintf("%s to %s, repeating the last %s",
		a.Moment(p.From), a.Moment(p.Until), phrase.Counted(p.Weeks, "week"))
	if s.o.Growth != 0 {
		how += fmt.Sprintf(" with %s%% growth a year", phrase.Rounded(100*s.o.Growth))
	}
	return future, how, nil
}

// staff turns calls an hour into agents.
func (s poser) staff(a *timeline.Axis, curve series.Curve) (series.Curve, string, error) {
	known := map[float64]int64{}
	for i, p := range curve {
		load := p.Float() * s.Unit * s.o.HandleTime.Hours()
		if load > erlang.MaxLoad {
			return nil, "", s.Faultf("at %s its calls keep %.3g agents busy, and the limit is %s; check -handle-time",
				a.Moment(p.Start), load, phrase.Grouped(int(erlang.MaxLoad)))
		}
		agents, ok := known[load]
		if !ok {
			agents = erlang.Target(s.o.Answer).Agents(load, s.o.HandleTime)
			known[load] = agents
		}
		curve[i].Amount = series.AmountOf(float64(agents) / s.Unit)
	}
	return curve, fmt.Sprintf("by Erlang C, to answer %s%% within %s of calls that take %s",
		phrase.Rounded(100*s.o.Answer.Share),
		phrase.Length(s.o.Answer.Within.Microseconds()), phrase.Length(s.o.HandleTime.Microseconds())), nil
}

// padded returns a curve with no demand for the rest of a span, so that it is folded or repeated as the others are.
func padded(curve series.Curve, first, last int64) series.Curve {
	if first < curve[0].Start {
		curve = slices.Insert(curve, 0, series.Piece{Start: first, End: curve[0].Start})
	}
	if end := curve[len(curve)-1].End; end < last {
		curve = append(curve, series.Piece{Start: end, End: last})
	}
	return curve
}
