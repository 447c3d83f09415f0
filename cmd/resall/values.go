package main

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/resall/resall"
	"github.com/resall/resall/cmd/resall/internal/cell"
	"github.com/resall/resall/cmd/resall/internal/pose"
	"github.com/resall/resall/cmd/resall/internal/read"
	"github.com/resall/resall/cmd/resall/internal/series"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
)

// into returns the function that reads the value of a flag into a place.
func into[T any](place *T, parse func(string) (T, error)) func(string) error {
	return func(text string) (err error) {
		*place, err = parse(text)
		return err
	}
}

func choice[T cell.Mark | cell.Order | series.Fold | bool](values map[string]T) func(string) (T, error) {
	return func(text string) (T, error) {
		v, ok := values[strings.ToLower(text)]
		if !ok {
			return v, fmt.Errorf("must be %s", strings.Join(slices.Sorted(maps.Keys(values)), " or "))
		}
		return v, nil
	}
}

// A pair is a name in lower case with a value.
type pair struct{ name, value string }

// readPairs reads pairs such as a=1,b=2 in the given form. A comma that no name and = follow belongs to the value.
func readPairs(text, form string) (pairs []pair, err error) {
	for part := range strings.SplitSeq(text, ",") {
		name, value, ok := strings.Cut(part, "=")
		name = strings.ToLower(strings.TrimSpace(name))
		switch {
		case ok && name != "":
			pairs = append(pairs, pair{name, value})
		case ok || pairs == nil:
			return nil, fmt.Errorf("must be %s", form)
		default:
			pairs[len(pairs)-1].value += "," + part
		}
	}
	for i := range pairs {
		pairs[i].value = strings.TrimSpace(pairs[i].value)
	}
	return pairs, nil
}

// addColumns reads a value of -columns.
func (o *options) addColumns(text string) error {
	pairs, err := readPairs(text, "KEY=HEADER or KEY=NUMBER")
	for _, p := range pairs {
		switch _, again := o.columns[p.name]; {
		case !slices.Contains(read.ColumnKeys(), p.name):
			return fmt.Errorf("it has the key %q, and the keys are %s", p.name, strings.Join(read.ColumnKeys(), ", "))
		case again:
			return fmt.Errorf("%q is given twice", p.name)
		}
		o.columns[p.name] = p.value
	}
	return err
}

// addDimensions reads a value of -dimensions. Further headers of a dimension follow its name, each after an =.
func (o *options) addDimensions(text string) error {
	for part := range strings.SplitSeq(text, ",") {
		headers := strings.Split(part, "=")
		name := strings.ToLower(strings.TrimSpace(headers[0]))
		if name == "" || slices.ContainsFunc(o.dimensions, func(d read.Dimension) bool { return d.Name == name }) {
			return errors.New("must be different names of columns, such as memory,gpu")
		}
		o.dimensions = append(o.dimensions, read.Dimension{Name: name, Headers: headers[1:]})
	}
	return nil
}

// readAmount reads a number that is not negative. It may have a currency, and commas where their meaning is clear.
func readAmount(text string) (float64, error) {
	mark := cell.Mark('.')
	if strings.Contains(text, ",") {
		mark = cell.Shown(text)
	}
	v, err := mark.Number(strings.TrimSpace(text))
	var ambiguous *cell.AmbiguousError
	switch digits, _ := cell.Currency(text); {
	case errors.As(err, &ambiguous):
		return 0, fmt.Errorf("the comma may part thousands or decimals; write %s or %s",
			strings.ReplaceAll(digits, ",", ""), strings.ReplaceAll(digits, ",", "."))
	case err != nil || !(v >= 0 && v <= resall.MaxPrice):
		return 0, errors.New("must be a number such as 2.5, and not negative")
	}
	return v, nil
}

func readPositive(text string) (float64, error) {
	v, err := readAmount(text)
	if err != nil || v == 0 {
		return 0, errors.New("must be a positive number such as 2.5")
	}
	return v, nil
}

// readRatio reads a number such as 0.2 or 20%, and reports whether it is one. Without a percent sign it is at most 1.
func readRatio(text string) (float64, bool) {
	number, isPercent := strings.CutSuffix(strings.TrimSpace(text), "%")
	if isPercent {
		number = strings.TrimSpace(number) + "e-2"
	}
	v, err := strconv.ParseFloat(number, 64)
	return v, err == nil && (isPercent || v <= 1)
}

func readShare(text string) (float64, error) {
	if v, ok := readRatio(text); ok && 0 <= v && v <= 1 {
		return v, nil
	}
	return 0, errors.New("must be a share such as 95% or 0.95")
}

