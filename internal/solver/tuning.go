package solver

import (
	"cmp"

	"github.com/resall/resall/internal/decomp"
)

// The constants of the schedule. Where no other reason is given, they were set on the
// benchmarks of docs/performance.md.

// The work that an effort of 1 buys: see quota. Two cores do about 450 million units a second.
const (
	// It rises steeply with the columns between these two figures, since more work may
	// still bring the proof of a small problem,
	leastQuota, kneeQuota, steepQuota = 80e6, 410e6, 390_000
	// and by this much for every column: of a plain flow, more if it takes dives, and of any other problem.
	columnQuota, diveQuota, longQuota = 6650, 3400, 28_000
	// A plain flow gets no less than this for each, however large.
	largeQuota = 9300
	// The first part counts so many times for a general problem, whose pivots take several times the work.
	generalQuota = 2.6
	// Up to tinyColumns, only ties between prices can hold up a proof, and it is worth this much.
	tinyColumns, tinyQuota = 16, 640e6
	// smallColumns is the size up to which branch and bound may well finish.
	smallColumns = 300
)

// The first phase.
const (
	// The relaxation may take one part in relaxParts of the quota, and the dives and plunges on it
	// one in so many, which leaves the rounds their share.
	relaxParts, flowDiveParts, plungeParts = 3, 2, 4
	// The first stride of the multiplier search is short from the last solve's multiplier,
	// longer from a guess, and shortest when it only refines.
	inheritedStride, guessedStride, refiningStride = 1.2, 1.4, 1.01
	// rootTolerance is the relative error allowed in the first bound. A plan within
	// refiningGap of it may be optimal, which takes the exact multiplier to show.
	rootTolerance, refiningGap = 1e-4, 20 * rootTolerance
	// A large problem with a portion of the work is allowed up to this error.
	loosestTolerance = 25 * rootTolerance
	// A problem relaxed in less than the first figure is often finished in the second.
	quickRelax, quickFinish = 100_000, 1_000_000
	// A first rounding within quickGap is often a few small changes from a good plan. So many rounds of windows, with
	// this work for each column, find those before anything larger is begun.
	quickGap, quickRounds, quickWork = 0.04, 2, 300
	// From so many regions on, the relaxation is first solved in blocks.
	blockedRegions = 3
	// A plunge rounds one in so many of the fractions at a step.
	quickPace, carefulPace = 2, 12
	// rowsQuota is the work for the enumeration on a few rows, which is about half a second.
	rowsQuota = 200e6
)

// Long columns.
const (
	// Columns of aggregatedRows on average save more by aggregation than it costs, unless more
	// than mostShort shorter ones bring most rows back as nodes.
	aggregatedRows, mostShort = 16, 2000
	// Spanning columns are searched on their own if no other resource has more than one part in
	// spanningRatio of the rows.
	spanningRatio = 8
	// The search on their supply takes leastCuts relaxations even without effort, since the
	// first bound needs about so many.
	leastCuts = 12
	// Each supply that may be the best gets leafEffort before the best is chosen. Another is tried
	// only if its bound leaves room for leafMargin of the gap that the first one had.
	leafEffort, leafMargin = 0.1, 0.5
	// leavesShare of the quota goes to that, so that the best has the rest.
	leavesShare = 0.7
	// The decomposition usually refutes this share of the fleet sizes that lie between the
	// relaxation's and the rounded plan's, within this effort.
	refutedShare, refutingEffort = 0.65, 0.4
	// refutingTries get near enough to the largest such size.
	refutingTries = 3
	// Every so many probes of a fleet's size, one is a bisection.
	bisectEvery = 6
	// Long columns need staging only if they span this multiple of LongRows among the rows that the flow takes in.
	activeRows = 1.5
	// A staged flow is no more exact than this, so neither is its multiplier.
	stagedTolerance = 1e-3
	// A side row makes every pivot of the simplex method meet all its columns. So up to mostPricedLinks are
	// priced beside long columns, and in any problem of pricedRows times the rows of a long column.
	mostPricedLinks, pricedRows = 12, 3
	// pricedTolerance is the relative error allowed in the bound then.
	pricedTolerance = 2e-5
)

// Reductions.
const (
	// The floor is this share of a multiplier that is only a guess, and of one from a relaxation.
	guessedFloor, usualFloor = 0.5, 0.75
	// It is kept while it is between these shares.
	lowestFloor, highestFloor = 0.5, 0.9
	// So many columns show how many would go.
	reductionSample = 2000
)

// When to stop.
const (
	// Progress is a gain of this share of the cost.
	progress = 5e-4
	// boundWorth discounts a gain in the bound: only a cheaper plan saves money.
	boundWorth = 0.25
	// From wideGap up, the search goes on without progress for the most patience, a share
	// of its work, and below that gap for proportionally less, down to the least.
	wideGap, mostPatience, leastPatience = 0.01, 0.4, 0.05
	// Where all that matters is one cost, progress is to come this share of the way to it, from
	// either side, and patience is at most the second figure.
	targetProgress, targetPatience = 0.3, 0.2
	// A gap that stays beyond the first figure earns more work, twice as much at the second.
	stubbornGap, doublingGap = 0.03, 0.09
	// It earns at most so many quotas, and more on a large problem, which has little for each column.
	mostStubborn, largeStubborn = 2, 3
)

