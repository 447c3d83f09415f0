package lanes

import (
	"cmp"
	"math"
	"slices"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/work"
)

// A Scratch is the memory in which programs find their rows. It is for one goroutine at a time, and its zero value is
// ready.
type Scratch struct{ tables map[int]*separation }

// A separation is the scratch for the stages of one table.
type separation struct {
	flow   *matching
	scale  float64             // the matching counts a unit as this much, since a point has fractions of copies
	base   []int64             // of each group: the supply that the point cannot go below
	extra  []float64           // of each group: its supply above that
	kinds  []kind              // the sizes of which the point has copies above that
	copies []float64           // of each kind and then each group
	loads  []load              // of each class on the slot in hand
	shares []share             // the jobs there that the point drops in part
	in     []bool              // the groups of the set in hand
	bits   uint64              // those as a signature
	wants  []uint64            // the signature of the groups that each class accepts
	rough  bool                // the point in hand is that of a rough program
	partly [len(levels)]partly // of the jobs there that accept only the set in hand
	joined forest
	found  []hallRow
	seen   []uint64 // the sets that have been tried on the slot in hand
	groups []int    // of the sets of the rows that have been found
	tiers  []witness
	prices []float64
	reach  []int64
}

func (mem *Scratch) of(m *work.Meter, index int, tb *table) *separation {
	if mem.tables[index] == nil {
		groups := len(tb.Users)
		s := &separation{
			flow: newMatching(&tb.Component), scale: float64(1<<60) / float64(tb.Peak+1),
			base: make([]int64, groups), extra: make([]float64, groups), in: make([]bool, groups),
			joined: make(forest, groups), prices: make([]float64, groups), reach: make([]int64, groups),
		}
		for _, groups := range tb.Accepts {
			s.wants = append(s.wants, signature(groups))
		}
		if m.Spend(4 * len(s.flow.arcs)); mem.tables == nil {
			mem.tables = map[int]*separation{}
		}
		mem.tables[index] = s
	}
	return mem.tables[index]
}

const (
	// A short stage gives at most this many rows of each sort in a round. More make the rounds slower, and no fewer.
	rowsPerStage = 6
	// The sets that so many classes accept are tried on a slot. Where there are more, each set has so much demand that
	// rounding gains little.
	mostOwnSets = 32
	// A rounded row is not worth its work if the point is nearer to it than this, in copies.
	leastScore = 0.02
	// Where a slot has so many jobs and classes, its neighbours differ little. A rough point is then tried on one slot
	// for each multiple of this. Mixing rows gain little there, for much work.
	crowded = 100
)

// A Point is a value for each variable of a program, within bounds that are whole numbers.
type Point struct{ X, Lo, Hi []float64 }

// A kind is a size of resource, with the copies of it that the set in hand has.
type kind struct {
	size   int64
	copies float64
}

// levels are the shares of a job that a point may drop, from which a row leaves that job out. A row holds for any
// choice of jobs. These try all that are served in part, those that are mostly served, and those served in full.
var levels = [...]float64{1 - cover.Whole, 0.5, 0.01}

// A load is the demand of a class on a slot.
type load struct {
	served  float64             // by the point
	below   [len(levels)]int64  // in full, of the jobs that are dropped by less than each level
	dropped int64               // of the jobs that the point drops in full, though it need not
	partly  [len(levels)]partly // of those jobs
	inside  bool                // it accepts only the set in hand
}

// A partly sums up some jobs that a point drops in part.
type partly struct {
	dropped, squares float64 // the demand that is dropped, and the sum of the squares of their sizes
	largest          int64
}

func (p *partly) add(q partly) {
	p.dropped, p.squares, p.largest = p.dropped+q.dropped, p.squares+q.squares, max(p.largest, q.largest)
}

// A share is a job that a point drops in part.
type share struct {
	at      int32
	size    int64
	dropped float64
}

// A hallRow says that some groups have to supply the need of the jobs on a slot that accept no others, after
// mixed-integer rounding.
type hallRow struct {
	score       float64
	key         uint64 // of the set
	first, last int    // its groups
	slot, level int
	dropped     int64 // the demand of the jobs that it has although the point drops them in full
	rounding
}

// A rounding is the mixed-integer rounding of a need by a divisor. With a divisor of 1 it only holds each size to the
// need. See Marchand and Wolsey, "Aggregation and mixed integer rounding to solve MIPs", Oper. Res. 49 (2001).
type rounding struct{ divisor, remainder, need int64 }

func newRounding(need, divisor int64) rounding {
	remainder := (need-1)%divisor + 1
	return rounding{divisor, remainder, arith.CeilDiv(need, divisor) * remainder}
}

// of returns what a copy of some size counts for.
func (r rounding) of(size int64) float64 {
	if size < r.divisor {
		return float64(min(size, r.remainder))
	}
	return float64(min(size/r.divisor*r.remainder+min(size%r.divisor, r.remainder), r.need))
}

