// Package resall finds the cheapest capacity to buy for jobs that run over
// intervals of time, and proves how close to optimal its answer is.
//
// Intervals are half-open: a job or resource is active on [Start, End), so
// back-to-back jobs do not overlap. The paper's slots s..e are Start: s,
// End: e + 1. Time is any int64 in any unit, and work depends on the number of
// intervals, never on their length.
package resall
