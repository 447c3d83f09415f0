package main

import (
	"slices"
	"strings"
	"testing"

	"github.com/resall/resall"
	"github.com/resall/resall/internal/chart/charttest"
)

func TestPlanningAgainLeavesThePastAlone(t *testing.T) {
	var report strings.Builder
	folder := t.TempDir()
	first, second, err := run(t.Context(), &report, folder, 0.02)
	if err != nil || strings.Count(report.String(), "of the GPUs") != 2 {
		t.Fatal(err, report.String())
	}
	// past returns the type and the pods of each node, and the leases, as far as they began in the first hour.
	past := func(p plan) (nodes [][]int, leases []resall.Purchase) {
		for _, node := range p.Machines {
			pods := slices.DeleteFunc(slices.Clone(node.Jobs), func(j int) bool { return p.Jobs[j].Start >= hour })
			if len(pods) > 0 {
				nodes = append(nodes, append(pods, node.Type))
			}
		}
		later := func(b resall.Purchase) bool { return p.Resources[b.Resource].Start >= hour }
		return nodes, slices.DeleteFunc(slices.Clone(p.Purchases), later)
	}
	nodes, leases := past(first)
	nodesNow, leasesNow := past(second)
	if len(nodes) == 0 || !slices.EqualFunc(nodes, nodesNow, slices.Equal) || !slices.Equal(leases, leasesNow) {
		t.Errorf("the first hour had %v and %v, and now has %v and %v", nodes, leases, nodesNow, leasesNow)
	}
	charttest.Drawn(t, folder, "cluster.png")
}
