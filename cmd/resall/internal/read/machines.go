package read

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strings"

	"github.com/resall/resall/cmd/resall/internal/read/table"
)

// A Dimension is a column of both files that says what a job needs of a machine beside its demand, and what one has.
type Dimension struct {
	Name    string
	Headers []string // under which a file may have it, beside its name
}

func (d Dimension) key() string { return "dimension " + d.Name }

// column returns the column of a dimension. Its header may end in a size, and sacct may list it among others.
func (d Dimension) column() table.Column {
	headers := append([]string{d.Name}, d.Headers...)
	for _, unit := range []string{"GiB", "GB", "MiB", "MB"} {
		headers = append(headers, d.Name+unit)
	}
	matches := orGuess(named(headers...), nil, "AllocTRES")
	matches[1].Shared = true
	return table.Column{Key: d.key(), Matches: matches, Required: true, Units: true}
}

// size matches the end of a cell or a header such as 512Mi, 64G or memory_gib. A small m alone would be thousandths.
var size = regexp.MustCompile(`(?:^|[\d _(\[])(?:([KMGT])i?B?|([kmgt])i?b)[)\]]?$`)

// dimensions reads what a row needs or has of each dimension. An empty cell is none, and a size is read in MiB.
func (r *record) dimensions() (amounts []float64) {
	for i, d := range r.o.Dimensions {
		key, v := d.key(), 0.0
		text := r.text(key)
		if strings.EqualFold(r.Header(key), "AllocTRES") {
			text = countIn(text, cmp.Or(map[string]string{"memory": "mem", "gpu": gpu, "gpus": gpu}[d.Name], d.Name))
		}
		unit := size.FindStringSubmatch(text)
		if unit != nil {
			text = strings.TrimRight(text, " KMGTkmgtiBb")
		} else {
			unit = size.FindStringSubmatch(r.Header(key))
		}
		if text != "" {
			var err error
			v, err = r.mark.Number(text)
			r.fail(key, err)
		}
		if unit != nil {
			v *= math.Pow(1024, float64(strings.Index("KMGT", strings.ToUpper(unit[1]+unit[2]))-1))
		}
		if sized, seen := r.o.sized[i]; v < 0 {
			r.fail(key, fmt.Errorf("%.40q is negative", text))
		} else if v > 0 && seen && sized != (unit != nil) {
			r.fail(key, errors.New("some of its values in the two files have a unit, and some have none; "+
				"write one in the cell or the header, as in 64G or \"memory (GiB)\""))
		} else if v > 0 {
			r.o.sized[i] = unit != nil
		}
		amounts = append(amounts, v)
	}
	return amounts
}
