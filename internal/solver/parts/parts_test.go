package parts

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/cover/covertest"
	"github.com/resall/resall/internal/order"
)

// check compares both products of a table with plain loops, on whole numbers, which add up exactly.
func check(t *testing.T, c *cover.Problem, cols []int, rng *rand.Rand) *Table {
	t.Helper()
	m := covertest.Meter()
	table, prefix := New(m, c, cols), make([]float64, len(c.Need)+1)
	for row := range c.Need {
		prefix[row+1] = prefix[row] + float64(rng.IntN(100))
	}
	amounts := make([]float64, len(cols))
	wantTotals, wantRows := make([]float64, len(cols)), make([]float64, len(c.Need))
	for i, j := range cols {
		amounts[i] = float64(rng.IntN(4))
		for part := range c.Cols[j].Parts() {
			for row := part.Lo; row < part.Hi; row++ {
				wantTotals[i] += prefix[row+1] - prefix[row]
				wantRows[row] += amounts[i]
			}
		}
	}
	sums, totals, rows := make([]float64, table.Pieces()), make([]float64, len(cols)), make([]float64, len(c.Need))
	table.Gather(m, prefix, sums)
	split := rng.IntN(len(cols) + 1)
	table.Sum(m, sums, 0, totals[:split])
	table.Sum(m, sums, split, totals[split:])
	table.Scatter(m, amounts, sums, rows)
	if !slices.Equal(totals, wantTotals) || !slices.Equal(rows, wantRows) {
		t.Fatalf("got the totals %v and the rows %v, want %v and %v", totals, rows, wantTotals, wantRows)
	}
	return table
}

func TestProductsEqualPlainLoops(t *testing.T) {
	covertest.Each(300, covertest.TinyGeneral, func(c *cover.Problem, rng *rand.Rand) {
		check(t, c, rng.Perm(len(c.Cols))[:rng.IntN(len(c.Cols)+1)], rng)
	})
}

func TestToursShareTheirPieces(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	c := covertest.Tours(rng, 28, 3000)
	table, parts := check(t, c, order.Indices(len(c.Cols)), rng), 0
	for j := range c.Cols {
		parts += c.Cols[j].PartCount()
	}
	if lookups := len(table.items) + table.Pieces(); 2*lookups > parts {
		t.Errorf("a product takes %d lookups for %d parts", lookups, parts)
	}
}