// whole returns the size up to which a copy counts in full.
func (r rounding) whole() int64 {
	if r.divisor == 1 {
		return r.need
	}
	return r.remainder
}

// Separate returns rows that a point breaks and that hold for every plan within its bounds. If the point is whole and
// there are none, it is a plan but for rounding errors. Its bill may be too low by a share of tolerance. It looks no
// further once m's work has reached until. The result is of no use if m stops.
func (p *Program) Separate(m *work.Meter, at Point, tolerance float64, until int64) (cuts []cover.SparseCut) {
	p.rounds++
	for i := 0; i < len(p.stages) && m.Err() == nil && m.Work() < until; i++ {
		s := &p.stages[i]
		checksum := s.checksum(m, at, tolerance)
		if math.Abs(checksum-s.clean) < cover.Whole {
			continue
		}
		before := len(cuts)
		p.measureSupply(m, s, at)
		cuts = p.appendHallRows(m, cuts, s, at)
		if p.Mixing && s.crowd() < crowded {
			cuts = p.appendMixingRows(m, cuts, s, at)
		}
		if s.bill >= 0 {
			cuts = p.appendBillRow(m, cuts, s, at, tolerance)
		}
		if len(cuts) == before {
			s.clean = checksum
		}
	}
	return cuts
}

// crowd returns about the jobs and classes on each slot.
func (s *stage) crowd() int { return len(s.firm[0]) + len(s.jobs[0])/2 }

// checksum returns a number that changes with the stage's variables, so that a stage which a solve has left alone is
// passed over.
func (s *stage) checksum(m *work.Meter, at Point, tolerance float64) float64 {
	m.Spend(4 + len(s.vars))
	sum := math.Log(tolerance)
	for _, v := range s.vars {
		sum += (at.X[v] + math.Pi*at.Lo[v]) * (1 + float64(mix(uint64(v))>>44)/(1<<20))
	}
	if s.bill >= 0 {
		sum += at.X[s.bill]
	}
	return sum
}

// mix returns a number whose bits all depend on v.
func mix(v uint64) uint64 {
	v = (v + 1) * 0x9e3779b97f4a7c15
	return (v ^ v>>31) * 0xbf58476d1ce4e5b9
}

// measureSupply finds the supply of each group of a stage at a point.
func (p *Program) measureSupply(m *work.Meter, s *stage, at Point) {
	groups := len(s.fixed)
	copy(s.base, s.fixed)
	clear(s.extra)
	s.kinds, s.copies = s.kinds[:0], s.copies[:0]
	for _, o := range s.open {
		v, size := o.variable, p.sizes[o.variable]
		if at.Lo[v] > 0 {
			s.base[o.group] = min(s.base[o.group]+arith.Supply(int64(at.Lo[v]), size), s.Peak)
		}
		above := at.X[v] - at.Lo[v]
		if above <= 0 {
			continue
		}
		k := slices.IndexFunc(s.kinds, func(k kind) bool { return k.size == size })
		if k < 0 {
			k, s.kinds = len(s.kinds), append(s.kinds, kind{size: size})
			s.copies = append(s.copies, make([]float64, groups)...)
		}
		s.copies[k*groups+int(o.group)] += above
		s.extra[o.group] += above * float64(size)
	}
	m.Spend(2*len(s.open) + groups + len(s.copies))
}

// appendHallRows appends the best rows of a stage for what has to be served, at most one for each set of groups.
func (p *Program) appendHallRows(m *work.Meter, cuts []cover.SparseCut, s *stage, at Point) []cover.SparseCut {
	// The sets that are short with this share of the supply are the likeliest to be short after rounding.
	const nearlyAll = 0.7
	s.found, s.groups, s.rough = s.found[:0], s.groups[:0], p.Rough
	stride := 1
	if p.Rough {
		stride = min(s.crowd()/crowded+1, len(s.firm))
	}
	for slot := p.rounds % stride; slot < len(s.firm) && m.Err() == nil; slot += stride {
		if !p.measureLoads(m, s, slot, at) {
			continue
		}
		s.seen = s.seen[:0]
		if len(s.firm[slot]) > 4*mostOwnSets || s.tryMinimumCuts(m, slot, nearlyAll) {
			s.tryMinimumCuts(m, slot, 1)
		}
		classes := s.firm[slot]
		for n, tried := 0, 0; n < len(classes) && tried < mostOwnSets; n++ {
			if i := (slot*mostOwnSets + n) % len(classes); s.loads[i].served > 0 {
				s.try(m, slot, s.Accepts[classes[i].class])
				tried++
			}
		}
	}
	slices.SortStableFunc(s.found, func(a, b hallRow) int { return cmp.Compare(b.score, a.score) })
	most := max(rowsPerStage, len(s.firm)/2)
	for _, row := range s.found[:min(len(s.found), most)] {
		cuts = append(cuts, p.hallCut(m, s, row, at))
	}
	return cuts
}

