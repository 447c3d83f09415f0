package main

import (
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"strings"
	"testing"
	"time"
)

// BenchmarkRead reads a million rows of each format, in no order, up to the Problem.
func BenchmarkRead(b *testing.B) {
	const rows, layout = 1_000_000, "2006-01-02T15:04:05"
	for _, c := range []struct {
		name, flag, header string
		row                func(id int, start, end time.Time) string
	}{
		{"jobs", "-jobs", "id,start,end,demand", func(id int, start, end time.Time) string {
			return fmt.Sprintf("j%d,%s,%s,%d", id, start.Format(time.DateTime), end.Format(time.DateTime), 1+id%8)
		}},
		{"demand", "-demand", "time,demand", func(id int, _, _ time.Time) string {
			return fmt.Sprintf("%s,%d", time.Unix(1_700_000_000+60*int64(id*7919%rows), 0).UTC().Format(time.DateTime), id%8)
		}},
		{"sacct", "-jobs", "JobID|Start|End|AllocTRES", func(id int, start, end time.Time) string {
			return fmt.Sprintf("%d|%s|%s|cpu=8,gres/gpu=%d,mem=4G,node=1", id, start.Format(layout), end.Format(layout), 1+id%8)
		}},
		{"swf", "-jobs", "; Version: 2.2", func(id int, start, end time.Time) string {
			return fmt.Sprintf("%d %d 5 %.0f 4 -1 -1 8 3600 -1 1 1 1 -1 1 -1 -1 -1", id, start.Unix()-1_700_000_000, end.Sub(start).Seconds())
		}},
		{"focus", "-demand", "ChargePeriodStart,ChargePeriodEnd,ChargeCategory,ConsumedQuantity,ConsumedUnit", func(id int, start, _ time.Time) string {
			start = start.Truncate(time.Hour)
			return fmt.Sprintf("%sZ,%sZ,Usage,0.%04d,Hours", start.Format(layout), start.Add(time.Hour).Format(layout), id%9973)
		}},
	} {
		b.Run(c.name, func(b *testing.B) {
			var text strings.Builder
			text.WriteString(c.header + "\n")
			rng := rand.New(rand.NewPCG(1, 1))
			for id := range rows {
				start := time.Unix(1_700_000_000+rng.Int64N(90*24*3600), 0).UTC()
				text.WriteString(c.row(id, start, start.Add(time.Duration(60+rng.IntN(30_000))*time.Second)) + "\n")
			}
			b.Chdir(b.TempDir())
			o, err := parseArgs(words(c.flag+" d -prices p"), io.Discard)
			if err != nil || os.WriteFile("d", []byte(text.String()), 0o600) != nil || os.WriteFile("p", []byte(byTheDay), 0o600) != nil {
				b.Fatal("the run cannot be set up:", err)
			}
			for b.Loop() {
				if _, err := readModel(b.Context(), o, console{log: io.Discard}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
