package resall

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/resall/resall/internal/input/memory"
	"github.com/resall/resall/internal/input/strictjson"
)

// ReadProblem reads one Problem as JSON, in the form that [encoding/json.Marshal] writes, and
// validates it. Use it in place of [encoding/json.Unmarshal] for input that people write, in which a
// slip would otherwise be read as a zero. It refuses
//   - a key that is unknown, repeated, or in another letter case;
//   - a missing or null kind, start, end, capacity or cost, demand or rate of a level, resource of
//     a break, bound of a limit, or share of a service level;
//   - missing resources of a limit or a pool, or jobs of a service level, where null stands for none;
//   - a missing key of a machine type, a dimension or a running machine, other than an id;
//   - a missing k or share where the kind uses one, unless there are no jobs or levels, or there are service
//     levels; and
//   - prize collecting in which no job has a penalty key.
//
// So a k or share of 0, which Marshal leaves out, must be written. It accepts UTF-8 and
// UTF-16 with or without a byte-order mark, 2.0 for 2, and a kind in any letter case.
//
// The error matches [ErrInvalid] and names the key and the element, or else wraps the error
// of r. It reads r to its end, so limit the length of input that is not trusted.
//
// A list is refused as soon as it passes [MaxIntervals], and so are the limits, the pools or the service levels as soon
// as they hold more indices than that. A problem that does not fit in memory is refused with the amount that it needs.
// Both errors also match [ErrTooLarge].
// If r is an [io.Seeker], such as a file, large input is read twice: it is checked and counted
// before it is stored. From any other reader it takes twice the memory of the Problem.
func ReadProblem(r io.Reader) (Problem, error) {
	if r == nil {
		return Problem{}, invalidArgument("r", "nil", "must be a reader")
	}
	return readProblem(r, MaxIntervals, firstPassBytes)
}

// readProblem is ReadProblem with a given limit on the length of each list, and on the memory of a first pass.
func readProblem(r io.Reader, most int, firstPass int64) (Problem, error) {
	var p Problem
	text := problemText{most: most}
	err := text.read(r, firstPass)
	var syntax *strictjson.Error
	switch {
	case errors.As(err, &syntax):
		err = syntaxError(syntax, InputError{Field: "the input"})
	case err == nil:
		p = text.problem()
		err = p.Validate()
	case !errors.Is(err, ErrInvalid):
		err = fmt.Errorf("resall: reading the problem: %w", err)
	}
	if err != nil {
		return Problem{}, err
	}
	return p, nil
}

// syntaxError completes an InputError, whose Field names the text in case the fault is under no key.
func syntaxError(fault *strictjson.Error, e InputError) error {
	e.Field = cmp.Or(fault.Key, e.Field)
	e.Value = fault.Value
	e.Reason = fault.Reason
	if fault.TooLarge {
		return tooLarge(&e)
	}
	return &e
}

// firstPassBytes is the most memory that is spent on input that can be read again, before it is known to be within the
// limits.
const firstPassBytes = 16 << 20

// read reads the text once if it cannot seek, or if holding it takes at most firstPass bytes. Otherwise the first pass
// only checks and counts, and the second stores.
func (t *problemText) read(r io.Reader, firstPass int64) error {
	rewind := rewinder(r)
	if rewind == nil {
		err := t.decode(r, memory.GrowingStore())
		if err == nil && t.store.Full() {
			need, available := t.store.Shortage()
			return memoryError("the input", "too large", "reading it needs about", need, available)
		}
		return err
	}
	if err := t.decode(r, memory.FixedStore(firstPass)); err != nil || !t.store.Full() {
		return err
	}
	need := t.store.Bytes()
	if available, ok := memory.Fits(need); !ok {
		return memoryError("the input", "too large", "reading it needs about", need, available)
	}
	if err := rewind(); err != nil {
		return err
	}
	t.rewind()
	if err := t.decode(r, memory.FixedStore(need)); err != nil || !t.store.Full() {
		return err
	}
	return invalidArgument("the input", "longer than it was", "it must not change while it is read")
}

