// Package acceptance has the tests that use the library only as a caller does, or through package instrument: the
// comparisons with exhaustive search and with other solvers, the fuzz targets, the standards of quality, the checks on
// how work grows with size, and the benchmarks. It has no other code.
package acceptance
