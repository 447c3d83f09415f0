package order

import "github.com/resall/resall/internal/work"

// Rank returns the different ones among n values, rising, and the place of each value among them. The results are of
// no use if m stops.
func Rank(m *work.Meter, n int, value func(i int) float64) (distinct []float64, rank []int32) {
	// Neighbours mostly have one value, so only the first of each run is sorted.
	var runs []Item
	for i := 0; i < n && m.Spend(1); i++ {
		if i == 0 || value(i) != value(i-1) {
			runs = append(runs, Item{Key: FloatKey(value(i)), Index: i})
		}
	}
	rank = make([]int32, n)
	for _, run := range Sort(m, runs) {
		v := value(run.Index)
		if len(distinct) == 0 || distinct[len(distinct)-1] < v {
			distinct = append(distinct, v)
		}
		for i := run.Index; i < n && value(i) == v && m.Spend(1); i++ {
			rank[i] = int32(len(distinct) - 1)
		}
	}
	return distinct, rank
}