// rewinder returns a function that takes a reader back to where it is now, or nil if the reader cannot seek.
func rewinder(r io.Reader) func() error {
	seeker, ok := r.(io.Seeker)
	if !ok {
		return nil
	}
	start, err := seeker.Seek(0, io.SeekCurrent)
	if err != nil {
		return nil
	}
	return func() error {
		_, err := seeker.Seek(start, io.SeekStart)
		return err
	}
}

// A problemText is a Problem while it is read.
type problemText struct {
	most      int // elements of each list
	store     *memory.Store
	head      Problem // without its lists
	penalised bool    // some job has a penalty key

	jobs      memory.List[Job]
	resources memory.List[Resource]
	levels    memory.List[Level]
	metered   memory.List[MeteredLevel]
	breaks    memory.List[Break]

	limits        memory.List[Limit]        // without their resources and weights
	limitSums     sumsText                  // which has those
	serviceLevels memory.List[ServiceLevel] // without their jobs and weights
	levelSums     sumsText                  // which has those

	pools    memory.List[Pool]           // without their lists
	members  [poolLists]memory.List[int] // the resources, jobs, levels and metered levels of all pools
	poolEnds memory.List[[poolLists]int] // where the lists of each pool end among those

	machines machinesText
}

// poolLists is the number of lists in a Pool.
const poolLists = 4

// A poolText is a Pool while it is read.
type poolText struct {
	id     string
	counts [poolLists]int // the length of each list
}

// A sumsText holds the indices and the weights of all limits, or of all service levels, while they are read.
type sumsText struct {
	named   memory.List[int]
	weights memory.List[float64]
	ends    memory.List[sumLengths] // of those lists, after each sum
}

// sumLengths are a number of indices and a number of weights.
type sumLengths struct{ named, weights int }

// end ends a sum with some entries of its own, or says which limit on size the sums have passed.
func (s *sumsText) end(
	t *problemText, own sumLengths, noun string, tooMany func(count, most int) *InputError,
) *InputError {
	switch {
	case s.named.Len() > t.most:
		return tooMany(own.named, t.most)
	case s.weights.Len() > t.most:
		reason := fmt.Sprintf("the %s may have at most %d weights in all", noun, t.most)
		return invalidArgument("len(Weights)", strconv.Itoa(own.weights), reason)
	}
	s.ends.Add(t.store, sumLengths{s.named.Len(), s.weights.Len()})
	return nil
}

// each hands out the indices and the weights of each sum. An empty list is nil.
func (s *sumsText) each(set func(i int, named []int, weights []float64)) {
	named, weights := s.named.Slice(), s.weights.Slice()
	var from sumLengths
	for i, to := range s.ends.Slice() {
		set(i, between(named, from.named, to.named), between(weights, from.weights, to.weights))
		from = to
	}
}

// between returns a part of a list that cannot grow into the rest, or nil if it is empty.
func between[T int | int64 | float64](list []T, from, to int) []T {
	if from == to {
		return nil
	}
	return list[from:to:to]
}

// Rewind prepares for a second pass.
func (s *sumsText) Rewind() {
	s.named.Rewind()
	s.weights.Rewind()
	s.ends.Rewind()
}

// A limitText is a Limit while it is read.
type limitText struct {
	Limit
	sumLengths
}

// A serviceLevelText is a ServiceLevel while it is read.
type serviceLevelText struct {
	ServiceLevel
	sumLengths
}

// rewind prepares for a second pass, with exactly the room that the first has found to be needed.
func (t *problemText) rewind() {
	t.head, t.penalised = Problem{}, false
	lists := []interface{ Rewind() }{
		&t.jobs, &t.resources, &t.levels, &t.metered, &t.breaks,
		&t.limits, &t.limitSums, &t.serviceLevels, &t.levelSums, &t.pools, &t.poolEnds, &t.machines,
	}
	for _, list := range lists {
		list.Rewind()
	}
	for i := range t.members {
		t.members[i].Rewind()
	}
}

