package bound

import (
	"cmp"
	"slices"

	"github.com/resall/resall/internal/packing/model"
	"github.com/resall/resall/internal/work"
)

// broken is the least number of machines by which a point has to break a constraint for it to be added.
const broken = 0.02

// A site is a row on which to look for cuts on a type.
type site struct {
	row  int
	kind int32
}

// separate adds constraints that the point breaks. In each slot it takes the row with the greatest load of each
// dimension, and looks for cuts on the fullest of those and on one more.
func (g *Program) separate(m *work.Meter) {
	const plainSteps = 3 // The points of the first steps are too rough to be worth cutting off.
	g.measure(m, g.point)
	stride := len(g.p.SlotOf) + 1
	var sites []site
	for s := 0; s < len(g.p.Slots) && m.Spend(16+g.dimensions*g.p.Slots[s].Len()); s++ {
		slot := &g.p.Slots[s]
		cell := g.p.Types[slot.Type].Cell
		fullest, most := slot.Lo, 0.0
		for d := range g.dimensions {
			loads := g.cells[d*stride+cell+slot.Lo:][:slot.Len()]
			load := slices.Max(loads)
			row := slot.Lo + slices.Index(loads, load)
			if at := d*stride + cell + row; load > g.machines[s]+broken/4 {
				g.add(constraint{slots: []term{{int32(s), 1}}, load: at, key: uint64(at)})
			}
			if load > most {
				fullest, most = row, load
			}
		}
		if most > broken {
			sites = append(sites, site{fullest, slot.Type}, site{slot.Lo + g.rng.IntN(slot.Len()), slot.Type})
		}
	}
	g.steps++
	if g.steps > plainSteps {
		g.cutAt(m, sites)
	}
}

// cutAt looks for cuts at some sites, as far as their rows have few enough jobs.
func (g *Program) cutAt(m *work.Meter, sites []site) {
	const (
		fixedTerms  = 1 << 17 // The cuts may have this many terms in any case,
		termsPerJob = 60      // and this many for each job.
	)
	mostTerms := fixedTerms + termsPerJob*len(g.p.Jobs)
	// Cuts gain little on a crowded row, so such rows are looked at only where the rows are few.
	const crowded = 128
	mostJobs := int32(max(min(mostTerms/max(len(sites), 1), crowded), fixedTerms/max(len(sites), 1)))
	inOrder := func(a, b site) int { return cmp.Or(cmp.Compare(a.row, b.row), cmp.Compare(a.kind, b.kind)) }
	slices.SortFunc(sites, inOrder)
	sites = slices.Compact(sites)
	c, waiting := cutter{Program: g, m: m, row: model.None}, g.p.ByStart
	for _, at := range sites {
		if !m.Spend(32) || g.terms > mostTerms {
			return
		}
		if g.running[at.row] > mostJobs {
			continue
		}
		if at.row != c.row {
			for ; len(waiting) > 0 && g.p.Jobs[waiting[0]].Lo <= at.row; waiting = waiting[1:] {
				c.jobs = append(c.jobs, waiting[0])
			}
			c.row, c.jobs = at.row, slices.DeleteFunc(c.jobs, func(j int32) bool { return g.p.Jobs[j].Hi <= at.row })
			c.cutAcrossTypes()
		}
		c.cutType(at.kind)
	}
}
