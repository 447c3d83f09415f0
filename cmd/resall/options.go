package main

import (
	"io"
	"math"
	"time"

	"github.com/resall/resall"
	"github.com/resall/resall/cmd/resall/internal/cell"
	"github.com/resall/resall/cmd/resall/internal/pose"
	"github.com/resall/resall/cmd/resall/internal/read"
	"github.com/resall/resall/cmd/resall/internal/report"
	"github.com/resall/resall/cmd/resall/internal/series"
	"golang.org/x/text/encoding"
)

// options holds the flags. Each of serve, onDemand and budget is NaN unless it was given.
type options struct {
	jobs, demand, prices, problem string

	serve, onDemand, budget float64
	frontier                []float64
	period                  resall.Term
	limit                   time.Duration
	effort                  float64

	unitHours  bool
	ahead      resall.Term
	growth     float64
	fold       series.Fold
	handleTime time.Duration
	answer     pose.Target

	columns           map[string]string
	where             []read.Condition
	encoding          encoding.Encoding
	skipBad, openEnds bool
	mark              cell.Mark
	order             cell.Order
	zone              *time.Location
	timeUnit          string
	step              resall.Term
	unit              float64
	megabytes         int64

	json      bool
	csv, plot string
}

func given(v float64) bool { return !math.IsNaN(v) }

// reading returns what the flags say about reading the files.
func (o *options) reading(stdin io.Reader, progress func(text string)) read.Options {
	return read.Options{
		Jobs: o.jobs, Demand: o.demand, Prices: o.prices, Stdin: stdin, Megabytes: o.megabytes, Progress: progress,
		Columns: o.columns, Where: o.where, SkipBad: o.skipBad, OpenEnds: o.openEnds,
		Encoding: o.encoding, Mark: o.mark, Order: o.order, Zone: o.zone, TimeUnit: o.timeUnit,
		Step: o.step, Unit: o.unit, UnitHours: o.unitHours, Calls: o.handleTime > 0,
		Period: o.period, Folded: o.fold != "", OnDemand: given(o.onDemand),
	}
}

// posing returns what the flags say about posing the problem.
func (o *options) posing() pose.Options {
	return pose.Options{
		Question: o.question(),
		Fold:     o.fold, Period: o.period,
		Ahead: o.ahead, Growth: o.growth,
		HandleTime: o.handleTime, Answer: o.answer,
	}
}

// question returns the one question that the flags ask.
func (o *options) question() pose.Question {
	switch {
	case o.frontier != nil:
		return pose.Question{Goal: pose.TraceFrontier, Shares: o.frontier}
	case given(o.budget):
		return pose.Question{Goal: pose.SpendBudget, Budget: o.budget}
	case given(o.serve):
		return pose.Question{Goal: pose.ServeShare, Share: o.serve}
	case given(o.onDemand):
		return pose.Question{Goal: pose.PayOnDemand, Price: o.onDemand}
	}
	return pose.Question{Goal: pose.ServeAll}
}

// reporting returns what the flags say about the output.
func (o *options) reporting() report.Options {
	return report.Options{Frontier: o.frontier != nil, JSON: o.json, CSV: o.csv, Plot: o.plot}
}