// problem returns what has been read into a store that is not full.
func (t *problemText) problem() Problem {
	p := t.head
	p.Jobs = t.jobs.Slice()
	p.Resources = t.resources.Slice()
	p.Levels = t.levels.Slice()
	p.Metered = t.metered.Slice()
	p.Breaks, p.Limits = t.breaks.Slice(), t.limits.Slice()
	t.limitSums.each(func(i int, resources []int, weights []float64) {
		p.Limits[i].Resources, p.Limits[i].Weights = resources, weights
	})
	p.ServiceLevels = t.serviceLevels.Slice()
	t.levelSums.each(func(i int, jobs []int, weights []float64) {
		p.ServiceLevels[i].Jobs, p.ServiceLevels[i].Weights = jobs, weights
	})
	p.Pools = t.poolsRead()
	t.machines.addTo(&p)
	return p
}

// poolsRead returns the pools with their lists.
func (t *problemText) poolsRead() []Pool {
	pools, ends := t.pools.Slice(), t.poolEnds.Slice()
	for list := range poolLists {
		members, from := t.members[list].Slice(), 0
		for i := range pools {
			pool, to := &pools[i], ends[i][list]
			lists := [poolLists]*[]int{&pool.Resources, &pool.Jobs, &pool.Levels, &pool.Metered}
			*lists[list] = between(members, from, to)
			from = to
		}
	}
	return pools
}

// decode makes one pass over the text.
func (t *problemText) decode(r io.Reader, store *memory.Store) error {
	t.store = store
	d := strictjson.NewDecoder(r)
	fields := t.fields()
	p := &t.head
	if err := d.Next(); err != nil {
		return err
	}
	keys, err := strictjson.Object(d, fields, p)
	if err == nil {
		err = d.End()
	}
	p.Kind = Kind(strings.ToLower(string(p.Kind)))
	needed := fmt.Sprintf("the kind %q needs it", p.Kind)
	switch {
	case err != nil:
	case p.Kind.counted() && t.jobs.Len() > 0 && t.serviceLevels.Len() == 0 && keys&strictjson.Key(fields, "k") == 0:
		err = invalidArgument(`"k"`, "missing", needed)
	case p.Kind == Curve && t.levels.Len() > 0 && keys&strictjson.Key(fields, "share") == 0:
		err = invalidArgument(`"share"`, "missing", needed+"; write 1 to cover all of the demand")
	case p.Kind == PrizeCollecting && t.jobs.Len() > 0 && !t.penalised:
		err = invalidArgument(`"penalty"`, "missing from every job", needed)
	}
	return err
}

// These say whether an object must have a key.
const (
	required = true
	optional = false
)