// add reads a value of -serve: a share, or some shares such as research=90%,*=95%, or both.
func (s *serving) add(text string) error {
	for part := range strings.SplitSeq(text, ",") {
		at := strings.LastIndexByte(part, '=')
		share, err := readShare(part[at+1:])
		name := pose.NameKey(part[:max(at, 0)])
		switch _, again := s.tenants[name]; {
		case err != nil || at >= 0 && name == "":
			return errors.New("must be a share such as 95% or 0.95, or shares such as research=90%,*=95%")
		case at < 0 && s.given && strings.Contains(text, ","):
			return errors.New("it has two shares of all the jobs; -frontier prices each of several")
		case at < 0:
			s.share, s.given = share, true
		case again:
			return fmt.Errorf("%q is given twice", name)
		case s.tenants == nil:
			s.tenants = map[string]float64{name: share}
		default:
			s.tenants[name] = share
		}
	}
	return nil
}

func readShrinkage(text string) (float64, error) {
	if v, ok := readRatio(text); ok && 0 <= v && v < 1 {
		return v, nil
	}
	return 0, errors.New("must be a share under 100%, such as 30%")
}

func readShares(text string) (shares []float64, err error) {
	for part := range strings.SplitSeq(text, ",") {
		share, err := readShare(part)
		if err != nil {
			return nil, err
		}
		shares = append(shares, share)
	}
	return shares, nil
}

func readGrowth(text string) (float64, error) {
	const most = 100
	if v, ok := readRatio(text); ok && -1 < v && v <= most {
		return v, nil
	}
	return 0, errors.New("must be a share a year such as 20% or -5%")
}

func readLength(text string) (resall.Term, error) {
	t, err := cell.Term(text)
	if err == nil && series.Micros(t) == 0 {
		err = errors.New("must be positive")
	}
	return t, err
}

func readAhead(text string) (resall.Term, error) {
	t, err := readLength(text)
	length := series.Micros(t)
	if err == nil && (length < series.Hour || length > 100*series.Year || length%series.Second != 0) {
		err = errors.New("must be from 1h to 100y; months are written as in 6mo")
	}
	return t, err
}

// readDuration reads a length of time of up to a day. It takes no 3:30, which may be minutes or hours.
func readDuration(text string) (time.Duration, error) {
	t, err := cell.Term(strings.ToLower(text))
	if err != nil || series.Micros(t) > series.Day || strings.Count(text, ":") == 1 {
		return 0, errors.New("must be a length with its unit, such as 20s or 3m30s")
	}
	return time.Duration(series.Micros(t)) * time.Microsecond, nil
}

func readHandleTime(text string) (time.Duration, error) {
	d, err := readDuration(text)
	if err == nil && d == 0 {
		err = errors.New("must be positive")
	}
	return d, err
}

func readAnswer(text string) (pose.Target, error) {
	shareText, withinText, _ := strings.Cut(text, "/")
	share, shareErr := readShare(shareText)
	within, withinErr := readDuration(withinText)
	if shareErr != nil || withinErr != nil || share == 0 || share == 1 {
		return pose.Target{}, errors.New("must be a share under 100% and a wait, such as 80%/20s")
	}
	return pose.Target{Share: share, Within: within}, nil
}

func readTimeLimit(text string) (time.Duration, error) {
	d, err := time.ParseDuration(text)
	if err != nil || d < 0 {
		return 0, errors.New("must be a length with its unit, such as 10s or 5m")
	}
	return d, nil
}

func readTimeUnit(text string) (string, error) {
	text = strings.ToLower(text)
	if read.IsTimeNotation(text) {
		return text, nil
	}
	if text != "" && (text[0] < '0' || text[0] > '9') {
		text = "1" + text
	}
	if _, err := readLength(text); err != nil {
		return "", errors.New("must be a unit such as s, h or 15m, or unix, unix-ms, serial, hhmm or yyyymmdd")
	}
	return text, nil
}

func readEncoding(text string) (encoding.Encoding, error) {
	text = strings.ToLower(text)
	if text == "cp932" {
		text = "shift_jis" // as Windows calls it
	}
	for _, index := range []func(string) (encoding.Encoding, error){htmlindex.Get, ianaindex.IANA.Encoding} {
		e, err := index(text)
		if err == nil && e != nil {
			return e, nil
		}
	}
	return nil, errors.New("must be a code page such as windows-1251, iso-8859-2, cp850, shift_jis or gbk")
}

// addConditions reads a value of -where.
func (o *options) addConditions(text string) error {
	const form = "HEADER=VALUE or HEADER!=VALUE"
	pairs, err := readPairs(text, form)
	for _, p := range pairs {
		header, negated := strings.CutSuffix(p.name, "!")
		if header == "" || strings.ContainsAny(header[len(header)-1:], "<>~") {
			return fmt.Errorf("must be %s, as there are no other comparisons", form)
		}
		header = strings.TrimSpace(header)
		same := func(c read.Condition) bool { return c.Header == header && c.Negated == negated }
		at := slices.IndexFunc(o.where, same)
		if at < 0 {
			at = len(o.where)
			o.where = append(o.where, read.Condition{Header: header, Negated: negated})
		}
		o.where[at].Values = append(o.where[at].Values, strings.TrimPrefix(p.value, "="))
	}
	return err
}
