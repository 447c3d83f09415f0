package cutting

import (
	"math"

	"github.com/resall/resall/internal/auto/lanes"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/work"
)

// sides follows the room that the bounds of a dive leave in the side constraint and the links, so that it does not
// round its way out of them.
type sides struct {
	p    *lanes.Program
	uses [][]cover.Term // of each variable, in the rows in which it takes up room
	room []float64      // the most that each row can have
}

func newSides(m *work.Meter, p *lanes.Program) sides {
	s := sides{p: p, uses: make([][]cover.Term, len(p.Vars)), room: make([]float64, len(p.Sides))}
	for i, row := range p.Sides {
		m.Spend(8 * len(row.Columns))
		for at, v := range row.Columns {
			if used := -row.Coefficients[at]; used > 0 {
				s.uses[v] = append(s.uses[v], cover.Term{Link: i, Coefficient: used})
			}
		}
	}
	return s
}

// measure finds the room within some bounds.
func (s sides) measure(m *work.Meter, lo, hi []float64) {
	for i, row := range s.p.Sides {
		m.Spend(len(row.Columns))
		s.room[i] = -row.Least
		for at, v := range row.Columns {
			s.room[i] += max(row.Coefficients[at]*lo[v], row.Coefficients[at]*hi[v])
		}
	}
}

// take takes the room for some more copies of a variable, or reports false if there is too little.
func (s sides) take(v int, copies float64) bool {
	for _, t := range s.uses[v] {
		if t.Coefficient*copies > s.room[t.Link] {
			return false
		}
	}
	for _, t := range s.uses[v] {
		s.room[t.Link] -= t.Coefficient * copies
	}
	return true
}

// limit narrows each column to the copies for which there is room.
func (s sides) limit(m *work.Meter, lo, hi []float64, narrow func(narrowing)) {
	for i, row := range s.p.Sides {
		m.Spend(len(row.Columns))
		for at, v := range row.Columns {
			used := -row.Coefficients[at]
			if used > 0 && v < len(s.p.Columns) && lo[v] < hi[v] && used*(hi[v]-lo[v]) > s.room[i] {
				narrow(narrowing{v, lo[v], lo[v] + max(math.Floor(s.room[i]/used), 0)})
			}
		}
	}
}