// Rounds.
const (
	// rounds in the quota: enough to share it out, and each long enough to pay for its merge.
	rounds = 40
	// roundWork, for each column, is the least that does that.
	roundWork = 700
	// width is the number of tasks in a round of a small problem, and so the most workers
	// that it can use. Large problems have more.
	width = 4
	// A window seldom frees all that matters under a resource over which windowReach columns start.
	windowReach = 1500
	// rewardShares go by reward, beside the priors.
	rewardShares = 3
	// idleRound is what a round that does nothing is charged, as a share of a usual one,
	// so that it is not chosen for ever.
	idleRound = 0.05
	// The searches' multiplier follows the crossover, within this factor of the bound's.
	multiplierDrift = 1.15
	// multiplierSpread is the greatest factor between one search's multiplier and the solver's.
	multiplierSpread = 1.1
	// In a problem of several regions no one purchase moves the multiplier much, and the two are less.
	largeDrift, largeSpread = 1.03, 1.05
	// Unused weight adds this multiple of its worth, as a share of the cost, to the drift downwards. One round then spends it.
	spendingDrift = 6
)

// The priors: each operator's share of the work before it has earned any.
const (
	windowPrior   = 1   // the unit
	flowDivePrior = 0.5 // from one region up, whose edges the first dives could not move
	rebuildPrior  = 4   // it alone moves the columns of a general problem
	divePrior     = 2   // it alone reconsiders a long lease
	// Branch and bound pays where about fewRows bind, or fewer: the relaxation then has as
	// few fractions. When a proof is asked for and the quota is spent, nothing else helps.
	branchPrior, provingPrior, fewRows = 12, 64, 50
	// It has that prior on a mountain too, but beyond this gap it soon gives way to the windows.
	mountainGap = 0.055
	// On a general problem without a decomposition it alone raises the bound, where up to about countingRows bind.
	countingPrior, countingRows = 1.5, 100
	// Up to so many rows that bind, the simplex method solves a node sooner than the flow.
	factorisedRows = 100
	// The ascent pays where more rows bind, and keeps leastAscent of its prior where few
	// do. After its urgent visits it gains slowly.
	ascentPrior, leastAscent, lateAscentPrior = 6, 0.1, 0.3
	// Under the first gap a decomposition is not worth building, and from the second it is urgent.
	narrowGap, urgentGap = 0.002, 0.02
)

// The ascent on the decomposition.
const (
	// A tree starts with startPasses, after which it gains slowly. A visit is about the work of visitPasses.
	startPasses, visitPasses = 6, 8
	// One that is not kept goes on to passingPasses, as far as the work allows, if the gap is urgent.
	passingPasses = 24
	// To build a tree is about the work of buildPasses, which a portion of a solve spends only on a wide gap.
	buildPasses = 3
	// The first urgentVisits gain most. After readyVisits, the start included, the min-marginals are worth rounding.
	urgentVisits, readyVisits = 4, 2
	// Smoothing costs this multiple of the relaxation's gap. More lets costs move further, and less makes the bound tighter.
	smoothing = 0.08
	// The shares of the quota for a decomposition that is kept, and for one that gives
	// only a bound.
	keptShare, passingShare = 0.4, 0.39
	// A decomposition from another solve is reused if its multiplier was within this
	// factor, when so many visits catch up.
	reuseFactor, reuseVisits = 1.4, 2
)

// A Part is a part of the search that tests can switch off.
type Part uint

// The parts.
const (
	Branching Part = 1 << iota
	Ascent
	Windows
	TreeDives
	FlowDives
	LongColumns
	Plunges
	Rebuilds
	Reductions
)

// Tuning holds the settings that only tests change. The zero value is the default.
type Tuning struct {
	Without       Part
	LongRows      int // from which a column is long
	RegionColumns int // the most columns in a region, about
	// A problem of ReducedColumns or more is reduced if that takes away LeastReduction of them.
	ReducedColumns int
	LeastReduction float64
	decomp.Sizes
}

func (t Tuning) withDefaults() Tuning {
	const (
		longRows       = 4096      // up to which the cycles through a column cost the simplex less than staging does
		reducedColumns = 1000      // below which a proof is likely, and that takes all columns
		leastReduction = 0.2       // which pays for a second copy of the problem
		regionColumns  = 30_000    // which a core keeps in its cache
		blockColumns   = 16_000    // enough that few cross a block's edges
		blockEntries   = 1_800_000 // which is 14 MB of tables for each worker
	)
	t.LongRows, t.RegionColumns = cmp.Or(t.LongRows, longRows), cmp.Or(t.RegionColumns, regionColumns)
	t.ReducedColumns, t.LeastReduction = cmp.Or(t.ReducedColumns, reducedColumns), cmp.Or(t.LeastReduction, leastReduction)
	t.BlockColumns, t.BlockEntries = cmp.Or(t.BlockColumns, blockColumns), cmp.Or(t.BlockEntries, blockEntries)
	return t
}

func (s *Solver) uses(p Part) bool { return s.opts.Tuning.Without&p == 0 }
