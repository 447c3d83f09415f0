package lanes

import (
	"maps"
	"math"
	"slices"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/work"
)

// A Program is the problem of deciding some columns afresh, with all the others as they are in a ledger's plan. Its
// Hall rows are not written out. [Program.Separate] finds those that a point breaks.
type Program struct {
	// Vars has a variable for each of the Columns, and then for a curve one for the bill of each epoch.
	Vars    []Variable
	Columns []int             // of the cover
	Sides   []cover.SparseCut // the side constraint if it can bind, and then the links
	Mixing  bool              // Separate looks for mixing rows too, which pay in the whole program alone
	Weighs  bool              // the first of the Sides is the side constraint
	// Rough says that the points only come near the rows. Separate then looks at a sample of the slots where those are
	// crowded, and adds rows that keep such points from straying.
	Rough bool

	stages   []stage
	sizes    []int64 // of each of the Columns
	smallest int64   // of those sizes, for the resources that have slots
	rounds   int     // of Separate so far
}

// A Variable is a column of a program.
type Variable struct {
	Price, Weight float64
	Now, Limit    float64 // its value in the plan, and the most that is of any use
	Drop          bool
	Unplaced      bool // it is a resource that serves no demand
}

// Grain returns the size of a job's variable as a share of the smallest copy, up to 1.
func (p *Program) Grain(v int) float64 { return min(float64(p.sizes[v])/float64(p.smallest), 1) }

// A stage is the slots of an epoch that a program touches.
type stage struct {
	*table
	*separation
	slots interval.Span
	fixed []int64        // the supply of each group that the program cannot change, up to the Peak
	held  []arith.Int128 // that supply in full, while the program is being made
	open  []opening      // the program's resources
	firm  [][]demand     // on each slot, what has to be served without the program's jobs
	jobs  [][]jobClaim   // on each slot
	vars  []int32        // all the resources and jobs
	bill  int            // its variable, or -1
	grain float64        // the price or the weight for which a unit of that stands
	clean float64        // the checksum of the last point that broke no row here
}

// An opening is a resource of a program, with its group.
type opening struct{ variable, group int32 }

// A jobClaim is a job of a program, with the place of its class among the firm demand of a slot.
type jobClaim struct{ variable, at int32 }

// entries returns about the entries of the whole program of a block.
func (b *block) entries(m *work.Meter) (entries int64) {
	edges := b.edges(m)
	for i := 0; i < len(b.Supply) && m.Spend(16*b.Supply[i].On.PartCount()); i++ {
		for part := range b.Supply[i].On.Parts() {
			first, _ := slices.BinarySearch(edges, part.Lo)
			end, _ := slices.BinarySearch(edges, part.Hi)
			entries += int64(end - first)
		}
	}
	for i := range b.Demand {
		entries += int64(b.Demand[i].On.Rows())
	}
	return entries
}

// rootable returns about the entries of the whole program of some blocks, and whether that is worth relaxing.
func rootable(m *work.Meter, blocks []*block) (entries int64, ok bool) {
	const mostEntries, mostResources = 4e6, 100_000 // Beyond these, one round of rows takes all of the root's work.
	resources := 0
	for _, b := range blocks {
		resources += len(b.Supply)
	}
	for i := 0; i < len(blocks) && resources <= mostResources; i++ {
		entries += blocks[i].entries(m)
	}
	return entries, entries <= mostEntries && resources <= mostResources
}

// Rootable reports whether the whole program is small enough to be worth relaxing.
func (d *Division) Rootable() bool { return d.t.Rootable }

// Whole returns the program of all the decided columns. It loads the ledger with the plan that buys and drops nothing.
func (l *Ledger) Whole(m *work.Meter, mem *Scratch) *Program {
	l.Load(m, make([]int64, len(l.d.c.Cols)))
	var cols []int
	for j := range l.places {
		if l.d.c.Cols[j].Limit > 0 {
			cols = append(cols, j)
		}
	}
	var all []run
	for i, tb := range l.d.tables {
		all = append(all, run{i, interval.Span{Hi: tb.Slots}})
	}
	p := l.newProgram(m, cols, all, mem)
	p.Mixing = true
	return p
}

