package lpfile

import (
	"bufio"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/resall/resall/internal/arith"
)

// termsPerLine keeps a sum within the 255 columns that the strictest readers allow.
const termsPerLine = 5

// A writer writes LP format. After an error it writes nothing more.
type writer struct {
	out         *bufio.Writer
	err         error
	terms       int  // in the current sum
	placeholder bool // whether some sum had no terms
}

// Write writes the program, with each row in full if dense is set, and else as its
// difference from the row before. It returns the price that is written as 1.
func (prog *Program) Write(to io.Writer, dense bool) (unit float64, err error) {
	w := &writer{out: bufio.NewWriter(to)}
	s := prog.scale()
	w.put(`\ cost = objective * `, number(s.unit), "\n")
	for _, v := range prog.Vars {
		if v.Note != "" {
			w.put(`\ `, v.Name, " ", v.Note, "\n")
		}
	}
	// Every variable is in the objective, since a reader may refuse a bound on one
	// that it has not met.
	w.put("Minimize\n cost:")
	for _, t := range s.terms {
		w.term("+", number(t.price/s.unit), t.name)
	}
	w.endSum()
	w.put("Subject To\n")
	if dense {
		s.writeDenseRows(w)
	} else {
		s.writeSparseRows(w)
	}
	s.writeSideConstraint(w)
	s.writeLinks(w, prog)
	s.writeDomains(w)
	w.put("End\n")
	return s.unit, w.out.Flush()
}

// An edge is a part of a variable that starts at a row, or has just ended.
type edge struct {
	*term
	sign string
}

// edges returns the edges at each row.
func (s *scaled) edges() [][]edge {
	edges := make([][]edge, len(s.load)+1)
	for i := range s.terms {
		for part := range s.terms[i].Parts() {
			edges[part.Lo] = append(edges[part.Lo], edge{&s.terms[i], "+"})
			edges[part.Hi] = append(edges[part.Hi], edge{&s.terms[i], "-"})
		}
	}
	return edges[:len(s.load)]
}

// writeLinks writes a row for each link, scaled to bring its coefficients near 1.
func (s *scaled) writeLinks(w *writer, prog *Program) {
	type entry struct {
		name        string
		coefficient float64
	}
	rows := make([][]entry, len(prog.Links))
	for _, v := range s.terms {
		for _, t := range v.Terms() {
			rows[t.Link] = append(rows[t.Link], entry{v.name, t.Coefficient * v.per})
		}
	}
	for link, row := range rows {
		largest := 0.0
		for _, e := range row {
			largest = max(largest, math.Abs(e.coefficient))
		}
		scale := rowScale(largest)
		if 0 < largest && largest < 1 {
			scale = largest
		}
		w.put(" ", prog.linkName(link), ":")
		for _, e := range row {
			sign := "+"
			if e.coefficient < 0 {
				sign = "-"
			}
			w.term(sign, number(math.Abs(e.coefficient)/scale), e.name)
		}
		w.endSum(" <= ", strconv.FormatFloat(prog.Links[link]/scale, 'g', -1, 64))
	}
}

// writeSparseRows writes each row as its difference from the row before, with a
// variable for the spare capacity, so that each part of a variable is on two rows at most.
func (s *scaled) writeSparseRows(w *writer) {
	var before int64
	for t, edges := range s.edges() {
		w.put(" r", strconv.Itoa(t), ":")
		for _, e := range edges {
			w.term(e.sign, decimal(e.size), e.name)
		}
		if t > 0 {
			w.term("+", "1", "s"+strconv.Itoa(t-1))
		}
		w.term("-", "1", "s"+strconv.Itoa(t))
		w.endSum(" = ", decimal(float64(s.load[t]-before)/s.amount))
		before = s.load[t]
	}
}

// writeDenseRows writes each row with every variable that is on it.
func (s *scaled) writeDenseRows(w *writer) {
	var active []*term
	on := map[*term]bool{}
	for t, edges := range s.edges() {
		if w.err != nil {
			return
		}
		for _, e := range edges {
			starts := e.sign == "+"
			on[e.term] = starts
			if starts {
				active = append(active, e.term)
			}
		}
		active = slices.DeleteFunc(active, func(v *term) bool { return !on[v] })
		w.put(" r", strconv.Itoa(t), ":")
		for _, v := range active {
			w.term("+", decimal(v.size), v.name)
		}
		w.endSum(" >= ", decimal(float64(s.load[t])/s.amount))
	}
}

// writeSideConstraint writes the limit on what is left out. Where nothing counts against
// it, it is written only to give the program a row, which CBC insists on.
func (s *scaled) writeSideConstraint(w *writer) {
	if len(s.load) > 0 && !slices.ContainsFunc(s.terms, func(v term) bool { return v.weight > 0 }) {
		return
	}
	w.put(" allowance:")
	for _, v := range s.terms {
		if v.weight > 0 {
			w.term("+", number(v.weight), v.name)
		}
	}
	w.endSum(" <= ", number(s.maxWeight))
}

// writeDomains ties each scaled term to its variable, and writes the bounds and which
// variables are whole.
func (s *scaled) writeDomains(w *writer) {
	terms := s.terms
	if w.placeholder {
		terms = append(slices.Clip(terms), term{Variable: &Variable{}, name: "zero", per: 1})
	}
	for _, t := range terms {
		if t.per != 1 && t.Kept {
			w.put(" unit_", t.Name, ": + ", number(t.per), " ", t.name, " - 1 ", t.Name, " = 0\n")
		}
	}
	w.put("Bounds\n")
	for _, t := range terms {
		switch {
		case t.per != 1:
			w.put(" 0 <= ", t.name, " <= ", decimal(float64(t.Limit)/t.per), "\n")
			if t.Kept {
				w.put(" ", t.Name, " free\n")
			}
		case t.Limit != arith.Unlimited:
			w.put(" ", whole(t.Least), " <= ", t.name, " <= ", whole(t.Limit), "\n")
		case t.Least > 0:
			w.put(" ", t.name, " >= ", whole(t.Least), "\n")
		}
	}
	w.put("Generals\n")
	for _, t := range terms {
		if t.per == 1 || s.amount == 1 {
			w.put(" ", t.name, "\n")
		}
	}
}

func (w *writer) put(parts ...string) {
	for _, part := range parts {
		_, w.err = w.out.WriteString(part)
	}
}

func (w *writer) term(sign, coefficient, name string) {
	if w.terms > 0 && w.terms%termsPerLine == 0 {
		w.put("\n  ")
	}
	w.put(" ", sign, " ", coefficient, " ", name)
	w.terms++
}

// endSum ends the line of a sum with the given text.
func (w *writer) endSum(rest ...string) {
	if w.terms == 0 {
		w.term("+", "1", "zero")
		w.placeholder = true
	}
	w.put(rest...)
	w.put("\n")
	w.terms = 0
}

func whole(n int64) string { return strconv.FormatInt(n, 10) }

// number formats a number that is not negative; max turns -0 into 0.
func number(v float64) string { return strconv.FormatFloat(max(v, 0), 'g', -1, 64) }

// decimal formats an amount, without an exponent if it is whole.
func decimal(v float64) string {
	if v == math.Trunc(v) {
		return strconv.FormatFloat(v, 'f', -1, 64)
	}
	return strconv.FormatFloat(v, 'g', -1, 64)
}
