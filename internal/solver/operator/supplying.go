package operator

// supplying is the operator that goes on with the search on the supply, where that is the relaxation.
type supplying struct {
	view
	finished bool
}

func (*supplying) Name() string { return "supply search" }

func (s *supplying) Run(int64) { s.finished = !s.root.Supply.Step() }
