package report

import (
	"bytes"
	"encoding/json"
	"errors"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/resall/resall"
	"github.com/resall/resall/cmd/resall/internal/pose"
	"github.com/resall/resall/cmd/resall/internal/read"
)

// solved returns the plan for two jobs, of which the second is cheaper to drop than to serve.
func solved(t *testing.T) []pose.Result {
	t.Helper()
	m := pose.FromProblem(resall.Problem{
		Kind:      resall.PrizeCollecting,
		Jobs:      []resall.Job{{ID: "a", End: 4, Demand: 2, Penalty: 9000}, {ID: "b", End: 4, Demand: 2, Penalty: 1}},
		Resources: []resall.Resource{{ID: "=node", End: 8, Capacity: 1, Cost: 600}},
	}, pose.Question{})
	results, err := m.Solve(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return results
}

const purchasesCSV = "name,start,end,copies,capacity,cost,utilisation\n'=node,0,8,2,1,1200,0.5\n"

func TestText(t *testing.T) {
	const want = `buy  of     from  to  cost      busy
2    =node  0     8   1,200.00  50.00%

in all  of     cost
2       =node  1,200.00

cost         1,201.00 = 1,200.00 bought + 1.00 in penalties
gap          0.00%: proven optimal
jobs         1 of 2 served; not b
coverage     50.00% of the demand
utilisation  50.00% of the capacity
`
	var out strings.Builder
	files, err := Write(t.Context(), &out, solved(t), Options{})
	if err != nil || files != nil || out.String() != want {
		t.Errorf("got %v, %v and\n%s", files, err, &out)
	}
}

func TestJSONWithFiles(t *testing.T) {
	var out bytes.Buffer
	files, err := Write(t.Context(), &out, solved(t), Options{JSON: true, CSV: "plan.csv", Plot: "plan.SVG"})
	if err != nil || len(files) != 2 {
		t.Fatalf("got %d files, %v", len(files), err)
	}
	var got document
	if err := json.Unmarshal(out.Bytes(), &got); err != nil {
		t.Fatal(err)
	}
	want := purchase{resall.Purchase{Copies: 2}, "=node", "0", "8", 1200, 0.5, 0}
	if got.Cost != 1201 || !slices.Equal(got.Purchases, []purchase{want}) ||
		!slices.Equal(got.DroppedIDs, []string{"b"}) {
		t.Errorf("got %s", &out)
	}
	if files[0].Name != "plan.csv" || string(files[0].Content) != purchasesCSV {
		t.Errorf("got %s", files[0])
	}
	if files[1].Name != "plan.SVG" || !bytes.Contains(files[1].Content, []byte(">The plan costs 1,201.00, and serves 1 of 2 jobs<")) {
		t.Errorf("got %.300s", files[1])
	}
}

func TestAPlanThatFailsItsCheckIsNotPrinted(t *testing.T) {
	results := solved(t)
	results[0].Plan.Purchases[0].Copies = 1
	var out strings.Builder
	_, err := Write(t.Context(), &out, results, Options{})
	if !errors.Is(err, resall.ErrViolation) || out.Len() > 0 {
		t.Errorf("got %v and %q", err, &out)
	}
}

func TestInfeasibility(t *testing.T) {
	m := pose.FromProblem(resall.Problem{
		Kind:      resall.Full,
		Jobs:      []resall.Job{{End: 4, Demand: 1}, {Start: 4, End: 6, Demand: 3}},
		Resources: []resall.Resource{{End: 4, Capacity: 1, Cost: 1}},
	}, pose.Question{})
	_, err := m.Solve(t.Context())
	var impossible *resall.InfeasibleError
	if !errors.As(err, &impossible) {
		t.Fatalf("got %v", err)
	}
	const want = "no plan exists: all that is on offer is short by 3 from 4 to 6, " +
		"so at most 1 of the 2 jobs can be served"
	err = Infeasibility(impossible, &m)
	if err.Error() != want || !errors.Is(err, resall.ErrInfeasible) {
		t.Errorf("got %v", err)
	}
}

func TestProgressClaimsNoGapWithoutABound(t *testing.T) {
	for bound, want := range map[float64]string{0: "no bound yet", 75: "within 25.00% of optimal"} {
		if got := Progress(resall.Progress{Cost: 100, LowerBound: bound}); !strings.Contains(got, want) {
			t.Errorf("want %q, got %q", want, got)
		}
	}
}

func TestMoney(t *testing.T) {
	for v, want := range map[float64]string{0: "0.00", -1234.5: "-1,234.50", 0.012345678: "0.01235", 2e15: "2e+15"} {
		if got := money(v); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestAccountAndAdvice(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := os.WriteFile("p", []byte("name,length,cost\nnight,4h,8\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	var account read.Account
	jobs := strings.NewReader("start,end\n22:00,02:00\n")
	files := read.NewReader(read.Options{Jobs: []string{"-"}, Stdin: jobs, Prices: "p", Megabytes: 1}, &account)
	d, err := files.Demand()
	if err != nil {
		t.Fatal(err)
	}
	list, err := files.Prices()
	if err != nil {
		t.Fatal(err)
	}
	AdviseOnDemand(d, false)
	DescribeOffers(list, d)
	AdviseOnPrices(list, d, pose.Question{Goal: pose.PayOnDemand, Price: 1})
	const facts = `read    -: 1 of 1 row used
demand  22:00 to 02:00, in 1 job; peak 1 at 22:00
offer   night: 1 for 4h; 1 start, at 22:00; 2.00 for a unit and an hour
`
	if got := Facts(&account); got != facts {
		t.Errorf("got\n%s", got)
	}
	notices := []string{
		"-: its demand runs through midnight, but time does not repeat; give -period 1d if it should",
		"p: no offer is cheaper than -on-demand, which is for one unit and an hour; " +
			"the cheapest, night, comes to 2.00 by its length, capacity and price",
	}
	if !slices.Equal(account.Notices, notices) {
		t.Errorf("got %q", account.Notices)
	}
}
