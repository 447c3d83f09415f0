package projection

import (
	"math"
	"slices"

	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/work"
	"gonum.org/v1/gonum/floats"
)

const (
	// feasibility is by how much a supply may pass a bound.
	feasibility = 1e-6
	// leastPivot is the smallest entry that may enter, since a pivot divides by it.
	leastPivot = 1e-7
	// After mostPivots the tableau starts afresh, before its rounding errors matter.
	mostPivots = 4000
)

// A tableau is the dual simplex method on a dense tableau that has rows only for the resources in the basis. A
// constraint is written out when it is violated, and forgotten when it stops binding.
//
// Its variables are supplies. There is a place for each resource, in which stands a variable outside the basis:
// a resource at one of its bounds, or the slack of a constraint that binds.
type tableau struct {
	separator
	lo, hi, supply []float64 // of each resource

	places  []place
	placed  []span    // of the resource at each, or empty
	values  []float64 // at each place, and then 1
	reduced []float64 // the cost of raising the variable at each place
	moves   []float64 // the way in which it can move: 1, -1, or 0 if it is fixed
	basis   []basic
	spare   [][]float64
	pivots  int
}

// A place holds a resource, or if that is -1, the slack of a constraint.
type place struct {
	resource int
	constraint
}

// A basic is a resource in the basis. Its supply is the product of its row with the values.
type basic struct {
	resource int
	row      []float64
}

// reset empties the basis.
func (t *tableau) reset() {
	cols := t.Resources.Cols
	n := len(cols)
	for _, b := range t.basis {
		t.spare = append(t.spare, b.row)
	}
	t.basis, t.pivots = t.basis[:0], 0
	t.places = work.Resized(t.places, n)
	t.values = work.Resized(t.values, n+1)
	t.reduced = work.Resized(t.reduced, n+1)
	t.moves = work.Resized(t.moves, n)
	for j := range cols {
		t.places[j].resource, t.reduced[j] = j, cols[j].Price/float64(cols[j].Size)
	}
	t.values[n] = 1
	t.placed = append(t.placed[:0], t.spans...)
}

// newRow returns a row of zeros.
func (t *tableau) newRow() (row []float64) {
	if last := len(t.spare) - 1; last >= 0 {
		row, t.spare = t.spare[last], t.spare[:last]
	}
	return work.Resized(row, len(t.values))
}

// rest puts each resource outside the basis at the bound that its reduced cost favours.
func (t *tableau) rest() {
	for at, p := range t.places {
		j := p.resource
		if j < 0 {
			continue
		}
		t.values[at], t.moves[at] = t.lo[j], 1
		if t.lo[j] == t.hi[j] {
			t.moves[at] = 0
		} else if t.reduced[at] < 0 {
			t.values[at], t.moves[at] = t.hi[j], -1
		}
		t.supply[j] = t.values[at]
	}
	for _, b := range t.basis {
		t.supply[b.resource] = floats.Dot(b.row, t.values)
	}
}

// optimise pivots until the supplies are optimal, their cost passes a cutoff, or m's work passes until.
// It reports false if it finds a violation that no pivot mends.
func (t *tableau) optimise(m *work.Meter, cutoff float64, until int64) bool {
	if t.places == nil || t.pivots > mostPivots {
		t.reset()
	}
	t.rest()
	n := len(t.places)
	for m.Spend(n/3+len(t.basis)*n/40) && m.Work() <= until && floats.Dot(t.reduced, t.values) <= cutoff {
		leaving, violation := -1, feasibility
		for i, b := range t.basis {
			if v := max(t.lo[b.resource]-t.supply[b.resource], t.supply[b.resource]-t.hi[b.resource]); v > violation {
				leaving, violation = i, v
			}
		}
		var row []float64
		next, value, sign := place{resource: -1}, 0.0, 1.0
		if leaving >= 0 {
			last, j := len(t.basis)-1, t.basis[leaving].resource
			t.basis[leaving], t.basis[last] = t.basis[last], t.basis[leaving]
			row = t.basis[last].row
			next.resource = j
			value = t.lo[j]
			if t.supply[j] > t.hi[j] {
				value, sign = t.hi[j], -1
			}
		} else {
			next.constraint, violation = t.mostViolated(t.supply)
			if !m.Spend(n/3+len(t.need)*2/3) || violation <= feasibility {
				return true
			}
			row = t.slack(next.constraint)
		}
		at := t.ratioTest(row, sign)
		if at < 0 {
			return false
		}
		if leaving >= 0 {
			t.basis = t.basis[:len(t.basis)-1]
		}
		t.pivot(row, at, -sign*violation)
		t.places[at] = next
		t.values[at] = value
		t.moves[at] = sign
		t.placed[at] = span{}
		if j := next.resource; j >= 0 {
			t.supply[j], t.placed[at] = value, t.spans[j]
			if t.lo[j] == t.hi[j] {
				t.moves[at] = 0
			}
		}
	}
	return true
}

