package pose

import (
	"time"

	"github.com/resall/resall"
	"github.com/resall/resall/cmd/resall/internal/read"
	"github.com/resall/resall/cmd/resall/internal/timeline"
)

// A Model is a problem with what it takes to speak of it in the user's terms.
type Model struct {
	resall.Problem
	Axis  *timeline.Axis
	Unit  float64 // the user's amount that the problem counts as 1
	Label string  // what the demand counts

	Question Question
	Spending bool     // whether the amounts are money an hour, and a copy commits to a cent of it
	Tenants  []Tenant // nil unless the jobs of a file name theirs

	details []read.JobDetails // of each job; nil for a problem in JSON
	history *history          // nil unless demand over time was folded
}

// FromProblem returns the model of a problem that is already in the library's terms.
func FromProblem(p resall.Problem, q Question) Model {
	axis := &timeline.Axis{Unit: 1, Tick: 1, Zone: time.UTC}
	return Model{Problem: p, Axis: axis, Unit: 1, Label: "units", Question: q}
}

// toTicks turns the times of the demand, and the period, from microseconds into the library's.
func (m *Model) toTicks() {
	tick := m.Axis.Tick
	m.Period = m.Axis.Period / tick
	for i := range m.Jobs {
		m.Jobs[i].Start /= tick
		m.Jobs[i].End /= tick
	}
	for i := range m.Levels {
		m.Levels[i].Start /= tick
		m.Levels[i].End /= tick
	}
}

// meter turns all demand into metered demand at a rate.
func (m *Model) meter(rate float64) {
	m.Metered = make([]resall.MeteredLevel, 0, len(m.Jobs)+len(m.Levels))
	for _, j := range m.Jobs {
		m.Metered = append(m.Metered, resall.MeteredLevel{Start: j.Start, End: j.End, Demand: j.Demand, Rate: rate})
	}
	for _, l := range m.Levels {
		m.Metered = append(m.Metered, resall.MeteredLevel{Start: l.Start, End: l.End, Demand: l.Demand, Rate: rate})
	}
	m.Kind, m.Jobs, m.Levels, m.Share = resall.Metered, nil, nil, 0
}
