// Package erlang finds the agents that a stream of calls needs, by the Erlang C model: calls come at random, take
// exponential times, and wait in one queue for as long as it takes.
package erlang

import (
	"math"
	"time"
)

// MaxLoad is the greatest load that Agents takes, in erlangs.
const MaxLoad = 1e6

// A Target is a share of the calls, below 1, that is to be answered within some time.
type Target struct {
	Share  float64
	Within time.Duration
}

// Agents returns the fewest agents that meet a target, given the mean time for which a call holds an agent and the
// load, which is that time multiplied by the rate of the calls.
func (t Target) Agents(load float64, handleTime time.Duration) int64 {
	if load <= 0 {
		return 0
	}
	// The recurrence of Erlang B forgets where it started, so it may start ten standard deviations below the load.
	agents, blocked := max(math.Floor(load-10*math.Sqrt(load)), 0), 1.0
	for {
		agents++
		blocked = load * blocked / (agents + load*blocked)
		if agents <= load {
			continue
		}
		waiting := agents * blocked / (agents - load*(1-blocked))
		if late := waiting * math.Exp((load-agents)*t.Within.Seconds()/handleTime.Seconds()); late <= 1-t.Share {
			return int64(agents)
		}
	}
}
