package resall

import (
	"bufio"
	"io"
	"slices"
	"strconv"
)

// lpTermsPerLine keeps a sum within the 255 columns that the strictest readers allow.
const lpTermsPerLine = 5

// An lpWriter writes LP format. After an error it writes nothing more.
type lpWriter struct {
	out         *bufio.Writer
	err         error
	terms       int  // in the current sum
	placeholder bool // whether some sum had no terms
}

func (prog *lpProgram) write(to io.Writer, dense bool) error {
	w := &lpWriter{out: bufio.NewWriter(to)}
	w.put(`\ cost = objective * `, lpNumber(prog.unit), "\n")
	for _, v := range prog.vars {
		if v.note != "" {
			w.put(`\ `, v.name, " ", v.note, "\n")
		}
	}
	// Every variable is in the objective, since a reader may refuse a bound on one
	// that it has not met.
	w.put("Minimize\n cost:")
	for _, v := range prog.vars {
		w.term("+", lpNumber(v.price/prog.unit), v.name)
	}
	w.endSum()
	w.put("Subject To\n")
	if dense {
		prog.writeDenseRows(w)
	} else {
		prog.writeSparseRows(w)
	}
	prog.writeAllowance(w)
	prog.writeDomains(w)
	w.put("End\n")
	return w.out.Flush()
}

// edges returns, for each row, the variables whose span starts at it or has just ended.
func (prog *lpProgram) edges() [][]*lpVariable {
	edges := make([][]*lpVariable, len(prog.load)+1)
	for i := range prog.vars {
		if v := &prog.vars[i]; v.len() > 0 {
			edges[v.lo] = append(edges[v.lo], v)
			edges[v.hi] = append(edges[v.hi], v)
		}
	}
	return edges[:len(prog.load)]
}

// writeSparseRows writes each row as its difference from the row before, with a
// variable for the spare capacity, so that a variable is on two rows at most.
func (prog *lpProgram) writeSparseRows(w *lpWriter) {
	var before int64
	for t, edge := range prog.edges() {
		w.put(" r", strconv.Itoa(t), ":")
		for _, v := range edge {
			sign := "+"
			if v.hi == t {
				sign = "-"
			}
			w.term(sign, lpWhole(v.size), v.name)
		}
		if t > 0 {
			w.term("+", "1", "s"+strconv.Itoa(t-1))
		}
		w.term("-", "1", "s"+strconv.Itoa(t))
		w.endSum(" = ", lpWhole(prog.load[t]-before))
		before = prog.load[t]
	}
}

func (prog *lpProgram) writeDenseRows(w *lpWriter) {
	var active []*lpVariable
	for t, edge := range prog.edges() {
		if w.err != nil {
			return
		}
		active = slices.DeleteFunc(append(active, edge...), func(v *lpVariable) bool { return v.hi == t })
		w.put(" r", strconv.Itoa(t), ":")
		for _, v := range active {
			w.term("+", lpWhole(v.size), v.name)
		}
		w.endSum(" >= ", lpWhole(prog.load[t]))
	}
}

// writeAllowance writes the limit on what is left out. Where nothing counts against
// it, it is written only to give the program a row, which CBC insists on.
func (prog *lpProgram) writeAllowance(w *lpWriter) {
	if len(prog.load) > 0 && !slices.ContainsFunc(prog.vars, func(v lpVariable) bool { return v.weight > 0 }) {
		return
	}
	w.put(" allowance:")
	for _, v := range prog.vars {
		if v.weight > 0 {
			w.term("+", lpNumber(v.weight), v.name)
		}
	}
	w.endSum(" <= ", lpNumber(prog.allowance))
}

func (prog *lpProgram) writeDomains(w *lpWriter) {
	vars := prog.vars
	if w.placeholder {
		vars = append(slices.Clip(vars), lpVariable{name: "zero"})
	}
	w.put("Bounds\n")
	for _, v := range vars {
		switch {
		case v.most != unlimited:
			w.put(" ", lpWhole(v.least), " <= ", v.name, " <= ", lpWhole(v.most), "\n")
		case v.least > 0:
			w.put(" ", v.name, " >= ", lpWhole(v.least), "\n")
		}
	}
	w.put("Generals\n")
	for _, v := range vars {
		w.put(" ", v.name, "\n")
	}
}

func (w *lpWriter) put(parts ...string) {
	for _, part := range parts {
		_, w.err = w.out.WriteString(part)
	}
}

func (w *lpWriter) term(sign, coefficient, name string) {
	if w.terms > 0 && w.terms%lpTermsPerLine == 0 {
		w.put("\n  ")
	}
	w.put(" ", sign, " ", coefficient, " ", name)
	w.terms++
}

// endSum ends the line of a sum with the given text.
func (w *lpWriter) endSum(rest ...string) {
	if w.terms == 0 {
		w.term("+", "1", "zero")
		w.placeholder = true
	}
	w.put(rest...)
	w.put("\n")
	w.terms = 0
}

func lpWhole(n int64) string { return strconv.FormatInt(n, 10) }

// lpNumber formats a number that is not negative; max turns -0 into 0.
func lpNumber(v float64) string { return strconv.FormatFloat(max(v, 0), 'g', -1, 64) }
