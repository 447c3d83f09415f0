package packing

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/resall/resall/internal/instance"
	"github.com/resall/resall/internal/packing/model/modeltest"
)

// On problems that the branch and bound proves, the rounds alone come to its optimum nearly always, and never prove more.
func TestRoundsFindProvenOptima(t *testing.T) {
	const trials = 30
	rng, missed := rand.New(rand.NewPCG(7, 1)), 0
	for range trials {
		p, m := modeltest.Draw(rng, 8, 8), modeltest.Meter()
		q := instance.Query{Left: p.Line.MayLeave(), Portion: 1}
		attempt := func(config Config) *attempt {
			search, err := New(m, p, p.Line, config)
			if err != nil {
				t.Fatal(err)
			}
			a := search.newAttempt(m, q)
			a.start()
			return a
		}
		proof := attempt(Config{Workers: 1, Prove: true})
		proof.prove(math.MaxInt64)

		q.Portion = 0.05
		rounds := attempt(Config{Effort: 1, Workers: 1})
		s := rounds.newSchedule()
		s.bounding.run(m, 6)
		s.run()
		if !proof.answered() || rounds.bound > proof.cost*(1+1e-9) {
			t.Fatalf("the proof has %v and %v, and the rounds a bound of %v", proof.bound, proof.cost, rounds.bound)
		}
		if rounds.cost > proof.cost*(1+1e-9) {
			missed++
		}
	}
	if missed > trials/10 {
		t.Errorf("the rounds miss %d of %d optima", missed, trials)
	}
}
