package erlang

import (
	"math"
	"testing"
	"time"
)

// answered returns the share of the calls that are answered in time, by the textbook's sum.
func answered(agents int64, load, waitOverHandleTime float64) float64 {
	n := float64(agents)
	if n <= load {
		return 0
	}
	poisson := func(k float64) float64 {
		logFactorial, _ := math.Lgamma(k + 1)
		return math.Exp(k*math.Log(load) - load - logFactorial)
	}
	queueing, free := poisson(n)*n/(n-load), 0.0
	for k := range agents {
		free += poisson(float64(k))
	}
	return 1 - queueing/(queueing+free)*math.Exp((load-n)*waitOverHandleTime)
}

func TestAgentsAreTheFewestThatMeetTheTarget(t *testing.T) {
	const handleTime = 3 * time.Minute
	for _, target := range []Target{{0.8, 20 * time.Second}, {0.99, 0}, {0.3, 10 * time.Minute}} {
		wait := target.Within.Seconds() / handleTime.Seconds()
		for _, load := range []float64{0.01, 1, 2.5, 10, 99.9, 150, 4000} {
			if n := target.Agents(load, handleTime); answered(n, load, wait) < target.Share || answered(n-1, load, wait) >= target.Share {
				t.Errorf("%+v at a load of %v: got %d agents", target, load, n)
			}
		}
		if n := target.Agents(0, handleTime); n != 0 {
			t.Errorf("no calls need %d agents", n)
		}
	}
}
