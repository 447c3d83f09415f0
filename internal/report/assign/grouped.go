package assign

import (
	"slices"

	"github.com/resall/resall/internal/work"
)

// A Grouped is an [Assigner] for purchases in groups, of which each class of jobs accepts
// only some. When every group that a job accepts is full, it makes room by moving other
// jobs along a shortest augmenting path. A move cuts a placement short, so a placement is
// passed on only when it ends.
type Grouped struct {
	m       *work.Meter
	accepts [][]int // the groups of each class, in order of preference
	groups  []group
	bought  []holding // one for each purchase
	guests  []guest   // one for each job
	waiting waitingList
	lodged  map[groupClass]*lodgers
	search  int // the number of the last search for room
	put     func(Placement)
}

// A groupClass is a group of purchases and a class of jobs.
type groupClass struct{ group, class int }

// A group is the purchases that the same classes accept.
type group struct {
	shelf
	holdings []*holding // of each pool on the shelf
	lodgers  []*lodgers
	reached  int // the last search that came to it
}

// A holding is where a purchase is, with what has been placed on it.
type holding struct {
	group, pool int
	stays       []*stay
}

// A guest is the state of a job.
type guest struct {
	Job
	stays []*stay
}

// A stay is a placement that may still be cut short.
type stay struct {
	Placement
	on   *holding
	run  int
	over bool
}

// lodgers are the stays of one class in one group, the latest last.
type lodgers struct {
	class int
	stays []*stay
}

// NewGrouped returns an assigner, which passes each placement to put. The jobs are numbered
// from 0 to jobs-1 and the groups from 0 to groups-1. For each class, accepts lists its
// groups in order of preference. The assigner is of no use if m stops.
func NewGrouped(m *work.Meter, jobs, groups int, purchases []Purchase, accepts [][]int, put func(Placement)) *Grouped {
	a := &Grouped{
		m:       m,
		accepts: accepts,
		groups:  make([]group, groups),
		bought:  make([]holding, len(purchases)),
		guests:  make([]guest, jobs),
		waiting: newWaitingList(jobs),
		lodged:  map[groupClass]*lodgers{},
		put:     put,
	}
	own, indices := make([][]Purchase, groups), make([][]int, groups)
	for i, p := range purchases {
		own[p.Group] = append(own[p.Group], p)
		indices[p.Group] = append(indices[p.Group], i)
	}
	for at := range a.groups {
		g := &a.groups[at]
		var rank []int
		g.shelf, rank = newShelf(m, own[at])
		g.holdings = make([]*holding, len(rank))
		for k, i := range indices[at] {
			a.bought[i] = holding{group: at, pool: rank[k]}
			g.holdings[rank[k]] = &a.bought[i]
		}
	}
	return a
}

// Open starts a purchase.
func (a *Grouped) Open(purchase int) {
	h := &a.bought[purchase]
	a.groups[h.group].open(a.m, h.pool)
}

// Close ends a purchase, and has what runs on beyond it wait for another place.
func (a *Grouped) Close(purchase int) {
	h := &a.bought[purchase]
	g := &a.groups[h.group]
	for i := 0; i < len(h.stays) && a.m.Spend(8); i++ {
		s := h.stays[i]
		if s.over {
			continue
		}
		s.over = true
		a.put(s.Placement)
		if a.guests[s.Job].End > s.End {
			a.waiting.add(s.Job, s.Copies*s.Amount)
		}
	}
	h.stays = nil
	g.close(h.pool)
}

// Start starts a job.
func (a *Grouped) Start(job int, j Job) {
	a.guests[job].Job = j
	a.waiting.add(job, j.Demand)
}

// Finish ends a job.
func (a *Grouped) Finish(job int) {
	stays := a.guests[job].stays
	for i := 0; i < len(stays) && a.m.Spend(64); i++ {
		if !stays[i].over {
			a.leave(stays[i], stays[i].End)
		}
	}
	a.guests[job].stays = nil
}

