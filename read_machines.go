package resall

import (
	"fmt"
	"strconv"

	"github.com/resall/resall/internal/input/memory"
	"github.com/resall/resall/internal/input/strictjson"
)

// A machinesText holds the machine types, the dimensions and the running machines of a problem while they are read.
type machinesText struct {
	types, dimensions, running memory.List[machineText]

	resources    memory.List[int]   // of all machine types
	needs, sizes memory.List[int64] // of all dimensions
	jobs         memory.List[int]   // of all running machines
}

// A machineText is one of those three, without the entries of its lists.
type machineText struct {
	id             string
	machineType    int
	entries, sizes int // the length of its first list, and that of a dimension's second
}

// Rewind prepares for a second pass.
func (t *machinesText) Rewind() {
	lists := []interface{ Rewind() }{&t.types, &t.dimensions, &t.running, &t.resources, &t.needs, &t.sizes, &t.jobs}
	for _, list := range lists {
		list.Rewind()
	}
}

// addTo gives a problem what has been read.
func (t *machinesText) addTo(p *Problem) {
	resources, needs, sizes, jobs := t.resources.Slice(), t.needs.Slice(), t.sizes.Slice(), t.jobs.Slice()
	for _, own := range t.types.Slice() {
		p.MachineTypes = append(p.MachineTypes, MachineType{own.id, takeFirst(&resources, own.entries)})
	}
	for _, own := range t.dimensions.Slice() {
		d := Dimension{own.id, takeFirst(&needs, own.entries), takeFirst(&sizes, own.sizes)}
		p.Dimensions = append(p.Dimensions, d)
	}
	for _, own := range t.running.Slice() {
		p.Running = append(p.Running, Machine{own.machineType, takeFirst(&jobs, own.entries)})
	}
}

// takeFirst takes the first n entries off a list.
func takeFirst[T int | int64](list *[]T, n int) []T {
	first := between(*list, 0, n)
	*list = (*list)[n:]
	return first
}

// machineFields returns the keys of a problem that have to do with machines.
func (t *problemText) machineFields() []strictjson.Field[Problem] {
	own := &t.machines
	id := strictjson.Value("id", optional, func(e *machineText) *string { return &e.id })
	entries := func(e *machineText) *int { return &e.entries }
	machineType := []strictjson.Field[machineText]{id, entriesField(t, "resources", required, &own.resources, entries)}
	dimension := []strictjson.Field[machineText]{
		id,
		entriesField(t, "jobs", required, &own.needs, entries),
		entriesField(t, "types", required, &own.sizes, func(e *machineText) *int { return &e.sizes }),
	}
	running := []strictjson.Field[machineText]{
		strictjson.Value("type", required, func(e *machineText) *int { return &e.machineType }),
		entriesField(t, "jobs", required, &own.jobs, entries),
	}
	// addTo returns the adder for a list whose elements hold a number of entries so far.
	addTo := func(list *memory.List[machineText], noun string, held func() int) adder[machineText] {
		return func(e *machineText, _ strictjson.Keys) *InputError {
			if held() > t.most {
				reason := fmt.Sprintf("the %s may hold at most %d entries in all", noun, t.most)
				return invalidArgument("the number of its entries", strconv.Itoa(e.entries+e.sizes), reason)
			}
			list.Add(t.store, *e)
			return nil
		}
	}
	addType := addTo(&own.types, "machine types", own.resources.Len)
	name := func(e *machineText) string { return e.id }
	amounts := func() int { return own.needs.Len() + own.sizes.Len() }
	return []strictjson.Field[Problem]{
		listField(t, "machine_types", "machine type", machineType, name, addType),
		listField(t, "dimensions", "dimension", dimension, name, addTo(&own.dimensions, "dimensions", amounts)),
		listField(t, "running", "running machine", running, nil, addTo(&own.running, "running machines", own.jobs.Len)),
	}
}