// fields returns the keys of a problem. Those of its lists are read into t.
func (t *problemText) fields() []strictjson.Field[Problem] {
	job := []strictjson.Field[Job]{
		strictjson.Value("id", optional, func(j *Job) *string { return &j.ID }),
		strictjson.Value("start", required, func(j *Job) *int64 { return &j.Start }),
		strictjson.Value("end", required, func(j *Job) *int64 { return &j.End }),
		strictjson.Value("demand", optional, func(j *Job) *int64 { return &j.Demand }),
		strictjson.Value("penalty", optional, func(j *Job) *float64 { return &j.Penalty }),
		strictjson.Value("required", optional, func(j *Job) *bool { return &j.Required }),
	}
	resource := []strictjson.Field[Resource]{
		strictjson.Value("id", optional, func(r *Resource) *string { return &r.ID }),
		strictjson.Value("start", required, func(r *Resource) *int64 { return &r.Start }),
		strictjson.Value("end", required, func(r *Resource) *int64 { return &r.End }),
		strictjson.Value("capacity", required, func(r *Resource) *int64 { return &r.Capacity }),
		strictjson.Value("cost", required, func(r *Resource) *float64 { return &r.Cost }),
		strictjson.Value("min_copies", optional, func(r *Resource) *int64 { return &r.MinCopies }),
		strictjson.Value("max_copies", optional, func(r *Resource) *int64 { return &r.MaxCopies }),
	}
	level := []strictjson.Field[Level]{
		strictjson.Value("start", required, func(l *Level) *int64 { return &l.Start }),
		strictjson.Value("end", required, func(l *Level) *int64 { return &l.End }),
		strictjson.Value("demand", required, func(l *Level) *int64 { return &l.Demand }),
	}
	metered := []strictjson.Field[MeteredLevel]{
		strictjson.Value("start", required, func(l *MeteredLevel) *int64 { return &l.Start }),
		strictjson.Value("end", required, func(l *MeteredLevel) *int64 { return &l.End }),
		strictjson.Value("demand", required, func(l *MeteredLevel) *int64 { return &l.Demand }),
		strictjson.Value("rate", required, func(l *MeteredLevel) *float64 { return &l.Rate }),
	}
	pause := []strictjson.Field[Break]{
		strictjson.Value("resource", required, func(b *Break) *int { return &b.Resource }),
		strictjson.Value("start", required, func(b *Break) *int64 { return &b.Start }),
		strictjson.Value("end", required, func(b *Break) *int64 { return &b.End }),
	}
	limit := []strictjson.Field[limitText]{
		strictjson.Value("id", optional, func(l *limitText) *string { return &l.ID }),
		entriesField(t, "resources", required, &t.limitSums.named, func(l *limitText) *int { return &l.named }),
		entriesField(t, "weights", optional, &t.limitSums.weights, func(l *limitText) *int { return &l.weights }),
		strictjson.Value("bound", required, func(l *limitText) *float64 { return &l.Bound }),
		strictjson.Value("at_least", optional, func(l *limitText) *bool { return &l.AtLeast }),
	}
	service := []strictjson.Field[serviceLevelText]{
		strictjson.Value("id", optional, func(l *serviceLevelText) *string { return &l.ID }),
		entriesField(t, "jobs", required, &t.levelSums.named, func(l *serviceLevelText) *int { return &l.named }),
		entriesField(t, "weights", optional, &t.levelSums.weights,
			func(l *serviceLevelText) *int { return &l.weights }),
		strictjson.Value("share", required, func(l *serviceLevelText) *float64 { return &l.Share }),
	}
	serviceID := func(l *serviceLevelText) string { return l.ID }
	pool := []strictjson.Field[poolText]{strictjson.Value("id", optional, func(p *poolText) *string { return &p.id })}
	for list, key := range [poolLists]string{"resources", "jobs", "levels", "metered"} {
		count := func(p *poolText) *int { return &p.counts[list] }
		pool = append(pool, entriesField(t, key, key == "resources", &t.members[list], count))
	}
	penalty := strictjson.Key(job, "penalty")
	addJob := func(j *Job, keys strictjson.Keys) *InputError {
		t.penalised = t.penalised || keys&penalty != 0
		t.jobs.Add(t.store, *j)
		return nil
	}
	resourceID := func(r *Resource) string { return r.ID }
	return append([]strictjson.Field[Problem]{
		strictjson.Value("kind", required, func(p *Problem) *string { return (*string)(&p.Kind) }),
		strictjson.Value("k", optional, func(p *Problem) *int { return &p.K }),
		listField(t, "jobs", "job", job, func(j *Job) string { return j.ID }, addJob),
		listField(t, "resources", "resource", resource, resourceID, addTo(t, &t.resources)),
		listField(t, "levels", "level", level, nil, addTo(t, &t.levels)),
		strictjson.Value("share", optional, func(p *Problem) *float64 { return &p.Share }),
		listField(t, "metered", "metered level", metered, nil, addTo(t, &t.metered)),
		strictjson.Value("period", optional, func(p *Problem) *int64 { return &p.Period }),
		listField(t, "breaks", "break", pause, nil, addTo(t, &t.breaks)),
		listField(t, "limits", "limit", limit, func(l *limitText) string { return l.ID }, t.addLimit),
		listField(t, "pools", "pool", pool, func(p *poolText) string { return p.id }, t.addPool),
		listField(t, "service_levels", "service level", service, serviceID, t.addServiceLevel),
	}, t.machineFields()...)
}

