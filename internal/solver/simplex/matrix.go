package simplex

import (
	"math"
	"math/bits"
)

// A span is the rows lo to hi - 1.
type span struct{ lo, hi int32 }

// A matrix has rows of time, on which a column is 1 throughout some spans, and then side
// rows, on which it has any entries. It is not changed once it is indexed.
type matrix struct {
	timeRows, rows int
	first          []offsets // of each column, and one more
	spans          []span
	entries        []element

	// The columns that meet each bucket: a stretch of 1<<shift rows of time, or one side row.
	shift   int
	members []int32
	values  []float64 // the entry of each member, if there are only side rows
	starts  []int32   // bucket b has members[starts[b]:starts[b+1]]
}

type offsets struct{ span, entry int32 }

func newMatrix(timeRows, sideRows int) *matrix {
	return &matrix{timeRows: timeRows, rows: timeRows + sideRows, first: []offsets{{}}}
}

// endColumn makes a column of the spans and entries that have been appended since the last.
func (a *matrix) endColumn() {
	a.first = append(a.first, offsets{int32(len(a.spans)), int32(len(a.entries))})
}

func (a *matrix) columns() int { return len(a.first) - 1 }

func (a *matrix) spansOf(j int32) []span { return a.spans[a.first[j].span:a.first[j+1].span] }

func (a *matrix) entriesOf(j int32) []element {
	return a.entries[a.first[j].entry:a.first[j+1].entry]
}

// bucket returns the bucket that a row is in.
func (a *matrix) bucket(row int32) int32 {
	if int(row) < a.timeRows {
		return row >> a.shift
	}
	return int32(a.timeRows>>a.shift+1-a.timeRows) + row
}

// meeting returns the columns that have an entry in a bucket.
func (a *matrix) meeting(bucket int32) []int32 { return a.members[a.starts[bucket]:a.starts[bucket+1]] }

// index lists the columns of each bucket. A bucket is about half as long as the mean span, so the
// lists take about as much memory as the spans.
func (a *matrix) index() {
	var length int64
	for _, s := range a.spans {
		length += int64(s.hi - s.lo)
	}
	a.shift = max(bits.Len64(uint64(length/int64(len(a.spans)+1)))-1, 1)
	if a.timeRows == 0 {
		a.indexSideRows()
		return
	}
	each := func(visit func(bucket, j int32)) {
		for j := range int32(a.columns()) {
			next := int32(0)
			for _, s := range a.spansOf(j) {
				for next = max(next, a.bucket(s.lo)); next <= a.bucket(s.hi-1); next++ {
					visit(next, j)
				}
			}
			for _, e := range a.entriesOf(j) {
				visit(a.bucket(e.index), j)
			}
		}
	}
	a.starts = make([]int32, a.bucket(int32(a.rows))+2)
	each(func(bucket, _ int32) { a.starts[bucket+2]++ })
	for b := 2; b < len(a.starts); b++ {
		a.starts[b] += a.starts[b-1]
	}
	a.members = make([]int32, a.starts[len(a.starts)-1])
	each(func(bucket, j int32) {
		a.members[a.starts[bucket+1]] = j
		a.starts[bucket+1]++
	})
}

// indexSideRows is index for a matrix of side rows alone, which it keeps by rows too.
func (a *matrix) indexSideRows() {
	a.starts = make([]int32, a.bucket(int32(a.rows))+2)
	next := a.starts[a.bucket(0)+1:]
	for _, e := range a.entries {
		next[e.index+1]++
	}
	for row := range a.rows {
		next[row+1] += next[row]
	}
	a.members, a.values = make([]int32, len(a.entries)), make([]float64, len(a.entries))
	for j := range int32(a.columns()) {
		for _, e := range a.entriesOf(j) {
			a.members[next[e.index]], a.values[next[e.index]] = j, e.value
			next[e.index]++
		}
	}
}

// at returns the entry of column j on a row.
func (a *matrix) at(row, j int32) float64 {
	if int(row) < a.timeRows {
		for _, s := range a.spansOf(j) {
			if s.lo <= row && row < s.hi {
				return 1
			}
		}
		return 0
	}
	for _, e := range a.entriesOf(j) {
		if e.index == row {
			return e.value
		}
	}
	return 0
}

// A product is a combination of columns in the making.
type product struct {
	steps vector // the change from each row of time to the next
	rows  vector
}

func (a *matrix) newProduct() product { return product{newVector(a.timeRows + 1), newVector(a.rows)} }

// add adds a multiple of column j, and returns the work.
func (p *product) add(a *matrix, j int32, scale float64) int {
	for _, s := range a.spansOf(j) {
		p.steps.add(s.lo, scale)
		p.steps.add(s.hi, -scale)
	}
	if entries := a.entriesOf(j); len(entries) > 0 {
		p.rows.addAll(entries, scale)
	}
	return 3 + 2*len(a.spansOf(j)) + len(a.entriesOf(j))/2
}

// finish adds up the steps into rows, and returns the work.
func (p *product) finish() (units int) {
	var from int32
	var level, largest float64
	for to, step := range p.steps.rising() {
		if level != 0 {
			for t := from; t < to; t++ {
				p.rows.add(t, level)
			}
			units += int(to - from)
		}
		from = to
		level += step
		largest = max(largest, math.Abs(step))
		if math.Abs(level) <= tiny*max(1, largest/1e3) {
			level, largest = 0, 0
		}
	}
	p.steps.clear()
	return units + len(p.steps.marks)
}

// A rowCombination is a weight for each row, ready to be multiplied by columns at two
// lookups a span.
type rowCombination struct {
	weights vector
	prefix  []float64 // of the rows of time before each, valid from lo to hi
	lo, hi  int32
	whole   bool // lo to hi is all the rows of time
}

func (a *matrix) newRowCombination() rowCombination {
	return rowCombination{weights: newVector(a.rows), prefix: make([]float64, a.timeRows+1)}
}

// sum prepares the weights for use, and returns the work.
func (r *rowCombination) sum(a *matrix) int {
	r.lo, r.hi = 0, 0
	for t := range r.weights.rising() {
		if int(t) >= a.timeRows {
			break
		}
		if r.hi == 0 {
			r.lo = t
		}
		r.hi = t + 1
	}
	const few = 256 // This many rows take less time to fill than to stay clear of.
	r.whole = a.timeRows <= few+2*int(r.hi-r.lo)
	if r.whole {
		r.lo, r.hi = 0, int32(a.timeRows)
	}
	sum := 0.0
	r.prefix[r.lo] = 0
	for t := r.lo; t < r.hi; t++ {
		sum += r.weights.values[t]
		r.prefix[t+1] = sum
	}
	return int(r.hi-r.lo)/2 + len(r.weights.marks)
}

// times returns the product with column j.
func (r *rowCombination) times(a *matrix, j int32) (sum float64) {
	from, to := a.first[j], a.first[j+1]
	prefix := r.prefix
	if r.whole {
		for _, s := range a.spans[from.span:to.span] {
			sum += prefix[s.hi] - prefix[s.lo]
		}
	} else {
		for _, s := range a.spans[from.span:to.span] {
			sum += prefix[min(max(s.hi, r.lo), r.hi)] - prefix[min(max(s.lo, r.lo), r.hi)]
		}
	}
	for _, e := range a.entries[from.entry:to.entry] {
		sum += e.value * r.weights.values[e.index]
	}
	return sum
}
