package report

import (
	"encoding/csv"
	"io"
	"strconv"
	"strings"
	"unicode"
)

func writeCSV(w io.Writer, results []result, frontier bool) error {
	if frontier {
		return csv.NewWriter(w).WriteAll(frontierRows(results))
	}
	return csv.NewWriter(w).WriteAll(results[0].purchaseRows())
}

func (r result) purchaseRows() [][]string {
	rows := [][]string{{"name", "start", "end", "copies", "capacity", "cost", "utilisation"}}
	if r.Spending {
		rows[0] = append(rows[0], "commitment")
	}
	for _, p := range r.listed() {
		copies, capacity := strconv.FormatInt(p.Copies, 10), r.Amount(r.Resources[p.Resource].Capacity)
		row := []string{inert(p.Name), p.From, p.To, copies, capacity, decimal(p.Cost), decimal(p.Utilisation)}
		if r.Spending {
			row = append(row, decimal(p.Commitment))
		}
		rows = append(rows, row)
	}
	if len(r.MachineTypes) > 0 {
		rows = r.withPlacements(rows)
	}
	if len(r.Question.Tenants) > 0 {
		rows = r.withTenants(rows)
	}
	return rows
}

// widen adds empty columns under some headers to rows, for rows of another kind that follow them.
func widen(rows [][]string, headers ...string) {
	rows[0] = append(rows[0], headers...)
	for i := 1; i < len(rows); i++ {
		rows[i] = append(rows[i], make([]string, len(headers))...)
	}
}

func frontierRows(points []result) [][]string {
	rows := [][]string{{"share", "cost", "lower_bound", "coverage", "utilisation", "status"}}
	for _, r := range points {
		rows = append(rows, []string{
			decimal(r.Asked), decimal(r.Plan.Cost), decimal(r.Plan.LowerBound), decimal(r.usage.Coverage),
			decimal(r.usage.Utilisation), r.Plan.Status.String(),
		})
	}
	return rows
}

// inert returns text that a spreadsheet does not take for a formula.
func inert(text string) string {
	text = Printable(text)
	start := strings.TrimLeftFunc(text, func(r rune) bool { return unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) })
	if start != "" && strings.ContainsRune("=+-@＝＋－＠", []rune(start)[0]) {
		return "'" + text
	}
	return text
}

func decimal(v float64) string { return strconv.FormatFloat(v, 'g', 12, 64) }
