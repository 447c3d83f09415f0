package auto

import (
	"slices"

	"github.com/resall/resall/internal/auto/lanes"
	"github.com/resall/resall/internal/auto/rowgen"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/solver"
	"github.com/resall/resall/internal/work"
)

// A searcher is the search of one piece. Its methods mean what the solver's do.
type searcher interface {
	Start(x []int64) bool
	WarmStart(withDrops, purchases []int64)
	Relax()
	ImproveTo(effort float64)
	Plan() []int64
	Cost() float64
	Bound() float64
	Interrupted() bool
}

// A piece is some of a raw cover's columns, with a search of their own.
type piece struct {
	searcher
	own     func(y []int64) []int64    // returns the search's plan for a plan of the raw cover
	putBack func(y, x []int64) []int64 // writes a plan of the search into one of the raw cover, which may be nil
}

// wholePiece returns the piece of a whole cover that is presolved, without its search.
func wholePiece(presolved *cover.Presolved) piece {
	return piece{own: presolved.Crush, putBack: func(_, x []int64) []int64 { return presolved.Postsolve(x) }}
}

// tidying returns the function by which the solver of a piece has its plans tidied, or nil if there is no division.
func (md *model) tidying(p piece, division *lanes.Division, left float64) func(x []int64) []int64 {
	if division == nil {
		return nil
	}
	return func(x []int64) []int64 {
		y := p.putBack(nil, x)
		division.Tidy(md.m, y, left)
		return p.own(y)
	}
}

// piecesApart returns a piece for each part of the model's pools, since one search would have to close all their gaps
// at once. It adds up their progress for opts.Report.
func (md *model) piecesApart(parts []*lanes.Part, opts solver.Options) ([]piece, error) {
	var pieces []piece
	var covers []*cover.Problem
	progress := newTotals(md.raw.Base, len(parts), opts.Report)
	for i, part := range parts {
		presolved := part.PresolveInPlace(md.m, withFreeCopies(&part.Problem))
		if presolved == nil {
			return nil, md.m.Err()
		}
		p := md.partPiece(part, presolved)
		if md.division != nil {
			opts.Tidy = md.tidying(p, md.division.Within(part), md.raw.MaxWeight)
		}
		opts.Report = progress.reporter(i)
		p.searcher = solver.New(md.m, &presolved.Problem, opts)
		pieces, covers = append(pieces, p), append(covers, &presolved.Problem)
	}
	return pieces, reserve(md.m, md.Memory, covers...)
}

// partPiece returns the piece of a part, without its search.
func (md *model) partPiece(part *lanes.Part, presolved *cover.Presolved) piece {
	own := func(y []int64) []int64 {
		x := make([]int64, len(part.Columns))
		for at, j := range part.Columns {
			x[at] = y[j]
		}
		return presolved.Crush(x)
	}
	putBack := func(y, x []int64) []int64 {
		if y == nil {
			y = make([]int64, len(md.raw.Cols))
		}
		for at, copies := range presolved.Postsolve(x) {
			y[part.Columns[at]] = copies
		}
		return y
	}
	return piece{own: own, putBack: putBack}
}

// summedPiece returns the piece of metered demand in the summed encoding, whose links are generated as its plans break
// them. Only the resources are columns of both covers. It is of no use if m stops.
func (md *model) summedPiece(m *work.Meter, opts solver.Options) piece {
	resources := len(md.Resources)
	sums := md.division.NewSums(m, resources)
	own := func(y []int64) []int64 {
		x := make([]int64, len(sums.Cover.Cols))
		for i := range resources {
			x[i] = min(y[i], sums.Cover.Cols[i].Limit)
		}
		return x
	}
	putBack := func(_, x []int64) []int64 {
		y := make([]int64, len(md.raw.Cols))
		copy(y, x[:resources])
		return y
	}
	opts.Tidy = func(x []int64) []int64 {
		y := putBack(nil, x)
		md.division.Tidy(m, y, 0)
		return slices.Concat(y[:resources], x[resources:])
	}
	return piece{rowgen.New(m, sums.Cover, sums.Separate, opts), own, putBack}
}
