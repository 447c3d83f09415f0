package anneal

import (
	"math"
	"slices"

	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/packing/model"
	"github.com/resall/resall/internal/work"
)

// A part is the search of one piece. It has rows of its own, which merge those that its jobs do not tell apart.
type part struct {
	*Round
	dice
	piece *piece
	m     *work.Meter
	work  int // not yet passed to m

	rows     int
	rowOf    []int32   // of each row of the window
	jobs     []job     // as in the piece
	movable  []*job    // in order of their first rows
	worths   []float64 // the sum of their worths, up to each
	starts   []int32   // the first of the movable jobs that does not start before each row
	running  [][]*job  // for each stride of rows, the movable jobs that start before it and run into it
	kinds    []*kind   // of each type; nil until it is needed
	machines []*machine

	rationed bool      // Some quota has a price.
	cost     float64   // since the part began
	quotas   []float64 // the weight that may still be dropped
	pending  []*job    // the jobs that are neither placed nor dropped
	misses   float64   // their weights
	budget   float64   // No job goes where it would take the cost above this.

	saved []whence // every movable job, before the squeeze in hand

	mover
}

// A job is a job of the problem as far as it is in a part.
type job struct {
	lo, hi  int32
	machine *machine // nil if it is dropped or pending
	need    []uint64
	types   []int32
	quotas  []cover.Term

	fixed    bool // It is pinned, or reaches outside the window.
	required bool
	dropped  bool
	price    float64 // of dropping it
	weight   float64 // of its being pending, which grows for as long as it is
	heft     float64 // its first weight
	bulk     float64 // about the share of a machine that it takes
	worth    float64
	key      float64 // its place in the order of a move
	mark     uint32  // the last move that has taken it
}

// A kind is a type as far as it is in a part.
type kind struct {
	id       int32
	lo, rows int32     // its first row, and how many it has
	size     []uint64  // what an idle machine has free
	inverse  []float64 // of its size in each dimension, in the unit of the field
	machines []*machine
	idle     *machine // one that is idle on all the rows of the job in hand, or nil
	busy     []int32  // the busy machines on each of its rows
	slotOf   []int32  // each of its rows

	slots     []slot
	firstSlot int // among the problem's
	leases    []lease
	discounts []float64     // the least share of their spot prices that some slots in a run can be had for
	trigger   int           // the least of its leases
	changed   interval.Span // has the slots whose peaks have changed since it last traded
	changes   int
}

// A machine holds what it has free on each row of its kind, in one run of words for each word of the fields.
type machine struct {
	kind *kind
	free []uint64
	id   int32   // in the placement
	mark uint32  // the last move that has chosen it
	ruin float64 // the share of its jobs which that move takes
}

// stride is the number of rows that share a list of running jobs.
const stride = 8

// newPart returns the part of a piece. It is of no use if m stops.
func (r *Round) newPart(m *work.Meter, own *piece) *part {
	pt := &part{Round: r, piece: own, m: m, kinds: make([]*kind, len(r.p.Types)), quotas: slices.Clone(own.quotas)}
	pt.rationed = slices.Max(r.Quotas) > 0
	pt.budget = math.Inf(1)
	pt.mergeRows()
	pt.jobs = make([]job, len(own.jobs))
	machines, words := map[int32]*machine{}, len(r.guards)
	for at, j := range own.jobs {
		whole, jb := &r.p.Jobs[j], &pt.jobs[at]
		*jb = job{
			need: r.needs[int(j)*words:][:words], types: whole.Types, quotas: whole.Quotas, required: whole.Required,
			fixed: whole.Pinned != model.None || whole.Lo < own.window.Lo || whole.Hi > own.window.Hi,
			price: whole.Penalty, bulk: r.bulk[j], worth: r.worth[j],
		}
		jb.lo, jb.hi = pt.ownRows(whole.Span)
		jb.heft = jb.bulk * math.Sqrt(float64(jb.hi-jb.lo))
		jb.weight = jb.heft
		for _, term := range whole.Quotas {
			jb.price += r.Quotas[term.Link] * term.Coefficient
		}
		if id := r.from.Machine[j]; id != model.None {
			if machines[id] == nil {
				machines[id] = pt.open(pt.kind(r.from.Type[id]))
				machines[id].id = id
			}
			pt.add(jb, machines[id])
		}
		if !jb.fixed {
			pt.movable = append(pt.movable, jb)
			for _, t := range jb.types {
				pt.kind(t)
			}
		}
		pt.work += 48 + len(jb.types)
		if !pt.settleWork() {
			return pt
		}
	}
	for _, k := range pt.kinds {
		if k != nil && m.Err() == nil {
			pt.priceSlots(k)
			pt.addLeases(k)
			k.changes = 0
		}
	}
	pt.index()
	pt.sortOutUnplaced()
	pt.cost = 0
	return pt
}

