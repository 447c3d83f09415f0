package memory

import (
	"errors"
	"math"
	"testing"
)

func TestALargeMachineIsRefusedOnlyWhatCannotFit(t *testing.T) {
	for estimate, want := range map[int64]int64{3 << 30: 3 << 30, 12 << 30: 4 << 30, 60 << 30: 10 << 30} {
		if got := roomFor(estimate); got != want {
			t.Errorf("an estimate of %d asks for %d, want %d", estimate, got, want)
		}
	}
}

func TestALimitHoldsAllStagesTogether(t *testing.T) {
	a := NewAccount(10e6)
	if err := a.Add(4e6); err != nil || a.Spare() != 6e6 {
		t.Fatalf("%d bytes are spare: %v", a.Spare(), err)
	}
	for range 2 { // A search gives its memory back.
		if tables, err := a.Search(5e6, 100e6); tables != 1e6 || err != nil {
			t.Errorf("the tables get %d bytes: %v", tables, err)
		}
	}
	var short *Shortage
	if err := a.Add(8e6); !errors.As(err, &short) || err.Error() != "12 MB of memory, and the limit is 10 MB" {
		t.Errorf("got %v", err)
	}
}

func TestNoLimitOverrulesTheMachine(t *testing.T) {
	if err := NewAccount(math.MaxInt64).Add(1 << 60); err != nil {
		t.Error(err)
	}
	if err := NewAccount(0).Add(1 << 60); (err == nil) != (Available() == unknown) {
		t.Errorf("got %v with %d bytes available", err, Available())
	}
}
