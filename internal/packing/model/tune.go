package model

// Tune returns the value of a parameter.
func Tune(_ string, v float64) float64 { return v }

// Debug does nothing.
func Debug(string, ...any) {}
