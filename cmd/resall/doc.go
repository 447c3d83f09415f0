// Resall finds the cheapest capacity to buy, from a file of jobs or of demand and a price list.
//
//	resall plan (-jobs FILE... | -demand FILE...) -prices FILE [flags]
//	resall plan [flags] problem.json
//
// "resall plan -h" lists the flags, and docs/command.md describes the files. Samples are in the folder samples.
//
// The exit status is 0 with a plan, also after Ctrl-C or a time limit; 2 for a command line or a file that is not
// valid; 3 if no plan exists; and 1 for anything else, such as a search that was stopped before it had a plan.
//
// This package holds the flags and the wiring. The work is done by three packages beneath it, each of which gets the
// options that it needs: read reads the files, pose makes a problem of them and solves it, and report writes the
// results.
package main
