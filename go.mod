module github.com/resall/resall

go 1.24.0

require (
	github.com/google/go-cmp v0.6.0
	gonum.org/v1/gonum v0.17.0
)
