// Package report tells the user about a problem and its plans, in the names, times and units of the user's files.
//
// Before the search, [AdviseOnDemand], [DescribeOffers], [AdviseOnPrices] and [DescribeSize] add to the account of what
// was read, and [Facts] lays that out. During the search, [Progress] words the line for a terminal. After it, [Write]
// gives the results as text, JSON, CSV or a picture, or [Infeasibility] explains why there are none.
package report

import (
	"bytes"
	"context"
	"io"
	"math"
	"path/filepath"
	"strings"

	"github.com/resall/resall"
	"github.com/resall/resall/cmd/resall/internal/pose"
)

// Options says in which forms to write the results.
type Options struct {
	Frontier bool   // whether the results are the points of a frontier
	JSON     bool   // whether to print JSON in place of text
	CSV      string // the name of a file for the purchases or the frontier; - prints them in place of text
	Plot     string // the name of a picture, which ends in .png, .svg or .pdf
}

// A File is what is to be saved under a name.
type File struct {
	Name    string
	Content []byte
}

// A result is a plan with its measures.
type result struct {
	pose.Result
	usage    resall.Usage
	backtest *backtest // nil unless demand over time was folded
}

// A backtest says in how many of the intervals that were folded a plan has enough.
type backtest struct {
	Enough int     `json:"enough"`
	All    int     `json:"all"`
	Share  float64 `json:"share"`
}

// Write checks and measures some results, prints them to out, and returns the files that the options ask for.
func Write(ctx context.Context, out io.Writer, solved []pose.Result, o Options) ([]File, error) {
	results, err := measure(ctx, solved)
	if err != nil {
		return nil, err
	}
	if err := printResults(out, results, o); err != nil {
		return nil, err
	}
	var files []File
	if o.CSV != "" && o.CSV != "-" {
		var rows bytes.Buffer
		if err := writeCSV(&rows, results, o.Frontier); err != nil {
			return nil, err
		}
		files = append(files, File{o.CSV, rows.Bytes()})
	}
	if o.Plot != "" {
		var picture bytes.Buffer
		format := strings.ToLower(filepath.Ext(o.Plot)[1:])
		if err := draw(&picture, format, results, o.Frontier); err != nil {
			return nil, err
		}
		files = append(files, File{o.Plot, picture.Bytes()})
	}
	return files, nil
}

// measure returns the results with their measures. Measuring a plan also checks it.
func measure(ctx context.Context, solved []pose.Result) ([]result, error) {
	const rounding = 1e-9 // a saving below this share of the cost on demand is an error of the arithmetic
	results := make([]result, len(solved))
	for i, r := range solved {
		usage, err := resall.Measure(ctx, r.Problem, r.Plan)
		if err != nil {
			return nil, err
		}
		if math.Abs(usage.Saving) <= rounding*usage.OnDemandCost {
			usage.Saving = 0
		}
		results[i] = result{Result: r, usage: usage}
		enough, all, err := r.Backtest()
		if err != nil {
			return nil, err
		}
		if all > 0 {
			results[i].backtest = &backtest{enough, all, float64(enough) / float64(all)}
		}
	}
	return results, nil
}

func printResults(out io.Writer, results []result, o Options) (err error) {
	switch {
	case o.JSON:
		err = writeJSON(out, results, o.Frontier)
	case o.CSV == "-":
		err = writeCSV(out, results, o.Frontier)
	case o.Frontier:
		_, err = io.WriteString(out, frontierReport(results))
	default:
		_, err = io.WriteString(out, results[0].report())
	}
	return err
}