// slack returns the row of a constraint's slack.
func (t *tableau) slack(c constraint) []float64 {
	row := t.newRow()
	for at, on := range t.placed {
		row[at] = float64(int64(on.meets(c.first) + on.meets(c.second)))
	}
	row[len(t.places)] = -c.supply
	for _, b := range t.basis {
		if on := t.spans[b.resource]; on.meets(c.first)+on.meets(c.second) > 0 {
			floats.AddScaled(row, float64(on.meets(c.first)+on.meets(c.second)), b.row)
		}
	}
	return row
}

// ratioTest returns the place whose variable moves a row's in the direction of the sign at least cost,
// or -1. Of those that nearly tie, it takes the largest entry.
func (t *tableau) ratioTest(row []float64, sign float64) int {
	const (
		tie   = 1e-11  // Ratios that differ by no more than this share count as equal.
		floor = 1e-100 // This is added to each cost, so that none is 0.
	)
	// By the inverse of the ratio, one test that seldom passes turns away both what is dear and what
	// moves the wrong way.
	best, most, largest := -1, floor, 0.0
	reduced, row := t.reduced[:len(t.moves)], row[:len(t.moves)]
	for at, move := range t.moves {
		slope, cost := sign*move*row[at], math.Abs(reduced[at])+floor
		if slope < most*cost || slope < leastPivot {
			continue
		}
		if gain := slope / cost; gain > most*(1+2*tie) || slope > largest {
			best = at
			most = max(most, gain*(1-tie))
			largest = slope
		}
	}
	return best
}

// pivot exchanges the variable of a row for the one at a place. The first has passed its bound by the
// amount beyond. It keeps the row.
func (t *tableau) pivot(row []float64, at int, beyond float64) {
	const tiny = 1e-11 // A smaller entry is rounding, and counts as 0.
	step, entry := -beyond/row[at], row[at]
	floats.Scale(-1/entry, row)
	row[at] = 1 / entry
	substitute := func(in []float64) (factor float64) {
		factor, in[at] = in[at], 0
		floats.AddScaled(in, factor, row)
		return factor
	}
	substitute(t.reduced)
	for _, b := range t.basis {
		if math.Abs(b.row[at]) > tiny {
			t.supply[b.resource] += step * substitute(b.row)
		} else {
			b.row[at] = 0
		}
	}
	if j := t.places[at].resource; j >= 0 {
		t.basis = append(t.basis, basic{j, row})
		t.supply[j] += step
	} else {
		t.spare = append(t.spare, row)
	}
	t.pivots++
}

// Basis implements [cover.Resumable]. It lists the resources in the basis, and then the two rows of
// each constraint that binds.
func (t *tableau) Basis() cover.Basis {
	basis := make(cover.Basis, 0, 3*len(t.basis))
	for _, b := range t.basis {
		basis = append(basis, int32(b.resource))
	}
	for _, p := range t.places {
		if p.resource < 0 {
			basis = append(basis, p.first, p.second)
		}
	}
	return basis
}

// Resume implements [cover.Resumable].
func (t *tableau) Resume(m *work.Meter, basis cover.Basis) {
	t.reset()
	waiting := slices.Clone(basis[:len(basis)/3])
	for rows := range slices.Chunk(basis[len(waiting):], 2) {
		c := t.constraint(rows[0], rows[1])
		row, largest := t.slack(c), 0
		for i, j := range waiting {
			if math.Abs(row[j]) > math.Abs(row[waiting[largest]]) {
				largest = i
			}
		}
		at := int(waiting[largest])
		if !m.Spend(len(row)/5+len(t.basis)*len(row)/40) || math.Abs(row[at]) < leastPivot {
			t.reset()
			return
		}
		t.pivot(row, at, 0)
		t.places[at] = place{-1, c}
		t.placed[at] = span{}
		t.moves[at] = 1
		waiting = slices.Delete(waiting, largest, largest+1)
	}
}
