package assign

// A waitingList holds the jobs that have demand to place at the present instant, either
// because they start or because a purchase under them has ended.
type waitingList struct {
	jobs     []int   // in the order in which they came, each once
	unplaced []int64 // the demand that each job has yet to place
}

// newWaitingList returns an empty list for the jobs from 0 to jobs-1.
func newWaitingList(jobs int) waitingList { return waitingList{unplaced: make([]int64, jobs)} }

// add has a further amount of a job wait.
func (w *waitingList) add(job int, amount int64) {
	if w.unplaced[job] == 0 {
		w.jobs = append(w.jobs, job)
	}
	w.unplaced[job] += amount
}

// takeAll empties the list and returns its jobs, which are valid until the next add. The
// caller lowers their unplaced demand as it places them.
func (w *waitingList) takeAll() []int {
	jobs := w.jobs
	w.jobs = w.jobs[:0]
	return jobs
}
