package lpfile

import (
	"math"
	"strconv"
	"strings"
	"testing"
)

// A row is a linear constraint, or the objective.
type row struct {
	name     string
	sum      map[string]float64
	relation string
	bound    float64
}

// A file is what a solver would read from the text of a program.
type file struct {
	objective row
	rows      []row
	bounds    map[string][2]float64 // of the variables that are not from 0 to infinity
	whole     map[string]bool
}

// read parses the part of the LP format that Write uses.
func read(t *testing.T, text string) *file {
	t.Helper()
	parse := func(word string) float64 {
		v, err := strconv.ParseFloat(word, 64)
		if err != nil {
			t.Fatalf("%v in\n%s", err, text)
		}
		return v
	}
	f := &file{bounds: map[string][2]float64{}, whole: map[string]bool{}}
	var section string
	for line := range strings.Lines(strings.ReplaceAll(text, "\n  ", "")) {
		words := strings.Fields(line)
		switch {
		case line[0] == '\\':
		case line[0] != ' ':
			section = strings.TrimSpace(line)
		case section == "Generals":
			f.whole[words[0]] = true
		case section == "Bounds" && words[1] == "free":
			f.bounds[words[0]] = [2]float64{math.Inf(-1), math.Inf(1)}
		case section == "Bounds" && words[1] == ">=":
			f.bounds[words[0]] = [2]float64{parse(words[2]), math.Inf(1)}
		case section == "Bounds":
			f.bounds[words[2]] = [2]float64{parse(words[0]), parse(words[4])}
		default:
			r := row{name: strings.TrimSuffix(words[0], ":"), sum: map[string]float64{}}
			for words = words[1:]; len(words) >= 3; words = words[3:] {
				r.sum[words[2]] += parse(words[0] + words[1])
			}
			if section == "Minimize" {
				f.objective = r
				continue
			}
			r.relation, r.bound = words[0], parse(words[1])
			f.rows = append(f.rows, r)
		}
	}
	if section != "End" || len(f.rows) == 0 {
		t.Fatalf("no end, or no row, in\n%s", text)
	}
	return f
}

// allows reports whether some values meet every row and bound. An equation that has a
// variable without a value, such as a surplus, gives it one.
func (f *file) allows(values map[string]float64) bool {
	const tolerance = 1e-13 // relative to the terms of a row
	for _, r := range f.rows {
		excess, size, unknown := -r.bound, math.Abs(r.bound), ""
		for name, coefficient := range r.sum {
			v, known := values[name]
			if !known {
				unknown = name
			}
			excess += coefficient * v
			size += math.Abs(coefficient * v)
		}
		if unknown != "" && r.relation == "=" {
			values[unknown] = -excess / r.sum[unknown]
			continue
		}
		if excess > tolerance*size && r.relation != ">=" || excess < -tolerance*size && r.relation != "<=" {
			return false
		}
	}
	for name, v := range values {
		bounds, given := f.bounds[name]
		if !given {
			bounds[1] = math.Inf(1)
		}
		if v < bounds[0] || v > bounds[1] || f.whole[name] && v != math.Trunc(v) {
			return false
		}
	}
	return true
}

// cost returns the objective at some values.
func (f *file) cost(values map[string]float64) (sum float64) {
	for name, coefficient := range f.objective.sum {
		sum += coefficient * values[name]
	}
	return sum
}
