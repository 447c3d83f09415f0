package families

import (
	"reflect"
	"slices"
	"testing"

	"github.com/resall/resall"
)

func TestFamiliesAreSeededAndHavePlans(t *testing.T) {
	for _, f := range All {
		t.Run(f.Name, func(t *testing.T) {
			t.Parallel()
			for seed, n := range []int{1, 20, 100} {
				p := f.Problem(uint64(seed), n)
				if got := len(p.Jobs) + len(p.Levels) + len(p.Metered); got != n {
					t.Errorf("%d jobs or levels, want %d", got, n)
				}
				same, other := f.Problem(uint64(seed), n), f.Problem(uint64(seed+3), n)
				if !reflect.DeepEqual(p, same) || n > 1 && reflect.DeepEqual(p, other) {
					t.Error("the seed does not decide the problem")
				}
				s, err := resall.Solve(t.Context(), p, resall.WithEffort(0.01))
				if err == nil {
					err = resall.Check(p, s)
				}
				if err != nil {
					t.Errorf("with %d jobs: %v", n, err)
				}
			}
		})
	}
}

func TestMidSizedProblemsVary(t *testing.T) {
	seen := map[string]bool{}
	for seed := range uint64(100) {
		p := MidSized(seed)
		seen[string(p.Kind)] = true
		job, resource := func(f func(resall.Job) bool) bool { return slices.ContainsFunc(p.Jobs, f) }, p.Resources[0]
		for trait, has := range map[string]bool{
			"required":  job(func(j resall.Job) bool { return j.Required }),
			"unequal":   job(func(j resall.Job) bool { return j.Demand > 1 }),
			"limited":   resource.MaxCopies > 0,
			"committed": resource.MinCopies > 0,
			"cheap":     resource.Cost > 0 && resource.Cost < 1e-8,
			"dear":      resource.Cost > 1e12,
		} {
			seen[trait] = seen[trait] || has
		}
	}
	for _, want := range []string{"full", "partial", "mountain", "prize", "curve", "required", "unequal", "limited", "committed", "cheap", "dear"} {
		if !seen[want] {
			t.Errorf("no problem is %s", want)
		}
	}
}