// Part returns the program of some decided columns, and of the resources without slots that are in their links. It only
// reads the ledger, so several may be made at once, each with its own scratch.
func (l *Ledger) Part(m *work.Meter, cols []int, mem *Scratch) *Program {
	const mostUnplaced = 1000 // This bounds the work of a part, however large the links are.
	touched, most := l.touched(m, cols), len(cols)+mostUnplaced
	if len(l.unplaced) > 0 {
		links := map[int]bool{}
		for _, j := range cols {
			for _, t := range l.d.c.Cols[j].Terms() {
				if own := l.unplaced[t.Link]; m.Spend(8) && !links[t.Link] && len(cols)+len(own) <= most {
					links[t.Link], cols = true, append(cols, own...)
				}
			}
		}
		slices.Sort(cols)
		cols = slices.Compact(cols)
	}
	return l.newProgram(m, cols, touched, mem)
}

// newProgram returns the program of some columns on the runs that they touch. It is of no use if m stops.
func (l *Ledger) newProgram(m *work.Meter, cols []int, runs []run, mem *Scratch) *Program {
	p := &Program{Columns: cols, sizes: make([]int64, len(cols)), Vars: make([]Variable, len(cols))}
	p.smallest = math.MaxInt64
	firsts := make([]int, len(runs)) // the first stage of each
	for i, r := range runs {
		firsts[i] = len(p.stages)
		t := &l.timelines[r.table]
		for lo := r.Lo; lo < r.Hi && m.Err() == nil; {
			hi := min(t.edges[t.epochOf[lo]+1], r.Hi)
			p.stages = append(p.stages, l.newStage(m, r.table, interval.Span{Lo: lo, Hi: hi}, mem))
			lo = hi
		}
	}
	for v := 0; v < len(cols) && m.Spend(24); v++ {
		j := cols[v]
		col, at := &l.d.c.Cols[j], l.places[j]
		p.Vars[v] = Variable{
			Price: col.Price, Weight: col.Weight, Now: float64(l.X[j]), Limit: float64(col.Limit), Drop: col.Drop,
		}
		if at.item == nil {
			p.Vars[v].Unplaced = true
			if !col.Eases() {
				p.Vars[v].Limit = p.Vars[v].Now
			}
			continue
		}
		tb, t := l.d.tables[at.table], &l.timelines[at.table]
		p.sizes[v] = min(at.item.On.Size, tb.Peak)
		if !col.Drop {
			p.smallest = min(p.smallest, p.sizes[v])
		}
		if !col.Eases() {
			p.Vars[v].Limit = float64(min(col.Limit, max(arith.CeilDiv(tb.Peak, at.item.On.Size), l.X[j])))
		}
		for part := range at.item.On.Parts() {
			r, _ := slices.BinarySearchFunc(runs, part.Lo, func(r run, slot int) int {
				if r.table != at.table {
					return r.table - at.table
				}
				return r.Hi - 1 - slot
			})
			first := firsts[r] + int(t.epochOf[part.Lo]-t.epochOf[runs[r].Lo])
			for i := first; i <= first+int(t.epochOf[part.Hi-1]-t.epochOf[part.Lo]); i++ {
				if col.Drop {
					p.stages[i].addJob(m, int32(v), at, part, l.X[j] == 0)
				} else {
					p.stages[i].addResource(m, int32(v), at, l.X[j])
				}
			}
		}
	}
	for i := 0; i < len(p.stages) && m.Err() == nil; i++ {
		p.stages[i].settle()
		p.addBill(m, &p.stages[i])
	}
	p.addSides(m, l)
	return p
}

// newStage returns the stage on some slots of an epoch, with nothing free so far.
func (l *Ledger) newStage(m *work.Meter, table int, slots interval.Span, mem *Scratch) stage {
	tb := l.d.tables[table]
	s := stage{
		table: tb, separation: mem.of(m, table, tb), slots: slots, bill: -1, clean: math.NaN(),
		fixed: make([]int64, len(tb.Users)), firm: make([][]demand, slots.Len()), jobs: make([][]jobClaim, slots.Len()),
	}
	s.held = slices.Clone(tb.supply[slots.Lo*len(tb.Users):][:len(tb.Users)])
	for at := range s.firm {
		s.firm[at] = slices.Clone(tb.firm[slots.Lo+at])
		m.Spend(16 + len(s.firm[at]))
	}
	m.Spend(64 + 2*len(s.fixed))
	return s
}

