package resall

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf16"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
)

const readable = `{"kind": "partial", "k": 1, "jobs": [{"id": "é😀", "start": 0, "end": 5, "demand": 2}],
	"resources": [{"id": "day", "start": 0, "end": 8, "capacity": 1, "cost": 3}]}`

func edited(from, to string) string { return strings.Replace(readable, from, to, 1) }

func inUTF16(text string, order binary.AppendByteOrder) string {
	var b []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		b = order.AppendUint16(b, unit)
	}
	return string(b)
}

func TestReadProblemAccepts(t *testing.T) {
	var want Problem
	if err := json.Unmarshal([]byte(readable), &want); err != nil {
		t.Fatal(err)
	}
	for name, text := range map[string]string{
		"plain":          readable,
		"mark":           "\uFEFF" + readable + "\r\n",
		"UTF-16":         inUTF16("\uFEFF"+readable, binary.LittleEndian),
		"big-endian":     inUTF16("\uFEFF"+readable, binary.BigEndian),
		"without a mark": inUTF16(readable, binary.LittleEndian),
		"2.0":            edited(`"demand": 2`, `"demand": 2.0`),
		"exponents":      edited(`"start": 0, "end": 5`, `"start": 0e-999999999, "end": 0.5E1`),
		"letter case":    edited("partial", "Partial"),
		"optional null":  edited(`"cost": 3`, `"cost": 3, "max_copies": null`),
	} {
		got, err := ReadProblem(iotest.OneByteReader(strings.NewReader(text)))
		if diff := cmp.Diff(want, got); err != nil || diff != "" {
			t.Errorf("%s: %v\n%s", name, err, diff)
		}
	}
	p, err := ReadProblem(strings.NewReader(edited(`"end": 8`, `"end": 1790000000000000001.0`)))
	if err != nil || p.Resources[0].End != 1790000000000000001 {
		t.Errorf("nanoseconds come back as %+v, %v", p, err)
	}
}

func TestReadProblemNamesTheKeyAndTheElement(t *testing.T) {
	for text, want := range map[string]string{
		edited(`"cost": 3`, `"cost": 3, "MaxCopies": 2`):                     `resource 0 ("day"): "MaxCopies" is an unknown key: the keys are id, start, end, capacity, cost, min_copies, max_copies`,
		edited(`"k": 1`, `"K": 1`):                                           `"K" is an unknown key`,
		edited(`"cost": 3`, `"cost": 3, "cost": 4`):                          `resource 0 ("day"): "cost" is repeated`,
		edited(`"k": 1`, `"k": 1, "jobs": []`):                               `"jobs" is repeated`,
		edited(`, "cost": 3`, ``):                                            `resource 0 ("day"): "cost" is missing`,
		edited(`"capacity": 1`, `"capacity": null`):                          `resource 0 ("day"): "capacity" is null`,
		edited(`}],`, `}, {"end": 3}],`):                                     `job 1: "start" is missing`,
		edited(`}],`, `}, null],`):                                           `job 1: its text is null: must be an object`,
		edited(`"k": 1,`, ``):                                                `"k" is missing`,
		edited(`"k": 1`, `"k": null`):                                        `"k" is missing`,
		edited(`"kind": "partial",`, ``):                                     `"kind" is missing`,
		edited(`"partial", "k": 1`, `"prize"`):                               `"penalty" is missing from every job`,
		edited(`"demand": 2`, `"demand": 2.5`):                               `"demand" is 2.5: must be a whole number`,
		edited(`"demand": 2`, `"demand": 1e-999999999`):                      `must be a whole number`,
		edited(`"demand": 2`, `"demand": 1e19`):                              `must be a whole number`,
		edited(`"cost": 3`, `"cost": "3"`):                                   `"cost" is "3": must be a number`,
		edited(`"cost": 3`, `"cost": 1e999`):                                 `"cost" is 1e999`,
		edited(`"end": 5`, `"end": 0`):                                       `job 0 ("é😀"): End is 0`,
		edited("é", "\xe9"):                                                  `must be UTF-8 or UTF-16`,
		inUTF16(readable, binary.LittleEndian) + "\n":                        `followed by more text`,
		`{"kind": "curve", "levels": [{"start": 0, "end": 1, "demand": 1}]}`: `"share" is missing`,
		`{"kind": "curve", "levels": [{"start":0,"end":1}]}`:                 `level 0: "demand" is missing`,
		`{"kind": "full", "jobs": {}}`:                                       `"jobs" is an object: must be an array`,
		"[]":                                                                 `the input is an array: must be an object`,
		"":                                                                   `it ends too soon`,
		readable[:60]:                                                        `it ends too soon`,
		readable + "{}":                                                      `followed by more text`,
	} {
		_, err := ReadProblem(strings.NewReader(text))
		var e *InputError
		if !errors.As(err, &e) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s, for %q", err, want, text)
		}
	}
}

