package resall_test

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf16"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"github.com/resall/resall"
	"github.com/resall/resall/internal/acceptance/fixture"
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
	var want resall.Problem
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
		got, err := resall.ReadProblem(iotest.OneByteReader(strings.NewReader(text)))
		if diff := cmp.Diff(want, got); err != nil || diff != "" {
			t.Errorf("%s: %v\n%s", name, err, diff)
		}
	}
	p, err := resall.ReadProblem(strings.NewReader(edited(`"end": 8`, `"end": 1790000000000000001.0`)))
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
		_, err := resall.ReadProblem(strings.NewReader(text))
		var e *resall.InputError
		if !errors.As(err, &e) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s, for %q", err, want, text)
		}
	}
}

func TestReadProblemKnowsServiceLevels(t *testing.T) {
	text := edited(`"k": 1`, `"service_levels": [{"jobs": null, "share": 0}, {"id": "prod", "jobs": [0], "weights": [2.5], "share": 0.9}]`)
	want := []resall.ServiceLevel{{}, {ID: "prod", Jobs: []int{0}, Weights: []float64{2.5}, Share: 0.9}}
	p, err := resall.ReadProblem(strings.NewReader(text))
	if diff := cmp.Diff(want, p.ServiceLevels); err != nil || diff != "" {
		t.Errorf("%v\n%s", err, diff)
	}
	written, _ := json.Marshal(p)
	if again, err := resall.ReadProblem(bytes.NewReader(written)); err != nil || !cmp.Equal(p, again) {
		t.Errorf("%s comes back as %+v, %v", written, again, err)
	}
	for from, want := range map[string]string{
		`, "share": 0.9`: `service level 1 ("prod"): "share" is missing`,
		`"jobs": [0], `:  `service level 1 ("prod"): "jobs" is missing`,
	} {
		_, err := resall.ReadProblem(strings.NewReader(strings.Replace(text, from, "", 1)))
		fixture.CheckInputError(t, err, want)
	}
}

