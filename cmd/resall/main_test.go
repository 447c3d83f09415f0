package main

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"strings"
	"testing"
	"time"
)

// A ran is what a run has printed, and its exit status.
type ran struct {
	out, log string
	status   int
}

// notices returns the lines of standard error that are not part of the account.
func (r ran) notices() (text string) {
	for line := range strings.Lines(r.log) {
		if strings.HasPrefix(line, "resall: ") {
			text += line
		}
	}
	return text
}

// writeFiles writes some files to a new working folder.
func writeFiles(t *testing.T, files map[string]string) {
	t.Helper()
	t.Chdir(t.TempDir())
	for name, text := range files {
		if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
}

func planWith(t *testing.T, files map[string]string, args string) ran {
	t.Helper()
	writeFiles(t, files)
	return planHere(t.Context(), args)
}

// words splits a command line. A tilde stands for a space within an argument.
func words(args string) []string {
	all := strings.Fields("plan " + args)
	for i := range all {
		all[i] = strings.ReplaceAll(all[i], "~", " ")
	}
	return all
}

func planHere(ctx context.Context, args string) ran {
	var out, log strings.Builder
	status := run(ctx, words(args), console{in: strings.NewReader(""), out: &out, log: &log})
	return ran{out.String(), log.String(), status}
}

// With byTheHour, a plan costs the unit-hours of its demand; with byTheDay, the sum of its daily peaks.
const (
	byTheHour = "name,length,capacity,cost\nhour,1h,1,1\n"
	byTheDay  = "name,length,capacity,cost\nday,1d,1,1\n"
)

// An example is a run on the file d and the price list p, with what it must give.
type example struct {
	name, data string
	prices     string // byTheHour if it is ""
	flags      string
	cost       float64
	says       string // a part of what is printed on standard error
	notice     string // a part of the notices; if it is "", there must be none
	refusal    string // a part of the message, if the input is bad
}

// checkExamples runs some examples with their data under a flag.
func checkExamples(t *testing.T, flag string, examples []example) {
	t.Helper()
	for _, e := range examples {
		t.Run(e.name, func(t *testing.T) {
			got := planWith(t, map[string]string{"d": e.data, "p": cmp.Or(e.prices, byTheHour)}, flag+" d -prices p -json "+e.flags)
			if e.refusal != "" {
				if got.status != badInput || got.out != "" || !strings.Contains(got.notices(), e.refusal) {
					t.Errorf("want the refusal %q, got the status %d and\n%s", e.refusal, got.status, got.log)
				}
				return
			}
			var plan struct{ Cost float64 }
			err := json.Unmarshal([]byte(got.out), &plan)
			if err != nil || got.status != planned || math.Abs(plan.Cost-e.cost) > 1e-9*e.cost || !strings.Contains(got.log, e.says) ||
				!strings.Contains(got.notices(), e.notice) || e.notice == "" && got.notices() != "" {
				t.Errorf("want the cost %v, %q and the notice %q; got %v and\n%s", e.cost, e.says, e.notice, plan.Cost, got.log)
			}
		})
	}
}

// regular returns a file of demand with so many rows, a step apart from Monday, 2 June 2025.
func regular(header string, rows int, step time.Duration, demand func(row int) int) string {
	var text strings.Builder
	text.WriteString(header + "\n")
	for i := range rows {
		fmt.Fprintf(&text, "%s,%d\n", time.Date(2025, 6, 2, 0, 0, 0, 0, time.UTC).Add(time.Duration(i)*step).Format("2006-01-02 15:04"), demand(i))
	}
	return text.String()
}

func always(demand int) func(int) int { return func(int) int { return demand } }