func TestReadProblemPassesOnTheReadersError(t *testing.T) {
	for _, length := range []int{0, 1, 50, len(readable)} {
		_, err := ReadProblem(io.MultiReader(strings.NewReader(readable[:length]), iotest.ErrReader(errLPFull)))
		if !errors.Is(err, errLPFull) || errors.Is(err, ErrInvalid) {
			t.Errorf("after %d bytes: %v", length, err)
		}
	}
}

// everyList has three elements in each list that its kind allows, and three entries in its limits.
const everyList = `{"kind": "metered",
	"levels": [{"start":0,"end":1,"demand":1}, {"start":1,"end":2,"demand":2}, {"start":2,"end":3,"demand":3}],
	"metered": [{"start":0,"end":1,"demand":1,"rate":1}, {"start":1,"end":2,"demand":1,"rate":2}, {"start":2,"end":3,"demand":1,"rate":3}],
	"resources": [{"id":"a","start":0,"end":9,"capacity":1,"cost":1}, {"start":0,"end":9,"capacity":2,"cost":1}, {"start":0,"end":9,"capacity":3,"cost":1}],
	"breaks": [{"resource":0,"start":1,"end":2}, {"resource":1,"start":1,"end":2}, {"resource":2,"start":1,"end":2}],
	"limits": [{"resources":[2],"bound":1}, {"resources":[],"bound":2}, {"id":"last","resources":[0,1],"weights":[4,5],"bound":3}]}`

// A pipe has a Seek method that fails.
type pipe struct{ io.Reader }

func (pipe) Seek(int64, int) (int64, error) { return 0, errors.ErrUnsupported }

func TestReadProblemInOnePassOrTwo(t *testing.T) {
	for _, text := range []string{readable, everyList} {
		var want Problem
		if err := json.Unmarshal([]byte(text), &want); err != nil {
			t.Fatal(err)
		}
		for _, firstPass := range []int64{0, 100, firstPassBytes} {
			midway := strings.NewReader("head" + text)
			if _, err := midway.Seek(4, io.SeekStart); err != nil {
				t.Fatal(err)
			}
			for _, r := range []io.Reader{midway, pipe{strings.NewReader(text)}, bytes.NewBufferString(text)} {
				got, err := readProblem(r, 3, firstPass)
				if diff := cmp.Diff(want, got, cmpopts.EquateEmpty()); err != nil || diff != "" {
					t.Errorf("%T with %d bytes for the first pass: %v\n%s", r, firstPass, err, diff)
				}
			}
		}
	}
}

func TestLimitsThatAreReadDoNotShareRoomToGrow(t *testing.T) {
	p, err := ReadProblem(strings.NewReader(everyList))
	if err != nil {
		t.Fatal(err)
	}
	p.Limits[0].Resources = append(p.Limits[0].Resources, 1)
	if p.Limits[2].Resources[0] != 0 {
		t.Errorf("appending to one limit changed another: %+v", p.Limits)
	}
}

// An endless reader repeats a text.
type endless struct {
	text string
	at   int
}

func (e *endless) Read(p []byte) (int, error) {
	n := copy(p, e.text[e.at:])
	e.at = (e.at + n) % len(e.text)
	return n, nil
}

