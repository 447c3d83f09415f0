package main

import (
	"io"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"testing"

	"github.com/resall/resall"
)

// endless gives one byte for ever, and counts how often.
type endless struct {
	b     byte
	given int
}

func (e *endless) Read(p []byte) (int, error) {
	for i := range p {
		p[i] = e.b
	}
	e.given += len(p)
	return len(p), nil
}

func TestAnEndlessInputIsRefusedAtItsLimit(t *testing.T) {
	in, log := &endless{b: 'x'}, new(strings.Builder)
	status := run(t.Context(), words("-jobs - -prices samples/leases.csv -max-mb 1"), console{in: in, out: io.Discard, log: log})
	if status != badInput || !strings.Contains(log.String(), "over 1 MB") || in.given > 2<<20 {
		t.Errorf("got the status %d and %q after %d bytes", status, log, in.given)
	}
}

func TestTooManyLinesAreRefusedWithoutBeingHeld(t *testing.T) {
	writeFiles(t, map[string]string{"j": "start,end\n" + strings.Repeat("\n", resall.MaxIntervals), "p": byTheDay})
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	got := planHere(t.Context(), jobsAndList)
	runtime.ReadMemStats(&after)
	if allocated := after.TotalAlloc - before.TotalAlloc; got.status != badInput || !strings.Contains(got.log, "more than 10000000 lines") || allocated > 2<<20 {
		t.Errorf("%+v, with %d bytes allocated", got, allocated)
	}
}

// The test runs itself again in a process with 2 GB of addresses, and there runs the command.
func TestWhatDoesNotFitInMemoryIsAnnouncedAndRefused(t *testing.T) {
	const variable = "RESALL_TEST_ARGUMENTS"
	if args := os.Getenv(variable); args != "" {
		os.Args = append([]string{"resall"}, words(args)...)
		main()
	}
	self, err := os.Executable()
	if runtime.GOOS != "linux" || err != nil || exec.Command("sh", "-c", `ulimit -v 2000000 && exec "$0" -test.run='^$'`, self).Run() != nil {
		t.Skip("the tests cannot run under a limit on addresses here")
	}
	writeFiles(t, map[string]string{"j": "start,end\n2025-01-01,2025-04-20\n", "p": "name,length,cost\nsecond,1s,1\n"})
	child := exec.Command("sh", "-c", `ulimit -v 2000000 && exec "$0" -test.run="$1"`, self, t.Name())
	child.Env = append(os.Environ(), variable+"="+jobsAndList)
	text, _ := child.CombinedOutput()
	_, refusal, announced := strings.Cut(string(text), "building  1 job and 9,417,600 resources\n")
	if child.ProcessState.ExitCode() != badInput || !announced || !strings.Contains(refusal, "GB") || !strings.Contains(refusal, "memory") {
		t.Errorf("got the status %d and\n%.1000s", child.ProcessState.ExitCode(), text)
	}
}