// measureLoads finds the demand of each class on a slot of a stage at a point, and reports whether there is any.
func (p *Program) measureLoads(m *work.Meter, s *stage, slot int, at Point) (loaded bool) {
	s.loads, s.shares = s.loads[:0], s.shares[:0]
	for _, firm := range s.firm[slot] {
		a := firm.amount
		s.loads, loaded = append(s.loads, load{served: float64(a), below: [...]int64{a, a, a}}), loaded || a > 0
	}
	for _, job := range s.jobs[slot] {
		dropped, size, l := at.X[job.variable], p.sizes[job.variable], &s.loads[job.at]
		if dropped >= levels[0] {
			if at.Lo[job.variable] == 0 {
				l.dropped += size
			}
			continue
		}
		l.served, loaded = l.served+float64(size)*(1-dropped), true
		for i := 0; i < len(levels) && dropped < levels[i]; i++ {
			if l.below[i] += size; dropped > 0 {
				l.partly[i].add(partly{float64(size) * dropped, float64(size) * float64(size), size})
			}
		}
		if dropped > 0 {
			s.shares = append(s.shares, share{job.at, size, dropped})
		}
	}
	m.Spend(4 + 2*len(s.loads) + 2*len(s.jobs[slot]))
	return loaded
}

// tryMinimumCuts matches a slot with only a share of the point's extra supply. It tries each connected set of groups
// that is then short, and reports whether there is any.
func (s *stage) tryMinimumCuts(m *work.Meter, slot int, kept float64) (short bool) {
	const tolerance = 1e-7 // The simplex method lets a row be short by this share.
	f := s.flow
	f.reset(m)
	for group, base := range s.base {
		f.spare[group] = int64(min(float64(base)+kept*s.extra[group], float64(s.Peak)) * s.scale)
	}
	for i, firm := range s.firm[slot] {
		if served := s.loads[i].served; served > 0 {
			short = f.serve(m, firm.class, int64(served*s.scale*(1-tolerance))) > 0 || short
		}
	}
	if !short {
		return false
	}
	for group := range s.joined {
		s.joined[group] = group
	}
	for i, firm := range s.firm[slot] {
		if own := s.Accepts[firm.class]; s.loads[i].served > 0 && within(own, f.closed) {
			m.Spend(2 * len(own))
			for _, group := range own {
				s.joined.join(own[0], group)
			}
		}
	}
	var set []int
	for root, closed := range f.closed {
		if closed && s.joined[root] == root && m.Spend(len(s.joined)) {
			set = set[:0]
			for group := root; group < len(s.joined); group++ {
				if s.joined.root(group) == root {
					set = append(set, group)
				}
			}
			s.try(m, slot, set)
		}
	}
	return true
}

// within reports whether all of some groups are in a set.
func within(groups []int, set []bool) bool {
	for _, group := range groups {
		if !set[group] {
			return false
		}
	}
	return true
}

// signature returns a word with a bit for each of some groups. Groups that are 64 apart share one.
func signature(groups []int) (bits uint64) {
	for _, group := range groups {
		bits |= 1 << (group & 63)
	}
	return bits
}

// inside reports whether a class accepts only the set in hand.
func (s *stage) inside(class int) bool {
	return s.wants[class]&^s.bits == 0 && (len(s.in) <= 64 || within(s.Accepts[class], s.in))
}

// try keeps the rounding of a set's row on a slot that the point breaks most.
//
// That row leaves out the jobs that are dropped, so the next point may serve those in place of the others, for nothing.
// A rough point gets few rounds in which to learn better, so it is given the plain row with all the jobs too.
func (s *stage) try(m *work.Meter, slot int, set []int) {
	const fewDropped = 20 // The plain row is not needed where under one part in this many is dropped.
	var key uint64
	for _, group := range set {
		key += mix(uint64(group))
	}
	if m.Spend(2 + len(set) + len(s.seen)/4); slices.Contains(s.seen, key) {
		return
	}
	s.seen = append(s.seen, key)
	base := s.take(set)
	needs, dropped := s.needs(m, slot, len(set))
	s.leave(set)
	if need := needs[0] - base; s.rough && need > 0 && dropped > needs[0]/fewDropped {
		row := hallRow{key: ^key, slot: slot, dropped: dropped, rounding: newRounding(need+dropped, 1)}
		if row.score = s.score(m, row, len(set), false); row.score > 0 {
			s.keep(m, row, set)
		}
	}
	var best hallRow
	for level, need := range needs {
		if need -= base; need <= 0 || level > 0 && needs[level] == needs[level-1] {
			continue
		}
		consider := func(divisor int64) {
			row := hallRow{key: key, slot: slot, level: level, rounding: newRounding(need, divisor)}
			if row.score = s.score(m, row, len(set), divisor == 1); row.score > best.score {
				best = row
			}
		}
		consider(1)
		for _, k := range s.kinds {
			if k.size < need && need%k.size != 0 {
				consider(k.size)
			}
		}
	}
	if best.score > 0 {
		s.keep(m, best, set)
	}
}

