package resall

func solvePaper(*meter, *instance, int) (outcome, error) {
	return outcome{}, &UnsupportedError{Reason: "not built yet"}
}

func paperFactor(*meter, *instance) float64 { return 0 }