func TestReadProblemPassesOnTheReadersError(t *testing.T) {
	for _, length := range []int{0, 1, 50, len(readable)} {
		_, err := resall.ReadProblem(io.MultiReader(strings.NewReader(readable[:length]), iotest.ErrReader(io.ErrClosedPipe)))
		if !errors.Is(err, io.ErrClosedPipe) || errors.Is(err, resall.ErrInvalid) {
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
		var want resall.Problem
		if err := json.Unmarshal([]byte(text), &want); err != nil {
			t.Fatal(err)
		}
		for _, firstPass := range []int64{0, 100, resall.FirstPassBytes} {
			midway := strings.NewReader("head" + text)
			if _, err := midway.Seek(4, io.SeekStart); err != nil {
				t.Fatal(err)
			}
			for _, r := range []io.Reader{midway, pipe{strings.NewReader(text)}, bytes.NewBufferString(text)} {
				got, err := resall.ReadWithin(r, 3, firstPass)
				if diff := cmp.Diff(want, got, cmpopts.EquateEmpty()); err != nil || diff != "" {
					t.Errorf("%T with %d bytes for the first pass: %v\n%s", r, firstPass, err, diff)
				}
			}
		}
	}
}

func TestLimitsThatAreReadDoNotShareRoomToGrow(t *testing.T) {
	p, err := resall.ReadProblem(strings.NewReader(everyList))
	if err != nil {
		t.Fatal(err)
	}
	p.Limits[0].Resources = append(p.Limits[0].Resources, 1)
	if p.Limits[2].Resources[0] != 0 {
		t.Errorf("appending to one limit changed another: %+v", p.Limits)
	}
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
		_, err := resall.ReadWithin(io.MultiReader(strings.NewReader(c.head), &fixture.Endless{Text: c.repeated}), 10, resall.FirstPassBytes)
		fixture.CheckInputError(t, err, c.want)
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
	_, err := resall.ReadWithin(rewritten{strings.NewReader(readable), edited(`}],`, `}, {"start": 0, "end": 1}],`)}, resall.MaxIntervals, 0)
	fixture.CheckInputError(t, err, "it must not change while it is read")
}

func BenchmarkReadProblem(b *testing.B) {
	const job = `{"id":"job-123456","start":1790000000,"end":1790003600,"demand":4,"penalty":12.75}`
	text := `{"kind":"prize","jobs":[` + strings.Repeat(job+",", 100_000) + job + `]}`
	b.SetBytes(int64(len(text)))
	b.ReportAllocs()
	for b.Loop() {
		if _, err := resall.ReadProblem(strings.NewReader(text)); err != nil {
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
		if _, readErr := resall.ReadProblem(bytes.NewReader(text)); err != nil || readErr != nil {
			f.Fatal(name, err, readErr)
		}
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		got, err := resall.ReadProblem(bytes.NewReader(text))
		var want resall.Problem
		if fixture.Answered(t, err) && json.Unmarshal(text, &want) == nil {
			want.Kind = resall.Kind(strings.ToLower(string(want.Kind)))
			if diff := cmp.Diff(want, got, cmpopts.EquateEmpty()); diff != "" {
				t.Fatal(diff)
			}
		}
	})
}

func TestEmptyListsAreReadAsTheyWereWritten(t *testing.T) {
	jobs, offers := []resall.Job{{End: 1}}, []resall.Resource{{End: 1, Capacity: 1, Cost: 1}}
	for _, p := range []resall.Problem{
		{Kind: resall.Full}, {Kind: resall.Partial}, {Kind: resall.Mountain}, {Kind: resall.PrizeCollecting}, {Kind: resall.Curve}, {Kind: resall.Metered},
		{Kind: resall.Full, Jobs: jobs, Resources: offers, Limits: []resall.Limit{{ID: "idle", Bound: 1}}},
		{Kind: resall.Full, Jobs: jobs, Resources: offers, Pools: []resall.Pool{{ID: "sold out"}}},
	} {
		text, err := json.Marshal(p)
		got, readErr := resall.ReadProblem(bytes.NewReader(text))
		if diff := cmp.Diff(p, got); diff != "" || err != nil || readErr != nil {
			t.Errorf("%s: %v, %v\n%s", text, err, readErr, diff)
		}
	}
}

func TestPoolsAreRead(t *testing.T) {
	rng := rand.New(rand.NewPCG(69, 69))
	for trial := range 60 {
		p := fixture.Tiny(rng, resall.Full, fixture.Shape{Jobs: 5, Resources: 5, Horizon: 6, Capacity: 3})
		for i := 0; i < len(p.Jobs) && trial%3 > 0; i++ {
			j := p.Jobs[i]
			p.Levels = append(p.Levels, resall.Level{Start: j.Start, End: j.End, Demand: 1})
			p.Metered = append(p.Metered, resall.MeteredLevel{Start: j.Start, End: j.End, Demand: 2, Rate: j.Penalty})
		}
		if trial%3 > 0 {
			p.Kind, p.Jobs = resall.Metered, nil
		}
		p = fixture.WithRandomPools(rng, p, 3, 0.5, 0.5)
		text, err := json.Marshal(p)
		back, readErr := resall.ReadWithin(bytes.NewReader(text), resall.MaxIntervals, int64(trial%2)*resall.FirstPassBytes)
		if diff := cmp.Diff(p, back, cmpopts.EquateEmpty()); err != nil || readErr != nil || diff != "" {
			t.Fatal(err, readErr, diff)
		}
	}
	for want, pools := range map[string]string{
		`pool 0 ("a"): "resources" is missing`:        `{"id":"a","jobs":[0]}`,
		`pool 0: "job"`:                               `{"resources":[],"job":[0]}`,
		`pool 0: Jobs[0] is 1`:                        `{"resources":[],"jobs":[1]}`,
		"the pools may hold at most 3 indices in all": `{"resources":[0,0]},{"resources":[0],"jobs":[0]}`,
	} {
		_, err := resall.ReadWithin(strings.NewReader(`{"kind":"full","jobs":[{"start":0,"end":1}],"pools":[`+pools+`]}`), 3, resall.FirstPassBytes)
		fixture.CheckInputError(t, err, want)
	}
}
