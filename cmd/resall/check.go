package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/resall/resall/cmd/resall/internal/read"
	"github.com/resall/resall/cmd/resall/internal/series"
)

// A usageError is a command line that is not valid.
type usageError string

func (e usageError) Error() string { return string(e) + "; see resall plan -h" }

// fileFlags are the flags that have no meaning for a problem in JSON.
var fileFlags = []string{
	"jobs", "demand", "prices", "on-demand", "period", "columns", "where", "skip-bad", "open-ended", "decimal", "dates",
	"zone", "time-unit", "step", "unit", "encoding", "unit-hours", "ahead", "growth", "fold", "handle-time", "answer",
	"shrinkage", "serve-by", "dimensions",
}

// flagNeeds lists the flags that have a meaning only with another.
var flagNeeds = []struct{ flag, needs string }{
	{"growth", "ahead"}, {"fold", "period"}, {"handle-time", "answer"}, {"serve-by", "serve"},
	{"step", "demand"}, {"unit-hours", "demand"}, {"answer", "demand"}, {"shrinkage", "demand"},
	{"open-ended", "jobs"}, {"dimensions", "jobs"},
}

// check returns what is wrong with the flags together, given the names of those that are set.
func (o *options) check(set []string) error {
	among := func(names ...string) []string {
		return slices.DeleteFunc(slices.Clone(set), func(name string) bool { return !slices.Contains(names, name) })
	}
	has := func(name string) bool { return slices.Contains(set, name) }
	for _, p := range flagNeeds {
		if has(p.flag) && !has(p.needs) && o.problem == "" {
			return usageError(fmt.Sprintf("-%s needs -%s", p.flag, p.needs))
		}
	}
	for _, p := range [][2]string{{"ahead", "period"}, {"unit-hours", "answer"}} {
		if has(p[0]) && has(p[1]) {
			return usageError(fmt.Sprintf("-%s does not go with -%s", p[0], p[1]))
		}
	}
	goals := among("serve", "on-demand", "budget", "frontier")
	if !o.serve.given && !has("on-demand") { // The shares of tenants hold beside a budget or a frontier.
		goals = among("budget", "frontier")
	}
	files := slices.Concat(o.jobs, o.demand, []string{o.prices, o.problem})
	standard := slices.Index(files, "-")
	switch {
	case o.problem != "" && len(among(fileFlags...)) > 0:
		return usageError(fmt.Sprintf("-%s does not go with a problem in JSON, %q", among(fileFlags...)[0], o.problem))
	case o.problem == "" && ((o.jobs == nil) == (o.demand == nil) || o.prices == ""):
		return usageError("give -prices with either -jobs or -demand, or a problem in JSON")
	case len(goals) > 1:
		return usageError(fmt.Sprintf("-%s and -%s ask different questions", goals[0], goals[1]))
	case o.serve.tenants != nil && (o.jobs == nil || has("ahead") || has("fold")):
		return usageError("the shares of tenants need -jobs, without -ahead or -fold, which add the jobs up")
	case series.Micros(o.period)%series.Second != 0:
		return usageError("-period must be a whole number of seconds")
	case o.megabytes < 1 || o.megabytes > 1<<20:
		return usageError("-max-mb must be from 1 to 1048576")
	case standard >= 0 && slices.Contains(files[standard+1:], "-"):
		return usageError("only one file can be standard input")
	case o.csv == "-" && o.json:
		return usageError("-csv - and -json both write to standard output")
	case o.plot != "" && !slices.Contains([]string{".png", ".svg", ".pdf"}, strings.ToLower(filepath.Ext(o.plot))):
		return usageError("the file of -plot must end in .png, .svg or .pdf")
	}
	return o.checkOutputs(files)
}

// checkOutputs keeps a slip from writing over an input.
func (o *options) checkOutputs(inputs []string) error {
	for _, output := range []string{o.csv, o.plot} {
		for _, input := range inputs {
			a, aErr := os.Stat(output)
			b, bErr := os.Stat(read.Path(input))
			if aErr == nil && bErr == nil && os.SameFile(a, b) {
				return usageError(fmt.Sprintf("%q is both read and written", output))
			}
		}
	}
	return nil
}
