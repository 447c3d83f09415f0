package resall

// solvePrize is the reduction of Section 5 from prize collecting to SMFC. All
// the load must be covered, and each job that may be dropped brings a stand-in:
// a single-copy resource of the job's own shape, priced at its penalty. To buy
// the stand-in is to drop the job, so the two problems have the same plans at
// the same costs.
func solvePrize(m *meter, in *instance) (outcome, error) {
	offers := append(make([]offer, 0, len(in.resources)+len(in.jobs)), in.resources...)
	for _, j := range in.jobs {
		if !m.spend(4) {
			return outcome{}, m.stopped()
		}
		standIn := offer{span: j.span, capacity: j.demand, cost: j.penalty, maxCopies: 1}
		if j.required {
			standIn.maxCopies = 0
		}
		offers = append(offers, standIn)
	}
	o, err := coverLoad(m, in.load, offers)
	if err != nil {
		return outcome{}, err
	}
	o.served = make([]bool, len(in.jobs))
	for j, copies := range o.copies[len(in.resources):] {
		o.served[j] = copies == 0
	}
	o.copies = o.copies[:len(in.resources)]
	return o, nil
}