// keep keeps the row of a set, unless another slot has a better one.
func (s *stage) keep(m *work.Meter, best hallRow, set []int) {
	m.Spend(len(s.found))
	at := slices.IndexFunc(s.found, func(row hallRow) bool { return row.key == best.key })
	if at < 0 {
		at, s.found = len(s.found), append(s.found, hallRow{})
	}
	if best.score > s.found[at].score {
		best.first, s.groups = len(s.groups), append(s.groups, set...)
		best.last = len(s.groups)
		s.found[at] = best
	}
}

// needs returns the demand at each level that accepts only the set in hand, which has so many groups.
// It also returns the demand that the point drops in full, though it need not.
func (s *stage) needs(m *work.Meter, slot, groups int) (needs [len(levels)]int64, dropped int64) {
	clear(s.partly[:])
	for i, firm := range s.firm[slot] {
		l := &s.loads[i]
		if l.inside = s.inside(firm.class); l.inside {
			dropped += l.dropped
			for level, amount := range l.below {
				needs[level] += amount
			}
			for level := 0; level < len(levels) && l.partly[level].largest > 0; level++ {
				s.partly[level].add(l.partly[level])
			}
		}
	}
	m.Spend(len(s.loads) + groups*(1+len(s.kinds)))
	return needs, dropped
}

func (s *stage) leave(set []int) {
	for _, group := range set {
		s.in[group] = false
	}
}

// score returns how far the point is from a rounded row of the set in hand, or 0 if that is too little to matter.
func (s *stage) score(m *work.Meter, r hallRow, groups int, plain bool) float64 {
	short, norm := float64(r.need-r.dropped), 0.0
	for _, k := range s.kinds {
		worth := r.of(k.size)
		short, norm = short-worth*k.copies, norm+worth*worth*float64(groups)
	}
	m.Spend(8 + 4*len(s.kinds))
	least := cover.Whole * float64(r.need)
	if own := &s.partly[r.level]; own.largest <= r.whole() {
		short, norm = short-own.dropped, norm+own.squares
	} else {
		at := 0
		for ; at < len(s.shares) && short >= least; at++ {
			if job := &s.shares[at]; s.loads[job.at].inside && job.dropped < levels[r.level] {
				worth := r.of(job.size)
				short, norm = short-worth*job.dropped, norm+worth*worth
			}
		}
		m.Spend(2 * at)
	}
	if short < least {
		return 0
	}
	if norm == 0 {
		return short
	}
	score := short / math.Sqrt(norm)
	if score < leastScore && !plain {
		return 0
	}
	return score
}

// hallCut writes a row out.
func (p *Program) hallCut(m *work.Meter, s *stage, row hallRow, at Point) cover.SparseCut {
	set := s.groups[row.first:row.last]
	s.take(set)
	defer s.leave(set)
	cut := cover.SparseCut{Least: float64(row.need)}
	p.addSupply(m, &cut, s, at, row.of)
	for _, job := range s.jobs[row.slot] {
		v, class := job.variable, s.firm[row.slot][job.at].class
		counted := at.X[v] < levels[row.level] || row.dropped > 0 && at.Lo[v] == 0
		if counted && at.Hi[v] > 0 && s.inside(class) {
			cut.Add(int(v), row.of(p.sizes[v]))
		}
	}
	m.Spend(8 * len(s.jobs[row.slot]))
	return cut
}

// addSupply gives a cut the copies above their lower bounds of the resources in the set in hand, each at its worth.
func (p *Program) addSupply(m *work.Meter, cut *cover.SparseCut, s *stage, at Point, worth func(size int64) float64) {
	for _, o := range s.open {
		if v := o.variable; s.in[o.group] && at.Lo[v] < at.Hi[v] {
			own := worth(p.sizes[v])
			cut.Add(int(v), own)
			cut.Least += own * at.Lo[v]
		}
	}
	m.Spend(64 + 2*len(s.open) + 8*len(cut.Columns))
}

// take makes a set the one in hand. It counts the point's copies there, and returns the set's base supply.
func (s *stage) take(set []int) (base int64) {
	s.bits = signature(set)
	for k := range s.kinds {
		s.kinds[k].copies = 0
	}
	for _, group := range set {
		s.in[group], base = true, min(base+s.base[group], s.Peak)
		for k := range s.kinds {
			s.kinds[k].copies += s.copies[k*len(s.base)+group]
		}
	}
	return base
}
