package resall_test

import (
	"context"
	"fmt"
	"log"

	"github.com/resall/resall"
)

// Two one-off offers and a lease that can be bought many times meet the demand
// of three slots.
func ExampleSolveSMFC() {
	s, err := resall.SolveSMFC(context.Background(), resall.SMFCProblem{
		Demands: []int64{2, 5, 2},
		Single: []resall.Resource{
			{Start: 1, End: 2, Capacity: 3, Cost: 4},
			{Start: 0, End: 1, Capacity: 2, Cost: 9},
		},
		Multiple: []resall.Resource{{Start: 0, End: 3, Capacity: 1, Cost: 3}},
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("single:", s.Single)
	fmt.Printf("multiple: %+v\n", s.Multiple)
	fmt.Printf("cost %.0f, %v\n", s.Cost, s.Status)
	// Output:
	// single: [0]
	// multiple: [{Resource:0 Copies:2}]
	// cost 10, optimal
}

// Six of eight units are to be covered. One copy of the long resource covers a
// unit on each slot, and a short resource adds three on the busiest.
func ExampleSolveLSPC() {
	s, err := resall.SolveLSPC(context.Background(), resall.LSPCProblem{
		Demands: []int64{2, 4, 2},
		Short: []resall.Resource{
			{Start: 1, End: 2, Capacity: 1, Cost: 1},
			{Start: 1, End: 2, Capacity: 3, Cost: 2},
		},
		Long: []resall.Resource{{Start: 0, End: 3, Capacity: 1, Cost: 5}},
		K:    6,
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("short:", s.Short)
	fmt.Printf("long: %+v\n", s.Long)
	fmt.Println("coverage:", s.Coverage)
	fmt.Println("cost:", s.Cost)
	// Output:
	// short: [1]
	// long: [{Resource:0 Copies:1}]
	// coverage: [1 4 1]
	// cost: 7
}

func ExampleDecompose() {
	//  0 1 2 3 4 5 6 7 8 9
	//  [-0-)   [-2-)   [4)
	//    [-1-)   [---3---)
	ranges, err := resall.Decompose(context.Background(), []resall.Job{
		{Start: 0, End: 2}, {Start: 1, End: 3}, {Start: 4, End: 6}, {Start: 5, End: 9}, {Start: 8, End: 9},
	})
	if err != nil {
		log.Fatal(err)
	}
	for i, r := range ranges {
		fmt.Println("range", i, "has the mountains", r.Mountains)
	}
	// Output:
	// range 0 has the mountains [[0 1] [2 3]]
	// range 1 has the mountains [[4]]
}
