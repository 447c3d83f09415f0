package anneal

import "math"

// A place is a machine that can take a job, or a kind that can with a new machine.
type place struct {
	kind    *kind
	machine *machine
	price   float64
	rank    float64 // the price as the move sees it
	slack   float64 // It breaks ties in the price, and is less where the job fits more tightly.
}

// beats reports whether a place is better than another.
func (p place) beats(other place) bool {
	return p.rank < other.rank || p.rank == other.rank && p.slack < other.slack
}

// A fit says how a job fits on a machine.
type fit int

const (
	tooFull  fit = iota
	allBusy      // It fits, and the machine is busy on all its rows.
	someIdle     // It fits, and the machine is idle on some of them.
	allIdle      // The machine is idle on all of them.
)

// fit says how a job fits on a machine.
func (pt *part) fit(j *job, mc *machine) fit {
	k := mc.kind
	lo, hi := j.lo-k.lo, j.hi-k.lo
	free, need, guard, idle, idleRows := mc.free[lo:hi], j.need[0], pt.guards[0], k.size[0], 0
	if (free[len(free)-1]-need)&(free[len(free)/2]-need)&(free[0]-need)&guard != guard {
		pt.work += 2
		return tooFull
	}
	for at, left := range free {
		if (left-need)&guard != guard {
			pt.work += 2 + at/3
			return tooFull
		}
		if left == idle {
			idleRows++
		}
	}
	pt.work += 3 + len(free)*len(j.need)/3
	for w := 1; w < len(j.need); w++ {
		for _, left := range mc.free[w*int(k.rows):][lo:hi] {
			if (left-j.need[w])&pt.guards[w] != pt.guards[w] {
				return tooFull
			}
		}
	}
	switch idleRows {
	case 0:
		return allBusy
	case len(free):
		return allIdle
	}
	return someIdle
}

// wakingPrice returns about what it costs for a machine of a kind to be busy on all a job's rows. The machine is nil if
// it is idle on all of them.
func (pt *part) wakingPrice(j *job, k *kind, mc *machine) float64 {
	lo, hi := j.lo-k.lo, j.hi-k.lo
	var price, spot float64
	spotSlots := 0
	for i := k.slotOf[lo]; i <= k.slotOf[hi-1]; i++ {
		s := &k.slots[i]
		from, to := max(lo, s.lo), min(hi, s.hi)
		woken, raises := to-from, true
		if mc != nil || woken < s.hi-s.lo {
			woken, raises = 0, false
			for row := from; row < to; row++ {
				if mc == nil || mc.free[row] == k.size[0] {
					woken++
					raises = raises || k.busy[row] == s.peak
				}
			}
			pt.work += int(to-from) / 2
		}
		pt.work += 3
		price += s.wear * float64(woken)
		switch {
		case !raises:
		case s.peak >= s.limit:
			return math.Inf(1)
		case s.peak >= s.base && s.peak >= s.floor:
			spot, spotSlots = spot+s.next, spotSlots+1
		default:
			price += s.next
		}
	}
	return price + spot*k.discounts[spotSlots]
}

// slack returns how loosely a job fits on a machine. That is the share of the machine that stays free on one of the
// job's rows, and the idle rows on either side.
func (pt *part) slack(j *job, k *kind, mc *machine, f fit) (slack float64) {
	const near = 8 // It counts up to this many idle rows on each side.
	if mc == nil {
		return math.MaxFloat32
	}
	row := int(j.lo-k.lo) + int(float64(j.hi-j.lo)*pt.probe)
	for d, field := range pt.fields {
		left := float64((mc.free[field.word*int(k.rows)+row]-j.need[field.word])>>field.shift&field.mask) * k.inverse[d]
		slack += left * left
	}
	pt.work += 4 + 2*len(pt.fields)
	if f == allBusy {
		return slack
	}
	idle := 0
	for row := j.lo - k.lo - 1; row >= 0 && row >= j.lo-k.lo-near && mc.free[row] == k.size[0]; row-- {
		idle++
	}
	for row := j.hi - k.lo; row < k.rows && row < j.hi-k.lo+near && mc.free[row] == k.size[0]; row++ {
		idle++
	}
	pt.work += idle / 2
	return slack + float64(idle)/near
}

// shareOf returns the share of a machine of a kind that a job takes, in the dimension in which that is most.
func (pt *part) shareOf(j *job, k *kind) (share float64) {
	for d, f := range pt.fields {
		share = max(share, float64(j.need[f.word]>>f.shift&f.mask)*k.inverse[d])
	}
	pt.work += 2 * len(pt.fields)
	return share
}

// bestPlace returns the best place for a job among some of its types. Its price is +Inf if there is none. It overlooks
// a machine now and then, so that a move does not always rebuild what it has taken apart.
func (pt *part) bestPlace(j *job, types []int32) place {
	const blink = 40 // It overlooks one in this many of the places that would be the best so far.
	best := place{price: math.Inf(1), rank: math.Inf(1)}
	consider := func(k *kind, mc *machine, f fit, price float64) {
		rank := price
		if pt.hope > 0 && price > 0 {
			rank *= 1 - pt.hope*(1-pt.shareOf(j, k))
		}
		if rank > best.rank || math.IsInf(price, 1) {
			return
		}
		own := place{k, mc, price, rank, pt.slack(j, k, mc, f) + pt.noise*pt.share()}
		if own.beats(best) && (best.kind == nil || pt.below(blink) > 0) {
			best = own
		}
	}
	for _, t := range types {
		k := pt.kinds[t]
		k.idle = nil
		pt.work += 8
		for _, mc := range k.machines {
			switch f := pt.fit(j, mc); {
			case f == allBusy:
				consider(k, mc, f, 0)
			case f == someIdle && (best.price > 0 || pt.Wear == 0):
				consider(k, mc, f, pt.wakingPrice(j, k, mc))
			case f == allIdle && k.idle == nil:
				k.idle = mc
			}
		}
	}
	if best.price == 0 && pt.Wear > 0 {
		return best
	}
	for _, t := range types {
		k := pt.kinds[t]
		consider(k, k.idle, allIdle, pt.wakingPrice(j, k, nil))
	}
	return best
}

// put puts a job that has been lifted in a place, and buys the leases that this makes worthwhile.
func (pt *part) put(j *job, p place) {
	if p.machine == nil {
		p.machine = pt.open(p.kind)
	}
	pt.add(j, p.machine)
	pt.trade(p.kind, 1)
}

// insert puts a job that has been lifted in the best place among some of its types, or drops it if that is cheaper
// than a share of that place's price. If the budget allows neither, the job is pending.
func (pt *part) insert(j *job, types []int32, share float64) {
	best := pt.bestPlace(j, types)
	placeable := best.kind != nil && (best.price == 0 || pt.cost+best.price <= pt.budget)
	switch {
	case pt.mayDrop(j) && pt.cost+j.price <= pt.budget && (!placeable || j.price < share*best.price):
		pt.drop(j)
	case placeable:
		pt.put(j, best)
	default:
		pt.hold(j)
	}
}
