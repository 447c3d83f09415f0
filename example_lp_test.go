package resall_test

import (
	"log"
	"os"

	"github.com/resall/resall"
)

// Saved as model.lp, the output is solved by "cbc model.lp solve".
func ExampleWriteLP() {
	p := resall.Problem{
		Kind: resall.Partial,
		K:    2,
		Jobs: []resall.Job{{Start: 0, End: 4}, {Start: 2, End: 9, Demand: 2}, {Start: 6, End: 9}},
		Resources: []resall.Resource{
			{Start: 0, End: 9, Capacity: 2, Cost: 10},
			{Start: 0, End: 5, Capacity: 1, Cost: 3.5, MaxCopies: 1},
		},
	}
	if _, err := resall.WriteLP(os.Stdout, p, resall.LPOptions{Dense: true}); err != nil {
		log.Fatal(err)
	}
	// Output:
	// \ cost = objective * 1
	// Minimize
	//  cost: + 10 x0 + 3.5 x1 + 0 z0 + 0 z1 + 0 z2
	// Subject To
	//  r0: + 2 x0 + 1 x1 + 1 z0 + 2 z1 >= 3
	//  r1: + 2 x0 + 2 z1 + 1 z2 >= 3
	//  allowance: + 1 z0 + 1 z1 + 1 z2 <= 1
	// Bounds
	//  0 <= x1 <= 1
	//  0 <= z0 <= 1
	//  0 <= z1 <= 1
	//  0 <= z2 <= 1
	// Generals
	//  x0
	//  x1
	//  z0
	//  z1
	//  z2
	// End
}