// settleWork passes the work so far to the meter, and reports whether the part may go on.
func (pt *part) settleWork() bool {
	done := pt.work
	pt.work = 0
	return pt.m.Spend(done)
}

// mergeRows makes the part's rows. One ends where a slot does, or where a job starts after another has ended.
func (pt *part) mergeRows() {
	w := pt.piece.window
	starts, ends := make([]bool, w.Len()), make([]bool, w.Len()+1)
	for _, j := range pt.piece.jobs {
		starts[max(pt.p.Jobs[j].Lo, w.Lo)-w.Lo], ends[min(pt.p.Jobs[j].Hi, w.Hi)-w.Lo] = true, true
	}
	pt.rowOf = make([]int32, w.Len())
	ended := false
	for at := range pt.rowOf {
		ended = ended || ends[at]
		if at == 0 || pt.edges[w.Lo+at] || ended && starts[at] {
			pt.rows, ended = pt.rows+1, false
		}
		pt.rowOf[at] = int32(pt.rows - 1)
	}
	pt.work += w.Len() + 4*len(pt.piece.jobs)
}

// ownRows returns the part's rows for some rows of the problem, which meet the window.
func (pt *part) ownRows(rows interval.Span) (lo, hi int32) {
	w := pt.piece.window
	return pt.rowOf[max(rows.Lo, w.Lo)-w.Lo], pt.rowOf[min(rows.Hi, w.Hi)-1-w.Lo] + 1
}

// kind returns the kind of type t, which has rows in the window.
func (pt *part) kind(t int32) *kind {
	if pt.kinds[t] != nil {
		return pt.kinds[t]
	}
	whole, w, words := &pt.p.Types[t], pt.piece.window, len(pt.guards)
	lo, hi := pt.ownRows(whole.Span)
	slots := pt.p.SlotsOn(t, interval.Span{Lo: max(whole.Lo, w.Lo), Hi: min(whole.Hi, w.Hi)})
	k := &kind{
		id: t, lo: lo, rows: hi - lo, size: pt.sizes[int(t)*words:][:words], firstSlot: slots.Lo,
		busy: make([]int32, hi-lo), slotOf: make([]int32, hi-lo), slots: make([]slot, slots.Len()),
	}
	for _, f := range pt.fields {
		k.inverse = append(k.inverse, 1/max(float64(k.size[f.word]>>f.shift&f.mask), 1))
	}
	for i := range k.slots {
		from, to := pt.ownRows(pt.p.Slots[slots.Lo+i].Span)
		k.slots[i] = slot{lo: from - lo, hi: to - lo, atPeak: to - from}
		for row := from; row < to; row++ {
			k.slotOf[row-lo] = int32(i)
		}
	}
	pt.kinds[t], pt.work = k, pt.work+100+int(k.rows)+8*len(k.slots)
	return k
}

// open returns a new machine of a kind.
func (pt *part) open(k *kind) *machine {
	mc := &machine{kind: k, id: model.None, free: make([]uint64, 0, int(k.rows)*len(k.size))}
	for _, size := range k.size {
		for range k.rows {
			mc.free = append(mc.free, size)
		}
	}
	k.machines, pt.machines = append(k.machines, mc), append(pt.machines, mc)
	pt.work += 50 + len(mc.free)
	return mc
}

// index lists the movable jobs by their rows, and adds up their worths.
func (pt *part) index() {
	pt.starts, pt.running = make([]int32, pt.rows+1), make([][]*job, pt.rows/stride+1)
	worth := 0.0
	for _, j := range pt.movable {
		pt.starts[j.lo+1]++
		for at := j.lo/stride + 1; at*stride < j.hi; at++ {
			pt.running[at] = append(pt.running[at], j)
		}
		worth += j.worth
		pt.worths, pt.work = append(pt.worths, worth), pt.work+8+int(j.hi-j.lo)/2
	}
	for row := range pt.rows {
		pt.starts[row+1] += pt.starts[row]
	}
}

// sortOutUnplaced makes each job without a machine dropped if it may be, and else pending.
func (pt *part) sortOutUnplaced() {
	var optional []*job
	for _, j := range pt.movable {
		switch {
		case j.machine != nil:
		case j.required:
			pt.hold(j)
		default:
			j.dropped, optional = true, append(optional, j)
		}
	}
	for _, j := range optional {
		if slices.ContainsFunc(j.quotas, func(t cover.Term) bool { return pt.quotas[t.Link] < 0 }) {
			pt.lift(j)
			pt.hold(j)
		}
	}
}

