package resall

func solveAuto(*meter, *instance, []bool, settings) (outcome, error) {
	return outcome{}, ErrNoPlanFound
}
