package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/resall/resall/internal/chart/charttest"
)

func TestReport(t *testing.T) {
	days := int64(28)
	if testing.Short() {
		days = 1
	}
	t.Chdir(t.TempDir())
	var out strings.Builder
	if err := run(t.Context(), &out, days, ""); err != nil {
		t.Fatal(err)
	}
	sum := func(pattern string) (total float64) {
		matches := regexp.MustCompile(pattern).FindAllStringSubmatch(out.String(), -1)
		if matches == nil {
			t.Fatalf("no %q in\n%s", pattern, &out)
		}
		for _, m := range matches {
			v, err := strconv.ParseFloat(m[1], 64)
			if err != nil {
				t.Fatal(err)
			}
			total += v
		}
		return total
	}
	all, most, dropped := sum(`all jobs: +\$(\d+)`), sum(`95% of jobs: +\$(\d+)`), sum(`drop (\d+) jobs`)
	for claim, holds := range map[string]bool{
		"the leases add up to the cost":   sum(`leases for \$(\d+)`) == most,
		"the saving is the difference":    sum(`saving: +\$(\d+)`) == all-most,
		"dropping jobs saves money":       most < all,
		"some jobs, at most 5%, are left": dropped > 0 && 20*dropped <= sum(`(\d+) jobs, `),
		"the proven gaps are narrow":      sum(`within ([\d.]+)%`) < 50,
	} {
		if !holds {
			t.Errorf("false: %s\n%s", claim, &out)
		}
	}
	if files, err := os.ReadDir("."); err != nil || len(files) > 0 {
		t.Errorf("without a folder it wrote %v, %v", files, err)
	}
}

func TestPictures(t *testing.T) {
	if testing.Short() {
		t.Skip("solves a frontier")
	}
	t.Parallel()
	folder := filepath.Join(t.TempDir(), "new")
	if err := run(t.Context(), new(strings.Builder), 1, folder); err != nil {
		t.Fatal(err)
	}
	for _, name := range []string{"capacity.png", "frontier.png"} {
		charttest.Drawn(t, folder, name)
	}
}

func TestModels(t *testing.T) {
	if testing.Short() {
		t.Skip("solves a day with pools")
	}
	t.Parallel()
	folder := t.TempDir()
	var out strings.Builder
	if err := runModels(t.Context(), &out, 1, folder); err != nil {
		t.Fatal(err)
	}
	for _, model := range models {
		charttest.Drawn(t, folder, "capacity-"+model.name+".png")
		if !regexp.MustCompile(`[1-9]\d* GPU-hours of ` + model.name).MatchString(out.String()) {
			t.Errorf("no %s is leased in\n%s", model.name, &out)
		}
	}
}
