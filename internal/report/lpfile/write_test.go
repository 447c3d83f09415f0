package lpfile

import (
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/interval"
)

func write(t *testing.T, prog *Program, dense bool) (text string, unit float64) {
	t.Helper()
	var out strings.Builder
	unit, err := prog.Write(&out, dense)
	if err != nil {
		t.Fatal(err)
	}
	return out.String(), unit
}

// evaluate returns the cost of some copies of the variables, and whether the program allows them.
func evaluate(prog *Program, copies []int64) (cost float64, allowed bool) {
	lack, room, allowance := slices.Clone(prog.Load), slices.Clone(prog.Links), prog.MaxWeight
	allowed = true
	for i, v := range prog.Vars {
		allowed = allowed && v.Least <= copies[i] && copies[i] <= v.Limit
		cost += float64(copies[i]) * v.Price
		allowance -= float64(copies[i]) * v.Weight
		for part := range v.Parts() {
			for row := part.Lo; row < part.Hi; row++ {
				lack[row] -= copies[i] * v.Size
			}
		}
		for _, term := range v.Terms() {
			room[term.Link] -= float64(copies[i]) * term.Coefficient
		}
	}
	return cost, allowed && slices.Max(lack) <= 0 && slices.Min(append(room, allowance)) >= 0
}

// randomProgram draws amounts and prices of the sizes that are scaled, and of those that are not.
func randomProgram(rng *rand.Rand) *Program {
	amount := []int64{1, 6, 1 << 24}[rng.IntN(3)]
	price := []float64{1e-12, 1, 1e30}[rng.IntN(3)]
	weight := []float64{0, 1, 1 << 20}[rng.IntN(3)]
	link := []float64{1.0 / 64, 1, 1 << 20}[rng.IntN(3)]
	spread := 1 + rng.Int64N(2)*amount // If it is 1, the sizes have a common divisor.
	prog := &Program{Load: make([]int64, 1+rng.IntN(4)), MaxWeight: weight * float64(rng.IntN(12))}
	for row := range prog.Load {
		prog.Load[row] = rng.Int64N(5 * amount)
	}
	for range rng.IntN(3) {
		prog.Links = append(prog.Links, link*float64(rng.IntN(8)-1))
	}
	for i := range 1 + rng.IntN(7) {
		v := Variable{Name: fmt.Sprint("x", i), Least: rng.Int64N(6) / 5}
		v.Size = amount*(1+rng.Int64N(6)) + rng.Int64N(spread)
		v.Limit = []int64{2, 3, arith.Unlimited}[rng.IntN(3)]
		v.Price = price * float64(rng.IntN(9))
		v.Weight = weight * float64(rng.IntN(2))
		var parts []interval.Span
		for row := range prog.Load {
			if rng.IntN(4) > 0 {
				parts = append(parts, interval.Span{Lo: row, Hi: row + 1})
			}
		}
		var terms []cover.Term
		for l := range prog.Links {
			if rng.IntN(2) == 0 {
				terms = append(terms, cover.Term{Link: l, Coefficient: link * []float64{-2, 1, 2}[rng.IntN(3)]})
			}
		}
		v.SetShape(parts, terms)
		prog.Vars = append(prog.Vars, v)
	}
	return prog
}

func TestTheTextAllowsTheSameValuesAtTheSameCost(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	verdicts := map[bool]int{}
	for round := range 600 {
		prog := randomProgram(rng)
		text, unit := write(t, prog, round%2 == 0)
		f := read(t, text)
		for range 30 {
			copies, values := make([]int64, len(prog.Vars)), map[string]float64{}
			for i, v := range prog.Vars {
				copies[i] = rng.Int64N(2 + rng.Int64N(3))
				values[v.Name] = float64(copies[i])
				if !f.whole[v.Name] {
					t.Fatalf("%s need not be whole in\n%s", v.Name, text)
				}
			}
			cost, allowed := evaluate(prog, copies)
			if f.allows(values) != allowed || math.Abs(f.cost(values)*unit-cost) > 1e-12*cost {
				t.Fatalf("%v should cost %g (allowed: %t) in\n%s", copies, cost, allowed, text)
			}
			verdicts[allowed]++
		}
		for _, r := range f.rows {
			for name, coefficient := range r.sum {
				if math.Abs(coefficient) > mostCoefficient {
					t.Fatalf("%s is not scaled on %s in\n%s", name, r.name, text)
				}
			}
		}
	}
	if min(verdicts[true], verdicts[false]) < 2000 {
		t.Errorf("the values that were tried are one-sided: %v", verdicts)
	}
}