// add puts a job that has been lifted on a machine that holds it.
func (pt *part) add(j *job, mc *machine) {
	k := mc.kind
	lo, hi := j.lo-k.lo, j.hi-k.lo
	j.machine = mc
	idle, need, free := k.size[0], j.need[0], mc.free[lo:hi]
	for at, was := range free {
		free[at] = was - need
		if was == idle {
			pt.wake(k, lo+int32(at))
		}
	}
	for w := 1; w < len(j.need); w++ {
		free := mc.free[w*int(k.rows):][lo:hi]
		for at := range free {
			free[at] -= j.need[w]
		}
	}
	pt.work += 6 + len(free)*len(j.need)/2
}

// remove takes a job off its machine.
func (pt *part) remove(j *job) {
	mc, k := j.machine, j.machine.kind
	lo, hi := j.lo-k.lo, j.hi-k.lo
	j.machine = nil
	idle, need, free := k.size[0], j.need[0], mc.free[lo:hi]
	for at, was := range free {
		free[at] = was + need
		if was+need == idle {
			pt.rest(k, lo+int32(at))
		}
	}
	for w := 1; w < len(j.need); w++ {
		free := mc.free[w*int(k.rows):][lo:hi]
		for at := range free {
			free[at] += j.need[w]
		}
	}
	pt.work += 6 + len(free)*len(j.need)/2
}

// wake counts one more busy machine on a row of a kind.
func (pt *part) wake(k *kind, row int32) {
	s := &k.slots[k.slotOf[row]]
	k.busy[row]++
	pt.cost += s.wear
	pt.work++
	switch {
	case k.busy[row] == s.peak:
		s.atPeak++
	case k.busy[row] > s.peak:
		s.atPeak = 1
		pt.movePeak(k, k.slotOf[row], 1)
	}
}

// rest counts one busy machine less on a row of a kind.
func (pt *part) rest(k *kind, row int32) {
	s := &k.slots[k.slotOf[row]]
	k.busy[row]--
	pt.cost -= s.wear
	pt.work++
	if k.busy[row] < s.peak-1 {
		return
	}
	s.atPeak--
	if s.atPeak > 0 {
		return
	}
	pt.movePeak(k, k.slotOf[row], -1)
	for _, busy := range k.busy[s.lo:s.hi] {
		if busy == s.peak {
			s.atPeak++
		}
	}
	pt.work += int(s.hi-s.lo) / 2
}

// movePeak raises the peak of slot i of a kind by one, or lowers it.
func (pt *part) movePeak(k *kind, i, by int32) {
	s := &k.slots[i]
	before := s.cost()
	s.peak += by
	s.reprice()
	pt.cost += s.cost() - before
	if k.changes == 0 {
		k.changed = interval.Span{Lo: int(i), Hi: int(i)}
	}
	k.changed = interval.Span{Lo: min(k.changed.Lo, int(i)), Hi: max(k.changed.Hi, int(i)+1)}
	k.changes++
	pt.work += 4
}

// mayDrop reports whether the quotas let a job go.
func (pt *part) mayDrop(j *job) bool {
	if j.required {
		return false
	}
	for _, term := range j.quotas {
		if term.Coefficient > pt.quotas[term.Link] {
			return false
		}
	}
	return true
}

// drop drops a job that has been lifted.
func (pt *part) drop(j *job) {
	j.dropped, pt.cost = true, pt.cost+j.price
	for _, term := range j.quotas {
		pt.quotas[term.Link] -= term.Coefficient
	}
}

// hold makes a job that has been lifted pending.
func (pt *part) hold(j *job) { pt.pending, pt.misses = append(pt.pending, j), pt.misses+j.weight }

// lift takes a job from wherever it is.
func (pt *part) lift(j *job) {
	switch {
	case j.machine != nil:
		pt.remove(j)
	case j.dropped:
		j.dropped, pt.cost = false, pt.cost-j.price
		for _, term := range j.quotas {
			pt.quotas[term.Link] += term.Coefficient
		}
	default:
		last := len(pt.pending) - 1
		at := last
		for pt.pending[at] != j {
			at--
		}
		pt.pending[at] = pt.pending[last]
		pt.pending, pt.misses = pt.pending[:last], pt.misses-j.weight
		pt.work += (last - at) / 4
	}
}

// report gives the piece the part's placement.
func (pt *part) report() {
	own := pt.piece
	own.machine, own.gain, own.misses = make([]int32, len(pt.jobs)), -pt.cost, float64(len(pt.pending))
	for at := range pt.jobs {
		own.machine[at] = model.None
		mc := pt.jobs[at].machine
		if mc == nil {
			continue
		}
		if mc.id == model.None {
			mc.id, own.added = int32(len(pt.from.Type)+len(own.added)), append(own.added, mc.kind.id)
		}
		own.machine[at] = mc.id
	}
}
