package main

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"encoding/json"
	"io"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/resall/resall"
)

// An outputFile is what is to be saved under a name.
type outputFile struct {
	name    string
	content []byte
}

// write prints the results, and returns the files that the flags ask for.
func write(results []result, o *options, out io.Writer) (files []outputFile, err error) {
	frontier := o.frontier != nil
	switch {
	case o.json:
		err = writeJSON(out, results, frontier)
	case o.csv == "-":
		err = writeCSV(out, results, frontier)
	case frontier:
		_, err = io.WriteString(out, frontierReport(results))
	default:
		_, err = io.WriteString(out, results[0].report())
	}
	if err == nil && o.csv != "" && o.csv != "-" {
		var rows bytes.Buffer
		err = writeCSV(&rows, results, frontier)
		files = append(files, outputFile{o.csv, rows.Bytes()})
	}
	if err == nil && o.plot != "" {
		var picture bytes.Buffer
		err = draw(&picture, strings.ToLower(filepath.Ext(o.plot)[1:]), results, frontier)
		files = append(files, outputFile{o.plot, picture.Bytes()})
	}
	return files, err
}

func writeCSV(w io.Writer, results []result, frontier bool) error {
	if frontier {
		return csv.NewWriter(w).WriteAll(frontierRows(results))
	}
	return csv.NewWriter(w).WriteAll(results[0].purchaseRows())
}

// A purchase is one of a Solution's, in the user's names and times.
type purchase struct {
	resall.Purchase
	Name        string  `json:"name"`
	From        string  `json:"from"`
	To          string  `json:"to"`
	Cost        float64 `json:"cost"`
	Utilisation float64 `json:"utilisation"`
}

// named returns the purchases in the Solution's order.
func (r result) named() []purchase {
	all := make([]purchase, len(r.plan.Purchases))
	for i, b := range r.plan.Purchases {
		res := r.Resources[b.Resource]
		all[i] = purchase{b, r.name(b.Resource), r.Axis.Text(res.Start, true), r.Axis.Text(res.End, true), float64(b.Copies) * res.Cost, r.usage.PurchaseUtilisation[i]}
	}
	return all
}

// listed returns the purchases in order of time.
func (r result) listed() []purchase {
	all := r.named()
	slices.SortStableFunc(all, func(a, b purchase) int {
		return cmp.Compare(r.Resources[a.Resource].Start, r.Resources[b.Resource].Start)
	})
	return all
}

// A shortfall is a level of a Solution's Uncovered, in the user's times and unit.
type shortfall struct {
	Start  json.Number `json:"start"`
	End    json.Number `json:"end"`
	Demand json.Number `json:"demand"`
	From   string      `json:"from"`
	To     string      `json:"to"`
}

// A document has the keys of a Solution, and more.
type document struct {
	Share *float64 `json:"share,omitempty"`
	resall.Solution
	Purchases    []purchase  `json:"purchases"`
	Uncovered    []shortfall `json:"uncovered,omitempty"`
	DroppedIDs   []string    `json:"dropped_ids,omitempty"`
	Gap          float64     `json:"gap"`
	Coverage     float64     `json:"coverage"`
	Utilisation  float64     `json:"utilisation"`
	OnDemandCost float64     `json:"on_demand_cost,omitempty"`
	Saving       float64     `json:"saving,omitempty"`
}

func (r result) document() document {
	u, a := r.usage, r.Axis
	d := document{
		Solution: r.plan, Purchases: r.named(), DroppedIDs: r.droppedIDs(),
		Gap: r.plan.Gap(), Coverage: u.Coverage, Utilisation: u.Utilisation, OnDemandCost: u.OnDemandCost, Saving: u.Saving,
	}
	d.Served, d.Dropped = r.inFileOrder(d.Served), r.inFileOrder(d.Dropped)
	for _, l := range r.plan.Uncovered {
		start, end := r.stretch(l.Start, l.End)
		d.Uncovered = append(d.Uncovered, shortfall{json.Number(a.Number(start)), json.Number(a.Number(end)), json.Number(r.amount(l.Demand)), a.Text(start, true), a.Text(end, true)})
	}
	return d
}

// inFileOrder returns jobs by their places among those of the file.
func (in input) inFileOrder(jobs []int) []int {
	if in.places == nil {
		return jobs
	}
	places := make([]int, len(jobs))
	for i, j := range jobs {
		places[i] = in.places[j]
	}
	slices.Sort(places)
	return places
}

func writeJSON(w io.Writer, results []result, frontier bool) error {
	if !frontier {
		return json.NewEncoder(w).Encode(results[0].document())
	}
	points := make([]document, len(results))
	for i, r := range results {
		points[i] = r.document()
		points[i].Share = &r.share
	}
	return json.NewEncoder(w).Encode(map[string][]document{"frontier": points})
}

// inert returns text that a spreadsheet does not take for a formula.
func inert(text string) string {
	if start := strings.TrimSpace(text); start != "" && strings.ContainsRune("=+-@＝＋－＠", []rune(start)[0]) {
		return "'" + printable(text)
	}
	return printable(text)
}

func decimal(v float64) string { return strconv.FormatFloat(v, 'g', 12, 64) }

func (r result) purchaseRows() [][]string {
	rows := [][]string{{"name", "start", "end", "copies", "capacity", "cost", "utilisation"}}
	for _, p := range r.listed() {
		rows = append(rows, []string{inert(p.Name), p.From, p.To, strconv.FormatInt(p.Copies, 10), r.amount(r.Resources[p.Resource].Capacity), decimal(p.Cost), decimal(p.Utilisation)})
	}
	return rows
}

func frontierRows(points []result) [][]string {
	rows := [][]string{{"share", "cost", "lower_bound", "coverage", "utilisation", "status"}}
	for _, r := range points {
		rows = append(rows, []string{decimal(r.share), decimal(r.plan.Cost), decimal(r.plan.LowerBound), decimal(r.usage.Coverage), decimal(r.usage.Utilisation), r.plan.Status.String()})
	}
	return rows
}
