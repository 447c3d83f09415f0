// Resall-bench measures the library against mixed-integer solvers, its peers: CBC
// (Debian's coinor-cbc), HiGHS and SCIP, whichever of them are on PATH.
//
// Usage:
//
//	resall-bench race   [flags] [name ...]
//	resall-bench prove  [flags] [name ...]
//	resall-bench verify [flags] [name ...]
//	resall-bench steps  [flags] [name ...]
//	resall-bench worth  [flags] [name ...]
//
// With names, only the cases whose name contains one of them run. Each mode lists
// its flags with -h. The exit status is 1 for a fault or an error, and 2 for a
// command line that is not understood.
//
// Race, prove, steps and worth take the *.json files in the folder given by -dir, each a
// resall.Problem, or else -seeds cases of -jobs jobs from each of the seeded families
// gpu, hpc, shifts, lumpy, mountain, curve, limits, reserved, metered, fleet, burst, sizes,
// roster, tours, cycle and upfront.
//
// Only one solver runs at a time. A peer has one thread and gets both forms of
// resall.WriteLP, and the best peer and form count; a dense program over 256 MiB is
// left out. The peer's times are those of its own log, so writing the program is
// not charged to it. It is interrupted if it overruns -limit, and killed if that
// fails. Every final plan of either side goes through resall.Check.
//
// # Race
//
// Race reports each side's time to come within 1% of the best plan that any side
// found: the library's with default settings, on one worker and on all, and the
// peer's. A ratio is the peer's time over the library's. A peer that never got there
// has a time, and a ratio, of "more than", shown as ">"; so has any median that
// rests on one. If the library never got there, its ratio is 0.
//
// Stopping a peer once it is within 1% of the library's cost would flatter the
// library, since a cheaper plan that the peer was yet to find would move the target.
// So by default a peer is stopped only once it is within 1% of the library's lower
// bound, and only if the library's times hold for every target down to that bound.
// The flag -quick stops it at the library's cost regardless, for trial runs.
//
// # Prove
//
// Prove reports each side's time to a proof of optimality, the library's with a
// target gap of 0, and the medians.
//
// # Verify
//
// Verify draws -count mid-sized problems of every kind, some with copy limits,
// required jobs, unequal demands, a period, breaks, limits, pools, and prices scaled by 1e-12 to 1e12. It solves each
// with default settings and with little effort. No lower bound, final or reported on
// the way, may exceed the cost of the peer's plan; the peer's optimum may not exceed
// the library's cost; and the two must agree on whether there is a plan. A problem
// with a fault is saved as JSON in the folder given by -save.
//
// # Steps
//
// Steps needs no peer. It solves each case with default settings, and prints a row for each step of the solver on each
// form of the problem: the relaxation that was chosen for the form, how often the step ran, its work in millions of
// units, and by how much it lowered the form's cost and raised its bound. docs/algorithms.md explains the names.
//
// # Worth
//
// Worth needs no peer. It solves each case with the whole solver, and then once without each technique of package
// tuning, all at the effort given by -effort. By default there are three seeds of each family. A row for each technique
// gives the mean and the worst loss over the cases, in percent: the rise in cost and the fall in the bound, both as
// shares of the whole solver's cost, and the rise in counted work. A negative figure is a gain. "Changed" counts the
// cases on which the technique made any difference, and "cut" those that without it found no plan or reached -limit,
// which are left out of its figures. Work is counted and not timed, so the table is the same on a busy machine.
package main
