package read

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/resall/resall"
	"github.com/resall/resall/cmd/resall/internal/series"
)

// newTestReader returns a reader of the files d and p, which it writes to a new working folder.
func newTestReader(t *testing.T, o Options, data, prices string) (*Reader, *Account) {
	t.Helper()
	t.Chdir(t.TempDir())
	err := errors.Join(os.WriteFile("d", []byte(data), 0o600), os.WriteFile("p", []byte(prices), 0o600))
	if err != nil {
		t.Fatal(err)
	}
	o.Prices, o.Megabytes = "p", 1
	account := new(Account)
	return NewReader(o, account), account
}

// inHours writes a curve with its times in hours from its start.
func inHours(c series.Curve) string {
	var parts []string
	for _, p := range c {
		start, end := (p.Start-c[0].Start)/series.Hour, (p.End-c[0].Start)/series.Hour
		parts = append(parts, fmt.Sprintf("%d-%d:%v", start, end, p.Float()))
	}
	return strings.Join(parts, " ")
}

func TestEveryFormatGivesTheSameDemand(t *testing.T) {
	jobs, demand := Options{Jobs: []string{"d"}}, Options{Demand: []string{"d"}}
	for _, c := range []struct {
		name string
		o    Options
		data string
	}{
		{"jobs", jobs, "start,end,demand\n09:00,10:00,3\n08:00,10:00,2\n"},
		{"sacct", jobs, "JobID|Start|Elapsed|AllocTRES\n" +
			"1|2025-06-02T08:00:00|02:00:00|cpu=8,gres/gpu=2\n" +
			"1.batch|2025-06-02T08:00:00|02:00:00|cpu=8,gres/gpu=2\n" +
			"2|2025-06-02T09:00:00|01:00:00|cpu=1,gres/gpu:t4=3\n"},
		{"SWF", jobs, "1 0 0 7200 2 -1 -1 -1 -1 -1 1 -1 -1 -1 -1 -1 -1 -1\n" +
			"2 0 3600 3600 -1 -1 -1 3 -1 -1 1 -1 -1 -1 -1 -1 -1 -1\n"},
		{"samples", demand, "time,demand\n09:00,6\n08:00,2\n09:00,-1\nTotal,7\n"},
		{"a grid", demand, "Day,08:00,09:00\nMon,2,5\n"},
		{"FOCUS", demand, "ChargePeriodStart,ChargePeriodEnd,ChargeCategory,ConsumedQuantity\n" +
			"2025-06-02T08:00:00Z,2025-06-02T10:00:00Z,Usage,4\n" +
			"2025-06-02T09:00:00Z,2025-06-02T10:00:00Z,Usage,3\n" +
			"2025-06-02T09:00:00Z,2025-06-02T10:00:00Z,Tax,9\n"},
		{"picked rows",
			Options{Demand: []string{"d"}, Where: []Condition{{Header: "site", Values: []string{"B"}, Negated: true}}},
			"time,site,demand\n08:00,a,2\n08:00,b,7\n09:00,a,5\n"},
		{"named columns in halves", Options{Demand: []string{"d"}, Unit: 0.5, Columns: map[string]string{"demand": "gpus"}},
			"time,cpus,gpus\n08:00,7,1\n09:00,7,2.5\n"},
	} {
		t.Run(c.name, func(t *testing.T) {
			in, _ := newTestReader(t, c.o, c.data, "name,length,cost\nhour,1h,1\n")
			d, err := in.Demand()
			if err != nil {
				t.Fatal(err)
			}
			if got := inHours(d.Total); got != "0-1:2 1-2:5" {
				t.Errorf("got %s", got)
			}
		})
	}
}

func TestJobsAreSortedWithTheirPlacesAndPools(t *testing.T) {
	in, _ := newTestReader(t, Options{Jobs: []string{"d"}},
		"id,start,end,penalty,pool\nlate,09:00,10:00,1.5,v100|T4\nearly,08:00,09:00,2,\n",
		"name,length,cost,pool\na,1h,1,V100\nb,1h,1,T4\n")
	d, err := in.Demand()
	if err != nil {
		t.Fatal(err)
	}
	want := []resall.Job{
		{ID: "early", Start: 8 * series.Hour, End: 9 * series.Hour, Demand: 1, Penalty: 2},
		{ID: "late", Start: 9 * series.Hour, End: 10 * series.Hour, Demand: 1, Penalty: 1.5},
	}
	if !slices.Equal(d.Jobs, want) || d.Details[0].Place != 1 || d.Details[1].Choice != 1 || !d.HasPenalty || d.HasRequired {
		t.Errorf("got %+v", d)
	}
	if got := fmt.Sprint(d.Pools.Names, d.Pools.Choices); got != "[T4 V100] [[] [0 1]]" {
		t.Errorf("the pools and the choices are %s", got)
	}
}

func TestPrices(t *testing.T) {
	in, account := newTestReader(t, Options{Demand: []string{"d"}}, "time,demand\n08:00,1\n09:00,1\n10:00,1\n",
		"name,length,capacity,cost,rate,every,first,breaks,max,note\n"+
			"hour,1h,2,3,,,,,,\nshift,9h,1,,10,30m,06:00-07:00,4h+1h,,\nnone,1h,1,1,,,,,0,\n")
	if _, err := in.Demand(); err != nil {
		t.Fatal(err)
	}
	list, err := in.Prices()
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, o := range list.Offers {
		got = append(got, fmt.Sprintf("%s: %d starts, %vh at %v", o.ID, o.Starts, o.OpenHours(), o.UnitRate(1)))
	}
	if want := []string{"shift: 3 starts, 8h at 10", "hour: 3 starts, 1h at 1.5"}; !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
	if list.Starts() != 6 || account.Notices != nil {
		t.Errorf("got %d starts and %q", list.Starts(), account.Notices)
	}
}

func TestABadRowIsNamedOrSkipped(t *testing.T) {
	const data = "start,end\n08:00,09:00\n08:00,soon\n"
	in, _ := newTestReader(t, Options{Jobs: []string{"d"}}, data, "name,length,cost\nhour,1h,1\n")
	if _, err := in.Demand(); !IsFault(err) || !strings.HasPrefix(err.Error(), "d, line 3, column 2 (end): ") {
		t.Errorf("got %v", err)
	}
	in, account := newTestReader(t, Options{Jobs: []string{"d"}, SkipBad: true}, data, "name,length,cost\nhour,1h,1\n")
	_, err := in.Demand()
	if err != nil || account.Facts[0] != (Fact{"read", "d: 1 of 2 rows used; left out 1 bad"}) {
		t.Errorf("got %v, %v", account, err)
	}
}
