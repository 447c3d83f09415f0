package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// Every command in the documents runs from the root of the repository without a notice, and prints the lines shown under it.
func TestDocumentedCommands(t *testing.T) {
	t.Chdir("../..")
	pages, _ := filepath.Glob("docs/*.md")
	command := regexp.MustCompile("(?m)^(?:go run ./cmd/resall plan ([^#\n]*)|\\$ resall plan (.*)\n([^`]*))")
	recipes := 0
	for _, page := range append(pages, "README.md") {
		text, err := os.ReadFile(page)
		if err != nil {
			t.Fatal(err)
		}
		for _, m := range command.FindAllStringSubmatch(strings.NewReplacer("\r", "", "\\\n", "").Replace(string(text)), -1) {
			t.Run(page, func(t *testing.T) {
				if m[2] != "" {
					t.Chdir("cmd/resall/samples")
					recipes++
				}
				got := planHere(t.Context(), m[1]+m[2])
				if got.status != planned || got.notices() != "" {
					t.Errorf("%s: %+v", m[0], got)
				}
				for line := range strings.Lines(m[3]) {
					if !strings.Contains(got.log+got.out, line) && line != "...\n" {
						t.Errorf("%s does not print %q, but\n%s%s", m[2], line, got.log, got.out)
					}
				}
			})
		}
	}
	if recipes < 3 {
		t.Errorf("only %d recipes were found", recipes)
	}
}

func TestOtherSamples(t *testing.T) {
	t.Chdir("samples")
	for args, want := range map[string]string{
		"-demand usage.csv -prices commitments.csv -on-demand 0.096": "cost         29,633.74 = 24,482.00 committed + 5,151.74 on demand",
		"-demand calls.csv -prices shifts.csv -period 1d":            "proven optimal",
	} {
		if got := planHere(t.Context(), args); !strings.Contains(got.out, want) || got.notices() != "" {
			t.Errorf("%s: %+v", args, got)
		}
	}
}
