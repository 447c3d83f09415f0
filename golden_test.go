package resall

import (
	"bytes"
	"encoding/json"
	"os"
	"testing"

	"github.com/google/go-cmp/cmp"
)

// readGolden decodes a stored file, and checks that nothing in it is lost.
func readGolden[T Problem | Solution](t *testing.T, name string) T {
	t.Helper()
	var value T
	var stored bytes.Buffer
	text, err := os.ReadFile("testdata/" + name)
	if err == nil {
		err = json.Compact(&stored, text)
	}
	if err == nil {
		err = json.Unmarshal(text, &value)
	}
	if err != nil {
		t.Fatal(err)
	}
	if again, err := json.Marshal(value); err != nil || string(again) != stored.String() {
		t.Errorf("%s comes back as %s, %v", name, again, err)
	}
	return value
}

// The files stand for what users have stored. They never change: every version must
// read them.
func TestGoldenFilesStillRead(t *testing.T) {
	for _, prefix := range []string{"", "curve-"} {
		p, want := readGolden[Problem](t, prefix+"problem.json"), readGolden[Solution](t, prefix+"solution.json")
		if err := Check(p, want); err != nil {
			t.Error(err)
		}
		if diff := cmp.Diff(want, solved(t, p)); diff != "" {
			t.Errorf("%sproblem.json:\n%s", prefix, diff)
		}
	}
}

func TestEverySolutionMarshals(t *testing.T) {
	const want = `{"purchases":[],"served":[],"dropped":[],"cost":0,"resource_cost":0,"penalty_cost":0,"lower_bound":0,"factor":4,"status":"optimal"}`
	text, err := json.Marshal(solved(t, Problem{Kind: Full}))
	if err != nil || string(text) != want {
		t.Errorf("got %s, %v", text, err)
	}
	for _, status := range []Status{0, Optimal, Feasible, Interrupted} {
		var back Solution
		text, err := json.Marshal(Solution{Status: status})
		if err != nil || json.Unmarshal(text, &back) != nil || back.Status != status {
			t.Errorf("%v came back as %v, %v", status, back.Status, err)
		}
	}
}
