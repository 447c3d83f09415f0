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

// options holds the flags. Each of onDemand and budget is NaN unless it was given.
type options struct {
	jobs, demand    []string
	prices, problem string

	serve            serving
	byHours          bool
	onDemand, budget float64
	frontier         []float64
	period           resall.Term
	limit            time.Duration
	effort           float64

	unitHours  bool
	ahead      resall.Term
	growth     float64
	fold       series.Fold
	handleTime time.Duration
	answer     pose.Target
	shrinkage  float64

	columns           map[string]string
	where             []read.Condition
	dimensions        []read.Dimension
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

// serving holds the values of -serve.
type serving struct {
	share   float64 // of all the jobs or the demand
	given   bool    // whether there is such a share
	tenants map[string]float64
}

func given(v float64) bool { return !math.IsNaN(v) }

// reading returns what the flags say about reading the files.
func (o *options) reading(stdin io.Reader, progress func(text string)) read.Options {
	return read.Options{
		Jobs: o.jobs, Demand: o.demand, Prices: o.prices, Stdin: stdin, Megabytes: o.megabytes, Progress: progress,
		Columns: o.columns, Where: o.where, Dimensions: o.dimensions, SkipBad: o.skipBad, OpenEnds: o.openEnds,
		Encoding: o.encoding, Mark: o.mark, Order: o.order, Zone: o.zone, TimeUnit: o.timeUnit,
		Step: o.step, Unit: o.unit, UnitHours: o.unitHours,
		Calls: o.answer.Share > 0, HandleTime: o.handleTime,
		Period: o.period, Folded: o.fold != "", OnDemand: o.question().Price,
	}
}

// posing returns what the flags say about posing the problem.
func (o *options) posing() pose.Options {
	return pose.Options{
		Question: o.question(),
		Fold:     o.fold, Period: o.period,
		Ahead: o.ahead, Growth: o.growth,
		HandleTime: o.handleTime, Answer: o.answer, Shrinkage: o.shrinkage,
	}
}

// question returns the one question that the flags ask.
func (o *options) question() pose.Question {
	q := pose.Question{Tenants: o.serve.tenants, ByHours: o.byHours}
	switch {
	case o.frontier != nil:
		q.Goal, q.Shares = pose.TraceFrontier, o.frontier
	case given(o.budget):
		q.Goal, q.Budget = pose.SpendBudget, o.budget
	case o.serve.given:
		q.Goal, q.Share = pose.ServeShare, o.serve.share
	case q.Tenants != nil:
		q.Goal = pose.ServeTenants
	case given(o.onDemand):
		q.Goal, q.Price = pose.PayOnDemand, o.onDemand
	}
	return q
}

// reporting returns what the flags say about the output.
func (o *options) reporting() report.Options {
	return report.Options{Frontier: o.frontier != nil, JSON: o.json, CSV: o.csv, Plot: o.plot}
}
