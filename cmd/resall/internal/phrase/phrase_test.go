package phrase

import (
	"testing"
	"time"

	"github.com/resall/resall"
	"github.com/resall/resall/cmd/resall/internal/series"
)

func TestPhrases(t *testing.T) {
	for _, c := range []struct{ got, want string }{
		{InThousands("1234567.8901"), "1,234,567.8901"},
		{Grouped(999), "999"},
		{Grouped(int64(1000)), "1,000"},
		{Counted(0, "job"), "0 jobs"},
		{Counted(1, "job"), "1 job"},
		{Counted(2500, "job"), "2,500 jobs"},
		{Percent(0.125), "12.50%"},
		{Plain(1e21), "1000000000000000000000"},
		{Rounded(100), "100"},
		{Rounded(2.34567), "2.346"},
		{Rounded(0.00123456), "0.00123"},
		{Length(0), "0s"},
		{Length(2 * series.Week), "2w"},
		{Length(8*series.Day + 30*series.Minute + series.Second/2), "8d30m0.5s"},
		{Term(resall.Term{Months: 24}), "2y"},
		{Term(resall.Term{Months: 18}), "18mo"},
		{Term(resall.Term{Months: 12, Days: 1}), "12mo1d"},
		{Term(resall.Term{Clock: 90 * time.Minute}), "1h30m"},
	} {
		if c.got != c.want {
			t.Errorf("got %q, want %q", c.got, c.want)
		}
	}
}
