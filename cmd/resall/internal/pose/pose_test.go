package pose

import (
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/resall/resall"
	"github.com/resall/resall/cmd/resall/internal/read"
	"github.com/resall/resall/cmd/resall/internal/series"
)

const byTheHour = "name,length,cost\nhour,1h,1\n"

// posed returns the model of a file of demand, or of jobs if it has the column start, and a price list.
func posed(t *testing.T, data, prices string, o Options) Model {
	t.Helper()
	t.Chdir(t.TempDir())
	if err := os.WriteFile("p", []byte(prices), 0o600); err != nil {
		t.Fatal(err)
	}
	reading := read.Options{
		Demand: []string{"-"}, Stdin: strings.NewReader(data), Prices: "p", Megabytes: 1,
		Period: o.Period, Calls: o.ofCalls(), HandleTime: o.HandleTime,
	}
	if strings.HasPrefix(data, "start,") {
		reading.Jobs, reading.Demand = reading.Demand, nil
	}
	files := read.NewReader(reading, new(read.Account))
	d, err := files.Demand()
	if err != nil {
		t.Fatal(err)
	}
	m, err := New(d, o)
	if err != nil {
		t.Fatal(err)
	}
	list, err := files.Prices()
	if err != nil {
		t.Fatal(err)
	}
	if err := m.AddOffers(list); err != nil {
		t.Fatal(err)
	}
	return m
}

// The first job takes one hour and the second three, and their penalties are 5 and 2.
func TestQuestions(t *testing.T) {
	const jobs = "start,end,penalty\n08:00,09:00,5\n08:00,11:00,2\n"
	for _, c := range []struct {
		q     Question
		kind  resall.Kind
		costs []float64
	}{
		{Question{Goal: ServeAll}, resall.PrizeCollecting, []float64{3}},
		{Question{Goal: ServeShare, Share: 0.5}, resall.Full, []float64{1}},
		{Question{Goal: PayOnDemand, Price: 0.5}, resall.Metered, []float64{2}},
		{Question{Goal: SpendBudget, Budget: 3}, resall.Full, []float64{1}},
		{Question{Goal: TraceFrontier, Shares: []float64{0.5, 1}}, resall.Full, []float64{1, 4}},
	} {
		m := posed(t, jobs, byTheHour, Options{Question: c.q})
		results, err := m.Solve(t.Context())
		var costs []float64
		for _, r := range results {
			costs = append(costs, math.Round(r.Plan.Cost*1e6)/1e6)
		}
		if err != nil || m.Kind != c.kind || !slices.Equal(costs, c.costs) {
			t.Errorf("%+v: got the kind %v and the costs %v, %v", c.q, m.Kind, costs, err)
		}
	}
}

func TestLevels(t *testing.T) {
	const threeHours = "time,demand\n08:00,2\n09:00,0.5\n10:00,6\n"
	twoHours := resall.Term{Clock: 2 * time.Hour}
	for _, c := range []struct {
		name, data string
		o          Options
		want       []string
	}{
		{"rounded up", threeHours, Options{}, []string{"08:00 2", "09:00 1", "10:00 6"}},
		{"mean", threeHours, Options{Fold: series.Mean, Period: twoHours}, []string{"08:00 4", "09:00 1"}},
		{"peak", threeHours, Options{Fold: series.Peak, Period: twoHours}, []string{"08:00 6", "09:00 1"}},
		{"ahead", "time,demand\n2025-06-02,2\n2025-06-09,3\n", Options{Ahead: resall.Term{Days: 14}},
			[]string{"Mon 2025-06-16 00:00 2", "Mon 2025-06-23 00:00 3"}},
		{"agents", "time,calls\n09:00,200\n10:00,0\n",
			Options{HandleTime: 3 * time.Minute, Answer: Target{Share: 0.8, Within: 20 * time.Second}},
			[]string{"09:00 14"}},
	} {
		m := posed(t, c.data, byTheHour, c.o)
		var got []string
		for _, l := range m.Levels {
			got = append(got, m.Axis.Text(l.Start, false)+" "+m.Amount(l.Demand))
		}
		if m.Kind != resall.Curve || !slices.Equal(got, c.want) {
			t.Errorf("%s: got %q", c.name, got)
		}
	}
}

func TestOffersBecomeResourcesInPoolsAndLimits(t *testing.T) {
	m := posed(t, "start,end,pool\n09:00,10:00,T4\n08:00,10:00,T4|V100\n",
		"name,length,cost,pool,max_total\nsmall,1h,1,T4,3\nlarge,2h,9,V100,\n", Options{})
	var got []string
	for _, r := range m.Resources {
		got = append(got, fmt.Sprintf("%s %d-%d at %v", r.ID, r.Start/3600, r.End/3600, r.Cost))
	}
	for _, p := range m.Pools {
		got = append(got, fmt.Sprintf("%s has %v for %v", p.ID, p.Resources, p.Jobs))
	}
	for _, l := range m.Limits {
		got = append(got, fmt.Sprintf("%v at most %v", l.Resources, l.Bound))
	}
	want := []string{
		"large 8-10 at 9", "small 8-9 at 1", "small 9-10 at 1",
		"T4 has [1 2] for [0 1]", "V100 has [0] for [0]", "[1 2] at most 3",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
	if places := m.InFileOrder([]int{0}); !slices.Equal(places, []int{1}) {
		t.Errorf("the earlier job has the place %v", places)
	}
}
