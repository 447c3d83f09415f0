package table

import (
	"compress/gzip"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"
)

func wanted(key string) Column {
	return Column{Key: key, Required: true, Matches: []Match{{Headers: []string{key}}}}
}

var namesAndCosts = Layout{Columns: []Column{wanted("name"), wanted("cost")}}

func readText(text string, layouts ...Layout) (*Table, error) {
	s := Source{Name: "-", Stdin: strings.NewReader(text), Megabytes: 1, Lines: 1000, Progress: func(string) {}}
	return s.Read(layouts)
}

// cells returns the cells of some columns, row by row.
func cells(t *Table, keys ...string) (all []string) {
	for r := range t.Len() {
		for _, key := range keys {
			all = append(all, t.Cell(r, key))
		}
	}
	return all
}

func TestEverySyntaxGivesTheSameCells(t *testing.T) {
	var packed strings.Builder
	z := gzip.NewWriter(&packed)
	_, err := io.WriteString(z, "name,cost\ncafé,1\nb,2\n")
	if err != nil || z.Close() != nil {
		t.Fatal("the text cannot be packed:", err)
	}
	for name, text := range map[string]string{
		"commas":       "name,cost\n\"café\",1\nb,2",
		"semicolons":   "COST;Name\r\n1; café \r\n;\r\n2;b\r\n",
		"tabs":         "\ufeffname\tcost\ncafé\t1\nb\t2\n",
		"spaces":       "name  cost\ncafé 1\nb     2\n",
		"fixed widths": "name   cost\n------ ----\ncafé     1\nb         2\n",
		"Windows-1252": "name|cost\ncaf\xe9|1\nb|2\n",
		"gzip":         packed.String(),
	} {
		got, err := readText(text, namesAndCosts)
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		all := cells(got, "name", "cost")
		if !slices.Equal(all, []string{"café", "1", "b", "2"}) || got.Guessed != (name == "Windows-1252") {
			t.Errorf("%s: got %q, with Guessed %v", name, all, got.Guessed)
		}
	}
}

func TestWhatIsKnownApartFromTheCells(t *testing.T) {
	other := Layout{Columns: []Column{wanted("start")}}
	got, err := readText("Prices\nsite,name,cost\nnorth,a,1\n\nTotal,,1\nsouth,b,2,3\n", other, namesAndCosts)
	if err != nil {
		t.Fatal(err)
	}
	if got.Layout != 1 || got.Len() != 3 || !slices.Equal(got.Title, []string{"Prices"}) {
		t.Errorf("got %+v", got)
	}
	if !slices.Equal(got.Unused, []Unused{{"site", "north"}}) {
		t.Errorf("the unused columns are %v", got.Unused)
	}
	if got.SaysTotal(0) || !got.SaysTotal(1) {
		t.Error("only the second row is a total")
	}
	if got.Check(0) != nil || got.Check(2) == nil {
		t.Error("only the third row has a cell too many")
	}
	if text := got.Fault(2, "cost", "it is odd").Error(); text != "-, line 6, column 3 (cost): it is odd" {
		t.Errorf("got %q", text)
	}
}

func TestRowsKeepTheirCellsAcrossBlocks(t *testing.T) {
	text, want := "name,cost\n", counting(0, 2*blockRows+1)
	for _, cost := range want {
		text += "a," + cost + "\n"
	}
	got, err := readText(text, namesAndCosts)
	if err != nil {
		t.Fatal(err)
	}
	if all := cells(got, "cost"); !slices.Equal(all, want) {
		t.Errorf("got %q", all)
	}
}

func TestAGridGivesARowForEachValue(t *testing.T) {
	isDay := func(text string) bool { return text == "Mon" || text == "Tue" }
	grid := Layout{Columns: []Column{wanted("site"), {Key: "day", Required: true, Fits: isDay, Across: "demand"}}}
	got, err := readText("site,Mon,Tue\na,1,2\nb,3,4\n", grid)
	if err != nil {
		t.Fatal(err)
	}
	all := strings.Join(cells(got, "site", "day", "demand"), " ")
	if !got.IsGrid() || all != "a Mon 1 a Tue 2 b Mon 3 b Tue 4" {
		t.Errorf("got %q", all)
	}
}

func TestRefusals(t *testing.T) {
	for want, text := range map[string]string{
		`line 1: there is no column "cost"`: "name,price\na,1\n",
		"column 2 has the same header":      "name,cost,Cost\na,1,2\n",
		"it is not text":                    "name,cost\na,\x00\n",
		"more than 1000 lines":              strings.Repeat("\n", 1001),
		"over 1 MB":                         strings.Repeat("x", 1<<20+1),
		"damaged archive":                   "PK\x03\x04",
	} {
		_, err := readText(text, namesAndCosts)
		var fault *Error
		if !errors.As(err, &fault) || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}
