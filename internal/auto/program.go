package auto

import (
	"fmt"
	"strconv"

	"github.com/resall/resall/internal/auto/lanes"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/instance"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/report/lpfile"
	"github.com/resall/resall/internal/work"
)

// Program returns the raw cover of an instance as an integer program for another solver, with its committed copies. The
// encoding of its pools must have rows.
func Program(m *work.Meter, in *instance.Instance, encoding lanes.Encoding) (*lpfile.Program, error) {
	p, err := newProblem(m, in, encoding)
	if err != nil {
		return nil, err
	}
	var vars []lpfile.Variable
	for i, r := range p.Resources {
		col := p.ResourceColumn(i)
		col.Size, col.Limit, col.Price = r.Capacity, r.MaxCopies, r.Cost
		vars = append(vars, lpfile.Variable{Column: col, Name: "x" + strconv.Itoa(i), Least: r.MinCopies})
	}
	if p.Goal.DropsAmounts() {
		vars = append(vars, p.tierVariables()...)
	} else {
		vars = append(vars, p.dropVariables()...)
	}
	for i, transfer := range p.transfers() {
		vars = append(vars, lpfile.Variable{Column: transfer, Name: "f" + strconv.Itoa(i), Scaled: "g" + strconv.Itoa(i)})
	}
	return &lpfile.Program{
		Vars: vars, Load: p.Load, MaxWeight: p.MayLeave(), Links: p.links(),
		ServiceLevels: interval.Span{Lo: p.Limits(), Hi: len(p.Links)},
	}, nil
}

// tierVariables returns a variable for each tier of a curve.
func (p problem) tierVariables() (vars []lpfile.Variable) {
	for i, tier := range p.Curve.Tiers {
		piece := &p.Curve.Pieces[tier.Piece]
		vars = append(vars, lpfile.Variable{
			Column: p.dropColumn(i), Name: "u" + strconv.Itoa(i), Scaled: "v" + strconv.Itoa(i), Kept: true,
			Note: fmt.Sprintf("time %d %d", piece.Start, piece.End),
		})
	}
	return vars
}

// dropVariables returns a variable for each set of like jobs that may be dropped. One for each job would have the
// solver branch on choices that make no difference.
func (p problem) dropVariables() (vars []lpfile.Variable) {
	type kind struct {
		cover.Column
		terms string
	}
	kindOf := func(j int) kind {
		col := p.dropColumn(j)
		col.Shape = p.JobColumn(j).Shape
		return kind{col, fmt.Sprint(p.DropTerms(j))}
	}
	alike := map[kind][]int{}
	for j, job := range p.Jobs {
		if own := kindOf(j); !job.Required {
			alike[own] = append(alike[own], j)
		}
	}
	for j := range p.Jobs {
		jobs := alike[kindOf(j)]
		if len(jobs) == 0 || jobs[0] != j {
			continue
		}
		v := lpfile.Variable{Column: p.dropColumn(j), Name: "z" + strconv.Itoa(j)}
		if len(jobs) > 1 {
			note := []byte("jobs")
			for _, other := range jobs {
				note = strconv.AppendInt(append(note, ' '), int64(other), 10)
			}
			v.Limit, v.Note = int64(len(jobs)), string(note)
		}
		vars = append(vars, v)
	}
	return vars
}