// addResource frees a resource that has some copies in the plan.
func (s *stage) addResource(m *work.Meter, v int32, at place, copies int64) {
	m.Spend(6)
	s.open, s.vars = append(s.open, opening{v, int32(at.item.Node)}), append(s.vars, v)
	s.held[at.item.Node].Add(at.item.Capacity(0) - at.item.Capacity(copies))
}

// addJob frees a part of a job, which the plan may serve.
func (s *stage) addJob(m *work.Meter, v int32, at place, part interval.Span, served bool) {
	s.vars = append(s.vars, v)
	for slot := max(part.Lo, s.slots.Lo); slot < min(part.Hi, s.slots.Hi) && m.Spend(8); slot++ {
		own := slot - s.slots.Lo
		i, _ := find(s.firm[own], at.item.Node)
		s.jobs[own] = append(s.jobs[own], jobClaim{v, int32(i)})
		if served {
			s.firm[own][i].amount -= at.item.On.Size
		}
	}
}

// settle notes the supply that is left when all the program's resources have been freed.
func (s *stage) settle() {
	for group, supply := range s.held {
		s.fixed[group] = supply.AtMost(s.Peak)
	}
	s.held = nil
}

// addBill gives a stage a variable for the price or the weight of the tiers of a curve that are left out there.
func (p *Program) addBill(m *work.Meter, s *stage) {
	var all, now bill
	var dearest float64 // a unit on every slot
	for slot := s.slots.Lo; slot < s.slots.Hi && m.Spend(2*len(s.drops[slot])); slot++ {
		now = bill{now.price + s.bills[slot].price, now.weight + s.bills[slot].weight}
		for i, drop := range s.drops[slot] {
			col := &s.c.Cols[drop.column]
			all = bill{all.price + float64(col.Limit)*col.Price, all.weight + float64(col.Limit)*col.Weight}
			if i == 0 {
				dearest += col.Lagrangian(1)
			}
		}
	}
	if all.price+all.weight == 0 {
		return
	}
	// A unit of the variable is about what a copy of the smallest resource can save, which scales its rows well.
	size := s.Peak
	for _, o := range s.open {
		size = min(size, p.sizes[o.variable])
	}
	s.bill, s.grain = len(p.Vars), min(dearest*float64(size), all.price+all.weight)
	v := Variable{Price: s.grain, Now: (now.price + now.weight) / s.grain, Drop: true}
	if all.weight > 0 {
		v.Price, v.Weight = 0, s.grain
	}
	v.Limit = 2 * (all.price + all.weight) / s.grain
	p.Vars = append(p.Vars, v)
}

// addSides adds the rows of the side constraint and the links, with the room that the plan leaves in them.
func (p *Program) addSides(m *work.Meter, l *Ledger) {
	side, most := cover.SparseCut{Least: l.Weight - l.maxWeight}, 0.0
	for v, own := range p.Vars {
		if own.Weight > 0 {
			side.Add(v, -own.Weight)
			side.Least -= own.Weight * own.Now
			most += own.Weight * own.Limit
		}
	}
	if p.Weighs = most > -side.Least; p.Weighs {
		if l.d.curve { // Its weights have been added up in floating point.
			side.Least -= arith.CostTolerance * l.Weight
		}
		p.Sides = append(p.Sides, side)
	}
	links := map[int]*cover.SparseCut{}
	for v, j := range p.Columns {
		for _, t := range l.d.c.Cols[j].Terms() {
			if math.IsInf(l.slack[t.Link], 1) || !m.Spend(16) {
				continue
			}
			if links[t.Link] == nil {
				links[t.Link] = &cover.SparseCut{Least: -l.slack[t.Link]}
			}
			links[t.Link].Add(v, -t.Coefficient)
			links[t.Link].Least -= t.Coefficient * p.Vars[v].Now
		}
	}
	for _, link := range slices.Sorted(maps.Keys(links)) {
		p.Sides = append(p.Sides, *links[link])
	}
}
