// Package resall finds the cheapest capacity to buy for jobs that run over
// intervals of time, and proves how close to optimal its answer is.
//
//	jobs := []resall.Job{{Start: 0, End: 8}, {Start: 2, End: 6}, {Start: 4, End: 20}}
//	resources := []resall.Resource{
//		{ID: "day", Start: 0, End: 24, Capacity: 1, Cost: 20},
//		{ID: "night", Start: 0, End: 8, Capacity: 2, Cost: 9},
//	}
//	plan, err := resall.SolvePartial(ctx, jobs, resources, 2) // Serve at least two jobs.
//	// The plan buys one night for 9, drops the last job, and is proven optimal.
//
// Start with one of these three, or with [the guide], which goes from a question to the call that answers it.
//
//   - [SolvePartial] serves at least k jobs.
//   - [SolvePrizeCollecting] pays a penalty for each job that it drops.
//   - [SolveMountain] serves at least k jobs that all share an instant.
//
// Every [Solution] has a valid plan and a LowerBound that no plan beats.
//
// # The model
//
// A [Job] needs some capacity. A [Resource] offers some at a price, in whole
// copies. Capacity is pooled: a job may move between resources, and a large job
// may straddle several. With a [MachineType] for each kind of machine, every job
// instead runs whole on one machine, and may need a [Dimension] such as memory too.
//
// Intervals are half-open: a job or resource is active on [Start, End), so
// back-to-back jobs do not overlap. The slots s..e of the paper cited below are
//
//	Start: s, End: e + 1
//
// Time is any int64 in any unit. Work depends on the number of intervals, never
// on their length.
//
// # Other questions
//
//   - The cheapest way to serve every job: [SolveFull].
//   - ... all or a share of a demand curve: [SolveCurve].
//   - ... when what is not covered is billed by the use: [SolveMetered].
//   - ... with lunch breaks, a repeating week or a head count: [Solve], on a [Problem] with
//     Breaks, a Period or Limits.
//   - ... with several kinds of capacity, such as GPU models or skills: [Solve], on a [Problem] with a [Pool] for each.
//   - ... with a share for each tenant, or of the work: [Solve], on a [Problem] with a [ServiceLevel] for each.
//   - ... with each job whole on one machine, with its cores, memory and GPUs: [Solve], on a [Problem] with
//     MachineTypes and Dimensions.
//   - The cost of each service level: [Frontier], [Problem.Frontier].
//   - The most that a sum of money serves: [SolveBudget], [Problem.SolveBudget].
//   - A price list or a sampled series in one call: [Problem.AddOffer], [Problem.AddCalendarOffer],
//     [Problem.AddSeries].
//   - What a plan has bought, and what runs where: [Measure], [Assign].
//   - A problem from a file: [ReadProblem], then [Solve].
//   - Tests of your own code: [Problem.Validate], [Evaluate].
//   - A second opinion: [Check], [CheckAssignment], [WriteLP].
//
// # Methods
//
// The default method, [Auto], searches for a plan near the optimum and finishes
// small problems exactly. [Paper] runs the approximation algorithms of
// Chakaravarthy, Pal, Roy and Sabharwal, "Scheduling Resources for Executing a
// Partial Set of Jobs" (FSTTCS 2012), whose layers are also exported:
// [SolveSMFC], [SolveLSPC] and [Decompose]. Where one of the paper's theorems
// applies, both methods report its Factor.
//
// # In a service
//
// Calls are safe to run concurrently, do not change their arguments, print
// nothing and leave no goroutine behind. The same input and options give the same
// plan on any number of cores. When the context ends, the best plan so far comes
// back as [Interrupted]. Errors work with [errors.Is] and [errors.As]; see
// [ErrInvalid] and those beside it, [MaxIntervals] for the limits on input, and
// [WithMemoryLimit] for the limit on memory.
//
// [the guide]: https://github.com/resall/resall/blob/main/docs/guide.md
package resall