// leave ends a stay on a purchase that is still open.
func (a *Grouped) leave(s *stay, now int64) {
	s.over, s.End = true, now
	a.groups[s.on.group].give(a.m, s.on.pool, s.run, s.Amount)
	if s.Start < now {
		a.put(s.Placement)
	}
}

// PlaceWaiting ends an instant. The jobs that accept the fewest groups go first. The
// assigner is of no use if the meter stops.
func (a *Grouped) PlaceWaiting(now int64) {
	jobs := a.waiting.takeAll()
	a.m.Spend(16 * len(jobs))
	slices.SortStableFunc(jobs, func(i, j int) int { return len(a.groupsOf(i)) - len(a.groupsOf(j)) })
	for _, job := range jobs {
		left := a.fill(job, a.waiting.unplaced[job], a.groupsOf(job), now)
		for left > 0 && a.makeRoom(a.guests[job].Class, now) {
			left = a.fill(job, left, a.groupsOf(job), now)
		}
		a.waiting.unplaced[job] = left
	}
}

// groupsOf returns the groups that a job accepts.
func (a *Grouped) groupsOf(job int) []int { return a.accepts[a.guests[job].Class] }

// fill places as much of a job's need as the groups have room for, and returns the rest.
func (a *Grouped) fill(job int, need int64, groups []int, now int64) int64 {
	t := &a.guests[job]
	for need > 0 && a.m.Spend(64*len(groups)) {
		var on *holding
		best := noRoom
		for _, at := range groups {
			if pool, quality := a.groups[at].choose(t.End, need); quality > best {
				on, best = a.groups[at].holdings[pool], quality
			}
		}
		if on == nil {
			break
		}
		s := &stay{on: on}
		s.Placement, s.run = a.groups[on.group].take(a.m, on.pool, need)
		s.Job, s.Start, s.End = job, now, min(s.End, t.End)
		l := a.lodgersOf(on.group, t.Class)
		l.stays = append(l.stays, s)
		on.stays = append(on.stays, s)
		t.stays = append(t.stays, s)
		need -= s.Copies * s.Amount
	}
	return need
}

// lodgersOf returns the stays of a class in a group. It starts a list if there is none.
func (a *Grouped) lodgersOf(group, class int) *lodgers {
	key := groupClass{group, class}
	l := a.lodged[key]
	if l == nil {
		l = &lodgers{class: class}
		a.lodged[key] = l
		a.groups[group].lodgers = append(a.groups[group].lodgers, l)
	}
	return l
}

// makeRoom finds the nearest group with room that a chain of moves leads to from the full
// groups of a class, and makes the last of those moves. It reports false if there is none,
// or if the meter has stopped.
func (a *Grouped) makeRoom(class int, now int64) bool {
	a.search++
	queue := slices.Clone(a.accepts[class])
	for _, at := range queue {
		a.groups[at].reached = a.search
	}
	for next := 0; next < len(queue); next++ {
		for _, l := range a.groups[queue[next]].lodgers {
			s := l.latest()
			for i := 0; s != nil && i < len(a.accepts[l.class]) && a.m.Spend(8); i++ {
				at := a.accepts[l.class][i]
				g := &a.groups[at]
				if g.reached == a.search {
					continue
				}
				if g.hasRoom() {
					a.move(s, at, now)
					return true
				}
				g.reached = a.search
				queue = append(queue, at)
			}
		}
	}
	return false
}

// latest returns the last stay that is not over, or nil.
func (l *lodgers) latest() *stay {
	for ; len(l.stays) > 0; l.stays = l.stays[:len(l.stays)-1] {
		if s := l.stays[len(l.stays)-1]; !s.over {
			return s
		}
	}
	return nil
}

// move takes a stay to another group as far as that has room, and puts the rest back in its own.
func (a *Grouped) move(s *stay, to int, now int64) {
	a.leave(s, now)
	left := a.fill(s.Job, s.Copies*s.Amount, []int{to}, now)
	a.fill(s.Job, left, []int{s.on.group}, now)
}
