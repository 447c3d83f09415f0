package table

import (
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/resall/resall/cmd/resall/internal/cell"
)

// A Layout describes a kind of table.
type Layout struct {
	Columns []Column           // the first of which tells a row of data from a header by its Fits
	Marks   func(*Header) bool // if not nil, tells a header of this kind, which then comes before all others
	Fields  []string           // stand for the header of a kind that has none and starts with its first row
	Doubt   int                // what it starts with in the search for the header, where a guessed column adds 1 or 2
	Comment string             // starts a line that is not a row
	// FreeText, unless it is nil, says that cells between pipes are not quoted. It names the columns that may
	// therefore hold a pipe themselves, in lower case.
	FreeText []string
}

// A Column is one that the caller wants.
type Column struct {
	Key      string
	Matches  []Match // the ways to find it, the preferred first
	Required bool
	Or       []string          // the keys of the columns that may stand in for a required one
	Fits     func(string) bool // if not nil, tells a cell of the column from a header
	Units    bool              // its header may end in a unit, as in "Cost (USD)"
	// Across, unless it is "", makes the table a grid. The column is then all the headers that it Fits, and the cells
	// under them are the column with the key Across. Each of those cells gives a row.
	Across string
}

// name returns the header under which a column is first sought.
func (c Column) name() string {
	if len(c.Matches) == 0 || c.Matches[0].Headers == nil {
		return c.Key
	}
	return c.Matches[0].Headers[0]
}

// A Match is a way to find a column: by its header, by its first value, or by both.
type Match struct {
	Headers []string          // a number is also a place, from 1; nil means the only column left that Fits
	Fits    func(string) bool // if not nil, must hold of the first value
	Sure    bool              // the value alone leaves no doubt, and so counts as a header would
	Shared  bool              // the column may be that of another key too
}

// A Header is a row that may be the header of a table.
type Header struct {
	Delimiter rune

	syntax   syntax
	line     int      // of the file, from 1
	before   int      // the lines before the first row
	cells    []string // as written
	implied  bool     // the file has no header, and cells is what stands for one
	plain    []string // each cell as plain gives it
	unitless []string // the same, without its unit
	values   []string // the first value under each cell
}

// plain returns a header in lower case, with its letters and digits alone.
func plain(header string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, header)
}

// Has reports whether a header has one of some names, whatever its letter case, spaces and punctuation.
func (h *Header) Has(names ...string) bool {
	return slices.ContainsFunc(names, func(name string) bool { return slices.Contains(h.plain, plain(name)) })
}

// Spells is Has for a header that differs from a name in nothing but letter case and spaces.
func (h *Header) Spells(names ...string) bool {
	return slices.ContainsFunc(h.cells, func(text string) bool {
		joined := strings.ReplaceAll(text, " ", "")
		return slices.ContainsFunc(names, func(name string) bool { return strings.EqualFold(name, joined) })
	})
}

// A fit is where the columns of a layout stand under a header.
type fit struct {
	*Header
	layout    int
	places    map[string]int // by key
	across    []int          // the places of a grid's values
	grid      Column
	missing   []string // the names of the required columns that are not there
	doubt     int      // how much had to be guessed
	duplicate int      // the place of a header that repeats that of a column, or 0
}

// fit finds the columns of a layout. No guess takes a place that an earlier column has.
func (h *Header) fit(l Layout) fit {
	f := fit{Header: h, places: map[string]int{}}
	for _, byValue := range []bool{false, true} {
		for _, c := range l.Columns {
			if _, found := f.places[c.Key]; !found {
				f.find(c, byValue)
			}
		}
	}
	for _, c := range l.Columns {
		at, found := f.places[c.Key]
		other := slices.ContainsFunc(c.Or, func(key string) bool { _, has := f.places[key]; return has })
		if c.Required && !other && (!found || h.implied && c.Fits != nil && !c.Fits(h.values[at])) {
			f.missing = append(f.missing, c.name())
		}
	}
	return f
}

// find places a column by the matches that name headers, or else by those that go by values alone.
func (f *fit) find(c Column, byValue bool) {
	if c.Across != "" {
		f.findGrid(c)
		return
	}
	for rank, m := range c.Matches {
		if byValue != (m.Headers == nil && !m.Sure) {
			continue
		}
		guess := (rank > 0 || m.Fits != nil) && !m.Shared
		found := slices.DeleteFunc(f.candidates(m, c.Units), func(at int) bool {
			return guess && f.taken(at) || m.Fits != nil && !m.Fits(f.values[at])
		})
		if len(found) == 0 || m.Headers == nil && len(found) > 1 {
			continue
		}
		f.places[c.Key] = found[0]
		if len(found) > 1 && !guess && found[0] != found[1] && f.alike(found[0], found[1]) {
			f.duplicate = found[1]
		}
		if c.Required {
			f.doubt += min(rank, 1)
		}
		if c.Required && byValue {
			f.doubt++
		}
		return
	}
}

// alike reports whether two headers are the same, or the same with different units.
func (h *Header) alike(a, b int) bool {
	return h.plain[a] == h.plain[b] || h.unitless[a] == h.unitless[b] && h.unitless[a] != h.plain[a]
}

// candidates returns the places that the headers of a match allow, the preferred first.
func (h *Header) candidates(m Match, units bool) (places []int) {
	add := func(holds func(at int) bool) {
		for at := range h.cells {
			if holds(at) {
				places = append(places, at)
			}
		}
	}
	if m.Headers == nil {
		add(func(int) bool { return true })
	}
	for _, name := range m.Headers {
		want, exact := plain(name), func(text string) bool { return strings.EqualFold(text, name) }
		inexact := !slices.ContainsFunc(h.cells, exact)
		add(func(at int) bool { return h.plain[at] == want && (inexact || exact(h.cells[at])) })
	}
	for _, name := range m.Headers {
		want := plain(name)
		add(func(at int) bool { return units && h.unitless[at] == want && h.plain[at] != want })
		number, err := strconv.Atoi(name)
		if err == nil && places == nil {
			add(func(at int) bool { return at+1 == number })
		}
	}
	return places
}

func (f *fit) findGrid(c Column) {
	for at, text := range f.cells {
		if c.Fits(text) && !f.taken(at) && !cell.IsDate(f.values[at]) && !cell.IsClock(f.values[at]) {
			f.across = append(f.across, at)
		}
	}
	hasRows := strings.Join(f.values, "") != ""
	counts := func(at int) bool { return f.values[at] == "" || cell.IsNumber(f.values[at]) }
	if hasRows && slices.ContainsFunc(f.across, counts) {
		f.grid, f.places[c.Key], f.places[c.Across] = c, f.across[0], f.across[0]
		f.doubt++
	}
}

// taken reports whether a column of the layout stands at a place.
func (f *fit) taken(at int) bool {
	for _, place := range f.places {
		if place == at {
			return true
		}
	}
	_, found := slices.BinarySearch(f.across, at)
	return found
}
