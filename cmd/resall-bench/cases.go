package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/resall/resall"
	"github.com/resall/resall/internal/families"
)

var errNoCases = errors.New("no case matches")

// A benchCase builds its problem on demand, so that only one is in memory at a time.
type benchCase struct {
	name  string
	build func() (resall.Problem, error)
}

// eachCase visits the cases that the command line selects, until an error.
func (b *bench) eachCase(visit func(name string, p resall.Problem) error) error {
	cases, err := b.allCases()
	if err != nil {
		return err
	}
	cases = slices.DeleteFunc(cases, func(c benchCase) bool { return !b.selects(c.name) })
	if len(cases) == 0 {
		return errNoCases
	}
	for _, c := range cases {
		p, err := c.build()
		if err == nil {
			err = visit(c.name, p)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", c.name, err)
		}
	}
	return nil
}

func (b *bench) selects(name string) bool {
	inName := func(part string) bool { return strings.Contains(name, part) }
	return len(b.names) == 0 || slices.ContainsFunc(b.names, inName)
}

func (b *bench) allCases() ([]benchCase, error) {
	if b.dir != "" {
		return folderCases(b.dir)
	}
	var cases []benchCase
	for _, f := range families.All {
		for i := range b.seeds {
			seed := b.seed + uint64(i)
			cases = append(cases, benchCase{
				name:  fmt.Sprintf("%s-%s-%d", f.Name, f.Kind(seed), seed),
				build: func() (resall.Problem, error) { return f.Problem(seed, b.jobs), nil },
			})
		}
	}
	return cases, nil
}

func folderCases(dir string) ([]benchCase, error) {
	entries, err := os.ReadDir(dir)
	var cases []benchCase
	for _, e := range entries {
		if name, ok := strings.CutSuffix(e.Name(), ".json"); ok {
			load := func() (resall.Problem, error) { return loadProblem(filepath.Join(dir, e.Name())) }
			cases = append(cases, benchCase{name, load})
		}
	}
	return cases, err
}

func loadProblem(path string) (resall.Problem, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return resall.Problem{}, err
	}
	return resall.ReadProblem(bytes.NewReader(data))
}

func saveProblem(path string, p resall.Problem) error {
	data, err := json.Marshal(p)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	return os.WriteFile(path, data, 0o666)
}
