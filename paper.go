package resall

// solvePaper runs the paper's algorithm on a feasible instance.
func solvePaper(m *meter, in *instance, _ int) (outcome, error) {
	switch in.kind {
	case Full:
		return solveResAll(m, in)
	case PrizeCollecting:
		return solvePrize(m, in)
	}
	return outcome{}, &UnsupportedError{Reason: "not built yet"}
}

// paperFactor returns the factor of solvePaper, or 0 if no theorem applies.
func paperFactor(_ *meter, in *instance) float64 {
	if in.kind.counted() {
		return 0
	}
	return resAllFactor
}