// A resource covers part of a load, and a variable of size 1 makes up the rest.
func TestAVariableThatMakesUpTheRestIsCountedInTheUnitOfTheRows(t *testing.T) {
	for _, c := range []struct {
		size, load int64
		linked     bool // whether a link limits the rest, in place of the weight
	}{
		{4000, 10_000, false},
		{4000, 10_500, false},
		{1<<24 + 1, 5 << 23, false},
		{1<<24 + 1, 5 << 23, true},
	} {
		span := interval.Span{Hi: 1}
		resource := cover.Column{Span: span, Size: c.size, Limit: 2, Price: 7}
		filler := cover.Column{Span: span, Size: 1, Limit: c.load, Price: 0.5, Weight: 1}
		prog := &Program{Load: []int64{c.load}, MaxWeight: float64(c.load - c.size)}
		if c.linked {
			filler.Weight = 0
			filler.SetShape([]interval.Span{span}, []cover.Term{{Coefficient: 1}})
			prog.Links = []float64{prog.MaxWeight}
		}
		prog.Vars = []Variable{{Name: "x", Column: resource}, {Name: "u", Scaled: "v", Kept: true, Column: filler}}
		for _, dense := range []bool{false, true} {
			text, unit := write(t, prog, dense)
			f := read(t, text)
			at := slices.IndexFunc(f.rows, func(r row) bool { return r.name == "unit_u" })
			if at < 0 {
				t.Fatalf("u is not scaled in\n%s", text)
			}
			for x := range int64(3) {
				rest := c.load - x*c.size
				for _, u := range []int64{rest - 1, rest} {
					values := map[string]float64{"x": float64(x), "v": float64(u) / f.rows[at].sum["v"]}
					cost, allowed := evaluate(prog, []int64{x, u})
					if f.allows(values) != allowed || math.Abs(f.cost(values)*unit-cost) > 1e-12*cost {
						t.Errorf("x = %d and u = %d should cost %g (allowed: %t) in\n%s", x, u, cost, allowed, text)
					}
					if allowed && values["u"] != float64(u) {
						t.Errorf("u reads as %g, want %d, in\n%s", values["u"], u, text)
					}
				}
			}
		}
	}
}

func TestPriceUnit(t *testing.T) {
	for _, c := range []struct{ least, most, want float64 }{
		{0, 0, 1},
		{1e-3, 1e9, 1},
		{1e-9, 1e-5, 1e-10}, // The prices are centred on 1000.
		{1e10, 1e20, 1e12},
		{1, 2e40, 1e26}, // The dearest is held under 1e15.
		{1e-320, 1e-320, 1e-307},
	} {
		got := priceUnit([]term{{price: c.most}, {price: 0}, {price: c.least}})
		if math.Abs(got/c.want-1) > 1e-12 {
			t.Errorf("prices from %g to %g have the unit %g, want %g", c.least, c.most, got, c.want)
		}
	}
}

func TestStrictReadersCanReadTheText(t *testing.T) {
	empty, _ := write(t, &Program{}, false)
	if f := read(t, empty); len(f.objective.sum) == 0 || f.allows(map[string]float64{"zero": 1}) {
		t.Errorf("an empty program has no placeholder that is held to 0:\n%s", empty)
	}
	prog := &Program{Load: []int64{1}}
	for i := range 50 {
		column := cover.Column{Span: interval.Span{Hi: 1}, Size: 1, Limit: 1, Price: math.Pi}
		prog.Vars = append(prog.Vars, Variable{Column: column, Name: fmt.Sprint("z", i), Note: "jobs 7 9"})
	}
	text, _ := write(t, prog, false)
	for line := range strings.Lines(text) {
		if len(line) > 255 {
			t.Errorf("a line has %d columns", len(line))
		}
	}
	if !strings.HasPrefix(text, "\\ cost = objective * 1\n\\ z0 jobs 7 9\n") {
		t.Errorf("the unit and the notes do not open\n%s", text)
	}
}

func TestTheErrorOfTheWriterIsReturned(t *testing.T) {
	r, w := io.Pipe()
	full := errors.New("the disk is full")
	r.CloseWithError(full)
	for _, rows := range []int{1, 1000} { // The second fills the buffer before the end.
		prog := &Program{Load: make([]int64, rows)}
		if _, err := prog.Write(w, true); !errors.Is(err, full) {
			t.Errorf("with %d rows the error is %v", rows, err)
		}
	}
}
