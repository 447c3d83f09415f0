package augmented

import (
	"math"
	"slices"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/work"
	"gonum.org/v1/gonum/floats"
)

// A row is a cut with what the method knows of it.
type row struct {
	cover.SparseCut
	key       uint64
	lasting   bool
	scale     float64 // by which the caller's row has been multiplied
	boost     float64 // a factor on its usual stiffness
	price     float64 // as the last sweep has left it
	meanPrice float64
	surplus   float64 // at the mean point
}

// Add adds the rows that the program does not have yet. Lasting ones are never forgotten. The others must have only
// positive coefficients.
func (p *Program) Add(lasting bool, rows ...cover.SparseCut) {
	for _, cut := range rows {
		cut, scale := p.compressed(cut), 1.0
		if lasting {
			cut, scale = normalised(cut)
		}
		if key := keyOf(cut); lasting || !p.known[key] {
			p.rows = append(p.rows, row{SparseCut: cut, key: key, lasting: lasting, scale: scale, boost: 1})
			p.known[key] = true
		}
	}
}

// normalised returns a cut times the power of two that brings its largest coefficient near 1, and that factor. The
// sweeps keep coefficients in single precision, and those of a link may be any amounts of money.
func normalised(cut cover.SparseCut) (cover.SparseCut, float64) {
	_, exponent := math.Frexp(floats.Norm(cut.Coefficients, math.Inf(1)))
	scale := math.Ldexp(1, -max(exponent, -1000))
	cut.Coefficients, cut.Least = slices.Clone(cut.Coefficients), cut.Least*scale
	floats.Scale(scale, cut.Coefficients)
	return cut, scale
}

// compressed returns a cut without the columns that are fixed.
func (p *Program) compressed(cut cover.SparseCut) cover.SparseCut {
	kept := 0
	for _, j := range cut.Columns {
		if p.lo[j] < p.hi[j] {
			kept++
		}
	}
	if kept == len(cut.Columns) {
		return cut
	}
	rest := cover.SparseCut{Columns: make([]int, 0, kept), Coefficients: make([]float64, 0, kept), Least: cut.Least}
	for at, j := range cut.Columns {
		if p.lo[j] < p.hi[j] {
			rest.Add(j, cut.Coefficients[at])
		} else if fixed := cut.Coefficients[at] * p.lo[j]; fixed != 0 {
			rest.Least -= fixed + 2*arith.Roundoff*(math.Abs(rest.Least)+math.Abs(fixed))
		}
	}
	return rest
}

// compress takes the fixed columns out of the rows, and merges the rows that are then alike.
func (p *Program) compress(m *work.Meter) {
	clear(p.known)
	places, kept := map[uint64]int{}, p.rows[:0]
	for _, r := range p.rows {
		m.Spend(8 + len(r.Columns)/2)
		if cut := p.compressed(r.SparseCut); len(cut.Columns) < len(r.Columns) {
			r.SparseCut, r.key = cut, keyOf(cut)
		}
		if at, twin := places[r.key]; twin && !r.lasting {
			kept[at].price += r.price
		} else if r.lasting || len(r.Columns) > 0 {
			places[r.key], p.known[r.key], kept = len(kept), true, append(kept, r)
		}
	}
	p.rows = kept
}

// keyOf returns a hash of a cut. Should two cuts share one, the relaxation is only a little weaker.
func keyOf(cut cover.SparseCut) uint64 {
	key := uint64(math.Float32bits(float32(cut.Least)))
	for at, j := range cut.Columns {
		key = ((key^key>>29)+uint64(j))*0x9e3779b97f4a7c15 ^ math.Float64bits(cut.Coefficients[at])
	}
	return key
}

// Forget removes the rows that the last solve left without a price, and with a surplus of some share of their bound.
func (p *Program) Forget(share func(row cover.SparseCut) float64) {
	p.rows = slices.DeleteFunc(p.rows, func(r row) bool {
		gone := !r.lasting && r.meanPrice == 0 && r.surplus >= share(r.SparseCut)*math.Abs(r.Least)
		if gone {
			delete(p.known, r.key)
		}
		return gone
	})
}

// Release forgets the lasting rows but for the first so many, which must have been added before any other row.
func (p *Program) Release(kept int) {
	rest := slices.DeleteFunc(p.rows[kept:], func(r row) bool { return r.lasting })
	p.rows = p.rows[:kept+len(rest)]
}
