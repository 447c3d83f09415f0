package auto

import (
	"github.com/resall/resall/internal/auto/lanes"
	"github.com/resall/resall/internal/instance"
	"github.com/resall/resall/internal/work"
)

// Evicted returns the jobs of an instance that the first, greedy pass finds to fit.
func Evicted(m *work.Meter, in *instance.Instance, encoding lanes.Encoding) ([]bool, error) {
	p, err := newProblem(m, in, encoding)
	if err != nil {
		return nil, err
	}
	served, _ := p.evict(m, p.maxSupply())
	return served, nil
}
