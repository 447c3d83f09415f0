package main

import (
	"cmp"
	"fmt"
	"math"
	"runtime"
	"slices"
	"strconv"
)

// A figure is a measured time or ratio. If more is set, the true one exceeds it.
type figure struct {
	value float64
	more  bool
}

func (f figure) String() string {
	if math.IsInf(f.value, 1) {
		return "never"
	}
	text := strconv.FormatFloat(f.value, 'g', 3, 64)
	if f.value >= 100 {
		text = strconv.FormatFloat(f.value, 'f', 0, 64)
	}
	if f.more {
		return ">" + text
	}
	return text
}

// compareFigures orders by value, with an exact figure before an equal lower bound.
func compareFigures(a, b figure) int {
	if a.value != b.value || a.more == b.more {
		return cmp.Compare(a.value, b.value)
	}
	if a.more {
		return 1
	}
	return -1
}

// median returns the median of one figure or more. It is a lower bound if any figure
// up to the middle is, since that one may in truth belong above the middle.
func median(figures []figure) figure {
	sorted := slices.SortedFunc(slices.Values(figures), compareFigures)
	lo, hi := (len(sorted)-1)/2, len(sorted)/2
	return figure{
		value: (sorted[lo].value + sorted[hi].value) / 2,
		more:  slices.ContainsFunc(sorted[:hi+1], func(f figure) bool { return f.more }),
	}
}

// A table prints a row for each case as it comes, and keeps the figures by column.
type table struct {
	b       *bench
	columns [][]figure
}

func (b *bench) newTable(title, remark string, headings ...string) *table {
	b.say(fmt.Sprintf("%s; %s %s/%s, all = %d workers, limit %v",
		title, runtime.Version(), runtime.GOOS, runtime.GOARCH, runtime.GOMAXPROCS(0), b.limit))
	t := &table{b: b, columns: make([][]figure, len(headings))}
	t.print("case", headings, remark)
	return t
}

func (t *table) add(name, remark string, figures ...figure) {
	cells := make([]string, len(figures))
	for i, f := range figures {
		t.columns[i] = append(t.columns[i], f)
		cells[i] = f.String()
	}
	t.print(name, cells, remark)
}

func (t *table) printMedians() {
	var cells []string
	for _, column := range t.columns {
		cells = append(cells, median(column).String())
	}
	t.print("median", cells, fmt.Sprintf("of %d cases", len(t.columns[0])))
}

func (t *table) print(name string, cells []string, remark string) {
	line := fmt.Sprintf("%-26s", name)
	for _, cell := range cells {
		line += fmt.Sprintf(" %9s", cell)
	}
	t.b.say(line + "  " + remark)
}

// say prints a line. There is nowhere to report that it could not.
func (b *bench) say(line string) { _, _ = fmt.Fprintln(b.out, line) }
