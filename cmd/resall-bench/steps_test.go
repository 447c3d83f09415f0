package main

import (
	"regexp"
	"strings"
	"testing"
)

func TestStepsNamesTheRelaxationWithoutAPeer(t *testing.T) {
	t.Setenv("PATH", "")
	var out, errs strings.Builder
	if err := run(t.Context(), []string{"steps", "-jobs", "400", "metered"}, &out, &errs); err != nil {
		t.Fatal(err, errs.String())
	}
	if want := regexp.MustCompile(`gap 0.00%(?s:.*)as it is +aggregated flow +relaxation +1 `); !want.MatchString(out.String()) {
		t.Errorf("got\n%s", out.String())
	}
}