// An adder takes in an element that has been read, with the keys that had a value, or says which limit on size it
// passes.
type adder[T any] func(element *T, keys strictjson.Keys) *InputError

// addTo returns the adder that takes every element into a list.
func addTo[T any](t *problemText, list *memory.List[T]) adder[T] {
	return func(element *T, _ strictjson.Keys) *InputError {
		list.Add(t.store, *element)
		return nil
	}
}

// addLimit is the adder of limits, whose resources and weights have been added as they were read.
func (t *problemText) addLimit(l *limitText, _ strictjson.Keys) *InputError {
	t.limits.Add(t.store, l.Limit)
	return t.limitSums.end(t, l.sumLengths, "limits", tooManyLimitTerms)
}

// addServiceLevel is the same for service levels.
func (t *problemText) addServiceLevel(l *serviceLevelText, _ strictjson.Keys) *InputError {
	t.serviceLevels.Add(t.store, l.ServiceLevel)
	return t.levelSums.end(t, l.sumLengths, "service levels", tooManyLevelJobs)
}

// addPool is the adder of pools, whose lists have been added as they were read.
func (t *problemText) addPool(p *poolText, _ strictjson.Keys) *InputError {
	var ends [poolLists]int
	own, all := 0, 0
	for list := range ends {
		ends[list] = t.members[list].Len()
		own, all = own+p.counts[list], all+ends[list]
	}
	if all > t.most {
		return tooManyPoolIndices("the number of its indices", own, t.most)
	}
	t.pools.Add(t.store, Pool{ID: p.id})
	t.poolEnds.Add(t.store, ends)
	return nil
}

// entriesField returns the field of an array of numbers in an element, such as a limit or a pool. They go to the list
// for all such elements.
func entriesField[T limitText | poolText | serviceLevelText | machineText, V int | int64 | float64](
	t *problemText, key string, needed bool, list *memory.List[V], count func(*T) *int,
) strictjson.Field[T] {
	return strictjson.Field[T]{Key: key, Required: needed, List: true, Read: func(d *strictjson.Decoder, l *T) error {
		return d.Array(t.most, func(index int) error {
			var entry V
			if err := strictjson.Convert(d, &entry); err != nil {
				return err
			}
			list.Add(t.store, entry)
			*count(l) = index + 1
			return nil
		})
	}}
}

// listField returns the field of an array of objects, each of which errors call element and
// name by its id, if that is not nil.
func listField[T any](
	t *problemText, key, element string, fields []strictjson.Field[T], id func(*T) string, add adder[T],
) strictjson.Field[Problem] {
	return strictjson.Field[Problem]{Key: key, Read: func(d *strictjson.Decoder, _ *Problem) error {
		var item, blank T
		return d.Array(t.most, func(index int) error {
			item = blank
			keys, err := strictjson.Object(d, fields, &item)
			name := ""
			if id != nil {
				name = id(&item)
			}
			if err != nil {
				var e *strictjson.Error
				if errors.As(err, &e) {
					return syntaxError(e, InputError{Element: element, Index: index, ID: name, Field: "its text"})
				}
				return err
			}
			t.store.Charge(memory.OfString(name))
			if e := add(&item, keys); e != nil {
				return tooLarge(e.of(element, index, name))
			}
			return nil
		})
	}}
}
