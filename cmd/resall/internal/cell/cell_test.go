package cell

import (
	"errors"
	"testing"
	"time"

	"github.com/resall/resall"
)

func TestNumbers(t *testing.T) {
	for _, c := range []struct {
		mark Mark
		text string
		want float64
	}{
		{'.', "1,234", 1234}, {',', "1,234", 1.234}, {',', "EUR 1.200,50", 1200.5}, {'.', "($4.25)", -4.25},
	} {
		got, err := c.mark.Number(c.text)
		if err != nil || got != c.want {
			t.Errorf("%q: got %v, %v", c.text, got, err)
		}
	}
	var ambiguous *AmbiguousError
	if _, err := Mark(0).Number("1,234"); !errors.As(err, &ambiguous) {
		t.Errorf("got %v without a mark", err)
	}
}

func TestTerms(t *testing.T) {
	for text, want := range map[string]resall.Term{
		"1h30m":      {Clock: 90 * time.Minute},
		"2 weeks":    {Days: 14},
		"1.5y":       {Months: 18},
		"2-08:30:00": {Days: 2, Clock: 510 * time.Minute},
	} {
		got, err := Term(text)
		if err != nil || got != want {
			t.Errorf("%q: got %v, %v", text, got, err)
		}
	}
	for _, text := range []string{"", "8", "36M", "0.5mo"} {
		got, err := Term(text)
		if err == nil {
			t.Errorf("%q is read as %v", text, got)
		}
	}
}