func TestReadProblemStopsAtEachLimitOfSize(t *testing.T) {
	for _, c := range []struct{ head, repeated, want string }{
		{`{"jobs":[`, `{"start":0,"end":1},`, `"jobs" is too long: it may have at most 10 elements`},
		{`{"resources":[`, `{"start":0,"end":1,"capacity":1,"cost":1},`, `"resources" is too long`},
		{`{"levels":[`, `{"start":0,"end":1,"demand":1},`, `"levels" is too long`},
		{`{"metered":[`, `{"start":0,"end":1,"demand":1,"rate":1},`, `"metered" is too long`},
		{`{"breaks":[`, `{"resource":0,"start":0,"end":1},`, `"breaks" is too long`},
		{`{"limits":[`, `{"resources":[],"bound":1},`, `"limits" is too long`},
		{`{"limits":[{"resources":[`, `0,`, `limit 0: "resources" is too long`},
		{`{"limits":[{"weights":[`, `0,`, `limit 0: "weights" is too long`},
		{`{"limits":[`, `{"id":"a","resources":[0,1],"bound":1},`, `limit 5 ("a"): len(Resources) is 2: the limits may name at most 10 resources in all`},
		{`{"limits":[`, `{"resources":[],"weights":[1,1,1],"bound":1},`, `limit 3: len(Weights) is 3: the limits may have at most 10 weights in all`},
	} {
		_, err := readProblem(io.MultiReader(strings.NewReader(c.head), &endless{text: c.repeated}), 10, firstPassBytes)
		checkInputError(t, err, c.want)
	}
}

// A rewritten file has another text once it has been taken back to its start.
type rewritten struct {
	*strings.Reader
	next string
}

func (r rewritten) Seek(offset int64, whence int) (int64, error) {
	if whence == io.SeekStart {
		r.Reset(r.next)
	}
	return r.Reader.Seek(offset, whence)
}

func TestReadProblemRefusesAFileThatGrowsBetweenPasses(t *testing.T) {
	_, err := readProblem(rewritten{strings.NewReader(readable), edited(`}],`, `}, {"start": 0, "end": 1}],`)}, MaxIntervals, 0)
	checkInputError(t, err, "it must not change while it is read")
}

func BenchmarkReadProblem(b *testing.B) {
	const job = `{"id":"job-123456","start":1790000000,"end":1790003600,"demand":4,"penalty":12.75}`
	text := `{"kind":"prize","jobs":[` + strings.Repeat(job+",", 100_000) + job + `]}`
	b.SetBytes(int64(len(text)))
	b.ReportAllocs()
	for b.Loop() {
		if _, err := ReadProblem(strings.NewReader(text)); err != nil {
			b.Fatal(err)
		}
	}
}

// Whatever ReadProblem accepts, it reads as json.Unmarshal does.
func FuzzReadProblem(f *testing.F) {
	f.Add([]byte(readable))
	f.Add([]byte(everyList))
	f.Add([]byte(inUTF16(readable, binary.BigEndian)))
	stored, _ := filepath.Glob("testdata/*problem.json")
	for _, name := range stored {
		text, err := os.ReadFile(name)
		if _, readErr := ReadProblem(bytes.NewReader(text)); err != nil || readErr != nil {
			f.Fatal(name, err, readErr)
		}
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		got, err := ReadProblem(bytes.NewReader(text))
		var want Problem
		if answered(t, err) && json.Unmarshal(text, &want) == nil {
			want.Kind = Kind(strings.ToLower(string(want.Kind)))
			if diff := cmp.Diff(want, got, cmpopts.EquateEmpty()); diff != "" {
				t.Fatal(diff)
			}
		}
	})
}

func TestEmptyListsAreReadAsTheyWereWritten(t *testing.T) {
	jobs, offers := []Job{{End: 1}}, []Resource{{End: 1, Capacity: 1, Cost: 1}}
	for _, p := range []Problem{
		{Kind: Full}, {Kind: Partial}, {Kind: Mountain}, {Kind: PrizeCollecting}, {Kind: Curve}, {Kind: Metered},
		{Kind: Full, Jobs: jobs, Resources: offers, Limits: []Limit{{ID: "idle", Bound: 1}}},
		{Kind: Full, Jobs: jobs, Resources: offers, Pools: []Pool{{ID: "sold out"}}},
	} {
		text, err := json.Marshal(p)
		got, readErr := ReadProblem(bytes.NewReader(text))
		if diff := cmp.Diff(p, got); diff != "" || err != nil || readErr != nil {
			t.Errorf("%s: %v, %v\n%s", text, err, readErr, diff)
		}
	}
}
