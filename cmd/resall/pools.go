package main

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/resall/resall"
	"github.com/resall/resall/cmd/resall/internal/phrase"
	"github.com/resall/resall/cmd/resall/internal/table"
)

// A poolBook holds the pools that a price list names, and the choices among them that the demand makes. A choice is the
// pools that a row accepts. Choice 0 names none, and so accepts any resource.
type poolBook struct {
	names   []string       // as the price list first writes them, in alphabetical order
	index   map[string]int // of each name, in lower case
	choices [][]int
	ofCell  map[string]int // the choice of each text that has been read
	ofPools map[string]int // the choice of each list of pools, as fmt writes it
}

// poolNames returns the names in a cell such as "V100|T4".
func poolNames(text string) (names []string) {
	for name := range strings.SplitSeq(text, "|") {
		if name = strings.TrimSpace(name); name != "" {
			names = append(names, name)
		}
	}
	return names
}

// newPoolBook returns the pools of a price list.
func newPoolBook(prices *sheet) *poolBook {
	b := &poolBook{index: map[string]int{}, choices: [][]int{nil}, ofCell: map[string]int{}, ofPools: map[string]int{fmt.Sprint([]int{}): 0}}
	written := map[string]string{}
	for _, row := range slices.Backward(prices.rows) {
		for _, name := range poolNames(prices.value(row, "pool")) {
			written[strings.ToLower(name)] = name
		}
	}
	for _, key := range slices.Sorted(maps.Keys(written)) {
		b.index[key], b.names = len(b.names), append(b.names, written[key])
	}
	return b
}

// choice returns the choice that a row makes, which is 0 if there are no pools.
func (r *record) choice() int {
	b := r.pools
	if b == nil {
		return 0
	}
	text := r.text("pool")
	if choice, known := b.ofCell[text]; known {
		return choice
	}
	var pools []int
	for _, name := range poolNames(text) {
		pool, known := b.index[strings.ToLower(name)]
		if !known {
			r.fail("pool", fmt.Errorf("no price has the pool %.40q; the price list has %.200s", name, cmp.Or(strings.Join(b.names, ", "), "none")))
			return 0
		}
		pools = append(pools, pool)
	}
	slices.Sort(pools)
	pools = slices.Compact(pools)
	key := fmt.Sprint(pools)
	if _, known := b.ofPools[key]; !known {
		b.ofPools[key], b.choices = len(b.choices), append(b.choices, pools)
	}
	b.ofCell[text] = b.ofPools[key]
	return b.ofCell[text]
}

// compare orders two choices by their pools, so that a problem does not depend on the order of the rows.
func (b *poolBook) compare(x, y int) int {
	if x == y {
		return 0
	}
	return slices.Compare(b.choices[x], b.choices[y])
}

// text writes a choice as a cell would.
func (b *poolBook) text(choice int) string {
	var names []string
	for _, pool := range b.choices[choice] {
		names = append(names, b.names[pool])
	}
	return strings.Join(names, "|")
}

// ignorePools takes the column of pools, if the sheet has one, for one that is not used.
func (s *sheet) ignorePools() {
	if s.Has("pool") {
		s.Unused = append(s.Unused, table.Unused{Header: s.Header("pool"), FirstValue: s.Cell(s.rows[0], "pool")})
	}
}

// nameApart adds their pools to the names of lines that have one name in different pools.
func (b *poolBook) nameApart(lines []priceLine) {
	first, shared := map[string]int{}, map[string]bool{}
	for _, l := range lines {
		if choice, seen := first[l.ID]; !seen {
			first[l.ID] = l.choice
		} else if choice != l.choice {
			shared[l.ID] = true
		}
	}
	for i, l := range lines {
		if shared[l.ID] && l.choice != 0 {
			lines[i].ID += " (" + b.text(l.choice) + ")"
		}
	}
}

// sayPools says how many of the jobs or levels accept each pool.
func (in *reading) sayPools() {
	const most = 20
	var parts []string
	for _, pool := range in.input.Pools[:min(most, len(in.input.Pools))] {
		parts = append(parts, fmt.Sprintf("%s by %s", pool.ID, phrase.Grouped(len(pool.Jobs)+len(pool.Levels)+len(pool.Metered))))
	}
	if more := len(in.input.Pools) - most; more > 0 {
		parts = append(parts, phrase.Grouped(more)+" more pools")
	}
	open := 0
	for _, choice := range in.choices {
		open += 1 - min(choice, 1)
	}
	parts = append(parts, "any by "+phrase.Grouped(open))
	in.say("pools", fmt.Sprintf("of %s, accepted: %s", in.input.demandSize(), strings.Join(parts, ", ")))
}

// addPools gives the input its pools, with their demand but without their resources yet.
func (in *reading) addPools() {
	p := &in.input.Problem
	for _, name := range in.pools.names {
		p.Pools = append(p.Pools, resall.Pool{ID: name})
	}
	for i, choice := range in.choices {
		for _, at := range in.pools.choices[choice] {
			switch pool := &p.Pools[at]; p.Kind {
			case resall.Metered:
				pool.Metered = append(pool.Metered, i)
			case resall.Curve:
				pool.Levels = append(pool.Levels, i)
			default:
				pool.Jobs = append(pool.Jobs, i)
			}
		}
	}
}

// poolName returns what the user calls a pool.
func (in input) poolName(pool int) string {
	return cmp.Or(in.Pools[pool].ID, fmt.Sprint("pool ", pool))
}
