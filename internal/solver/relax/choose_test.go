package relax

import (
	"slices"
	"testing"

	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/solver/tuning"
)

// rows is the number of rows in every problem of the table.
const rows = 400

// columns returns a column of some length for every so many rows, with a gap after each part if there are several.
func columns(every, length, parts int, like cover.Column) (cols []cover.Column) {
	for lo := 0; lo+length <= rows; lo += every {
		var spans []interval.Span
		for i := range parts {
			spans = append(spans, interval.Span{Lo: lo + i*length/parts, Hi: lo + (i+1)*length/parts - min(parts-1, 1)})
		}
		col := like
		col.SetShape(spans, like.Terms())
		col.Size, col.Limit, col.Price = max(like.Size, 1), 9, like.Price*float64(length)
		cols = append(cols, col)
	}
	return cols
}

func TestChoose(t *testing.T) {
	job, lease, cheap, linked := cover.Column{Drop: true, Price: 1}, cover.Column{Size: 4, Price: 3}, cover.Column{Price: 0.1}, cover.Column{Price: 0.1}
	linked.SetShape(nil, []cover.Term{{Coefficient: 1}})
	jobs, hours := columns(1, 3, 1, job), columns(1, 1, 1, cover.Column{Price: 1})
	for _, test := range []struct {
		name   string
		cols   [][]cover.Column
		links  int
		tuning tuning.Tuning
		want   Method
		long   int
	}{
		{"jobs and leases", [][]cover.Column{jobs, columns(5, 10, 1, lease)}, 0, tuning.Tuning{}, NetworkFlow, 0},
		{"the same in many regions", [][]cover.Column{jobs, columns(5, 10, 1, lease)}, 0, tuning.Tuning{RegionColumns: 100}, BlockedFlow, 0},
		{"commitments beside hours", [][]cover.Column{hours, columns(100, 200, 1, cheap)}, 0, tuning.Tuning{}, AggregatedFlow, 3},
		{"a fleet", [][]cover.Column{jobs, columns(1, rows, 1, lease)}, 0, tuning.Tuning{}, SupplySearch, 1},
		{"a fleet, with that method off", [][]cover.Column{jobs, columns(1, rows, 1, lease)}, 0, tuning.Tuning{Without: tuning.LongColumns}, NetworkFlow, 0},
		{"leases with breaks", [][]cover.Column{jobs, columns(5, 10, 2, lease)}, 0, tuning.Tuning{}, DualSimplex, 0},
		{"a limit", [][]cover.Column{jobs, columns(5, 10, 1, linked)}, 1, tuning.Tuning{}, DualSimplex, 0},
		{"a limit on long columns", [][]cover.Column{hours, columns(1, 200, 1, linked)}, 1, tuning.Tuning{LongRows: 300}, PricedLinks, 0},
		{"many such limits", [][]cover.Column{hours, columns(1, 200, 1, linked)}, 13, tuning.Tuning{LongRows: 300}, DualSimplex, 0},
		{"few tours", [][]cover.Column{columns(1, 300, 20, cheap)}, 0, tuning.Tuning{}, DualSimplex, 0},
		{"many tours", slices.Repeat([][]cover.Column{columns(1, 300, 20, cheap)}, 100), 0, tuning.Tuning{}, ProximalPoint, 0},
	} {
		c := &cover.Problem{Need: slices.Repeat([]int64{5}, rows), Cols: slices.Concat(test.cols...), Links: make([]float64, test.links)}
		slices.SortStableFunc(c.Cols, func(a, b cover.Column) int { return a.Lo - b.Lo })
		if got, long := Choose(c, test.tuning.WithDefaults()); got != test.want || len(long) != test.long {
			t.Errorf("%s: got %v with %d long columns, want %v with %d", test.name, got, len(long), test.want, test.long)
		}
	}
}

func TestASmallTeamLeavesTheSimplexMethodSooner(t *testing.T) {
	tours := slices.Concat(slices.Repeat([][]cover.Column{columns(1, 300, 20, cover.Column{Price: 1})}, 20)...)
	for need, want := range map[int64]Method{5: ProximalPoint, 500: DualSimplex} {
		c := &cover.Problem{Need: slices.Repeat([]int64{need}, rows), Cols: tours}
		if got, _ := Choose(c, tuning.Tuning{}.WithDefaults()); got != want {
			t.Errorf("with a need of %d got %v, want %v", need, got, want)
		}
	}
}

func TestAFewColumnsWithManyGapsKeepTheSimplexMethod(t *testing.T) {
	machine := cover.Column{Size: 4, Limit: 9, Price: 1}
	var between []interval.Span
	for lo := 0; lo < 5000; lo += 100 {
		between = append(between, interval.Span{Lo: lo, Hi: lo + 99})
	}
	machine.SetShape(between, nil)
	c := &cover.Problem{Need: slices.Repeat([]int64{5}, machine.Hi), Cols: slices.Repeat([]cover.Column{machine}, 5)}
	if got, _ := Choose(c, tuning.Tuning{}.WithDefaults()); got != DualSimplex {
		t.Errorf("got %v", got)
	}
}
