package main

import (
	"fmt"
	"math"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// A peer is a mixed-integer solver: how to call it, and how to read what it writes.
type peer struct {
	name string
	// command returns the arguments, and the text of optionsFile. A cautious run
	// goes without the solver's presolve and, where it can, its cuts.
	command func(limit time.Duration, cautious bool) (args []string, options string)
	plan    []*regexp.Regexp // log lines with the cost of a plan, and the seconds
	total   *regexp.Regexp   // the log line with the seconds of the whole solve
	// The solution file starts in one of these ways; hasPlan covers optimal too.
	optimal, infeasible, hasPlan *regexp.Regexp
}

// The files of a run, in its own folder.
const (
	modelFile    = "model.lp"
	optionsFile  = "options.txt"
	solutionFile = "solution.txt"
)

var cbc = peer{
	name: "cbc",
	command: func(limit time.Duration, cautious bool) ([]string, string) {
		args := []string{modelFile, "timeMode", "elapsed", "seconds", fmt.Sprint(limit.Seconds())}
		if cautious {
			args = append(args, "preprocess", "off", "presolve", "off", "cuts", "off")
		}
		return append(args, "solve", "solution", solutionFile), ""
	},
	plan: []*regexp.Regexp{
		regexp.MustCompile(`^Cbc\d+I Integer solution of (?P<cost>\S+) found .*\((?P<seconds>[\d.]+) seconds\)`),
		// The feasibility pump has these plans well before it hands in its best.
		regexp.MustCompile(`^Cbc0038I Mini branch and bound improved solution ` +
			`from \S+ to (?P<cost>\S+) \((?P<seconds>[\d.]+) seconds\)`),
	},
	total:      regexp.MustCompile(`^Time \(Wallclock seconds\): +([\d.]+)`),
	optimal:    regexp.MustCompile(`^Optimal`),
	infeasible: regexp.MustCompile(`^(Integer i|I)nfeasible`),
	hasPlan:    regexp.MustCompile(`^(Optimal|Stopped on [\w-]+) - objective`),
}

var highs = peer{
	name: "highs",
	command: func(limit time.Duration, cautious bool) ([]string, string) {
		options := fmt.Sprintf("threads = 1\nmip_rel_gap = 0\ntime_limit = %v\n", limit.Seconds())
		if cautious {
			options += "presolve = off\n"
		}
		return []string{"--options_file", optionsFile, "--solution_file", solutionFile, modelFile}, options
	},
	// A row of the search table: explored share, bound, cost, five more columns, time.
	plan:       []*regexp.Regexp{regexp.MustCompile(`\d% +\S+ +(?P<cost>\S+)(?: +\S+){5} +(?P<seconds>[\d.]+)s$`)},
	total:      regexp.MustCompile(`^ +Timing +([\d.]+)`),
	optimal:    regexp.MustCompile(`^Model status\nOptimal`),
	infeasible: regexp.MustCompile(`^Model status\nInfeasible`),
	hasPlan:    regexp.MustCompile(`# Primal solution values\nFeasible`),
}

var scip = peer{
	name: "scip",
	command: func(limit time.Duration, cautious bool) ([]string, string) {
		options := fmt.Sprintf("timing/clocktype = 2\nlimits/time = %v\n", limit.Seconds()) // That is the wall clock.
		if cautious {
			options += "presolving/maxrounds = 0\nseparating/maxrounds = 0\nseparating/maxroundsroot = 0\n"
		}
		script := "read " + modelFile + " optimize write solution " + solutionFile + " quit"
		return []string{"-s", optionsFile, "-c", script}, options
	},
	plan: []*regexp.Regexp{
		// A row of the search table starts with the time, and ends with the cost and two more columns.
		regexp.MustCompile(`^\D*(?P<seconds>[\d.]+)s\|.*\| *(?P<cost>[^ |*]+)[ *]*\|[^|]*\|[^|]*$`),
		regexp.MustCompile(`^feasible solution found .* (?P<seconds>[\d.]+) seconds, objective value (?P<cost>\S+)`),
	},
	total:      regexp.MustCompile(`^Solving Time \(sec\) *: +([\d.]+)`),
	optimal:    regexp.MustCompile(`^solution status: optimal`),
	infeasible: regexp.MustCompile(`^solution status: infeasible\n`),
	hasPlan:    regexp.MustCompile(`\nobjective value:`),
}

func installedPeers() []peer {
	return slices.DeleteFunc([]peer{cbc, highs, scip}, func(p peer) bool { return !onPath(p.name) })
}

func onPath(program string) bool {
	_, err := exec.LookPath(program)
	return err == nil
}

// parseMark reads a log line that reports a plan. The cost is in the program's unit.
func (p peer) parseMark(line string) (mark, bool) {
	for _, pattern := range p.plan {
		if found := pattern.FindStringSubmatch(strings.TrimSpace(line)); found != nil {
			cost, err := strconv.ParseFloat(found[pattern.SubexpIndex("cost")], 64)
			seconds, ok := parseSeconds(found[pattern.SubexpIndex("seconds")])
			return mark{seconds, cost}, ok && err == nil && !math.IsInf(cost, 0)
		}
	}
	return mark{}, false
}

// parseTotal reads the log line that reports the time of the whole solve.
func (p peer) parseTotal(line string) (float64, bool) {
	if found := p.total.FindStringSubmatch(line); found != nil {
		return parseSeconds(found[1])
	}
	return 0, false
}

// parseSeconds reads a time. One that was rounded to 0 counts as half of its last decimal
// place, and at most as half a hundredth, so that rounding never slows a peer down much.
func parseSeconds(text string) (float64, bool) {
	seconds, err := strconv.ParseFloat(text, 64)
	_, decimals, _ := strings.Cut(text, ".")
	return max(seconds, math.Pow10(-max(len(decimals), 2))/2), err == nil
}
