package memory

import (
	"fmt"
	"runtime"
)

// An Account adds up what one call is estimated to need, and compares that with what the call may take. Each stage of
// the call adds its part once its size is known and before it is allocated. The zero Account may take what the process
// can have.
type Account struct {
	need  int64
	room  int64 // the caller's limit, or what the process could have when that was last read
	given bool  // room is the caller's limit
}

// NewAccount returns an account with a limit in bytes, or one that asks the system if the limit is 0.
func NewAccount(limit int64) *Account { return &Account{room: limit, given: limit > 0} }

// A Shortage is the error for a need that does not fit.
type Shortage struct {
	Need, Available int64
	Limited         bool // Available is the caller's limit
}

// Error gives both amounts.
func (s *Shortage) Error() string {
	if s.Limited {
		return fmt.Sprintf("%s of memory, and the limit is %s", Format(s.Need), Format(s.Available))
	}
	return fmt.Sprintf("%s of memory, and %s is available", Format(s.Need), Format(s.Available))
}

// Add counts bytes that the call keeps until it ends. The error is a [*Shortage].
func (a *Account) Add(bytes int64) error {
	a.need += bytes
	return a.check(a.need)
}

// Spare returns what the caller's limit leaves beyond the need so far. It is 0 if there is no such limit.
func (a *Account) Spare() int64 {
	if !a.given {
		return 0
	}
	return max(a.room-a.need, 1)
}

// Search checks that there is room for a search, which gives its memory back when it ends. The search takes a fixed
// number of bytes, and tables that it can thin. It returns the bytes that the tables may have.
//
// Only a caller's limit thins them, since a plan must not depend on the state of the machine. The error is a
// [*Shortage].
func (a *Account) Search(fixed, tables int64) (int64, error) {
	if !a.given {
		return unknown, a.check(a.need + fixed + tables)
	}
	return a.room - a.need - fixed, a.check(a.need + fixed)
}

func (a *Account) check(need int64) error {
	asked := need
	if !a.given {
		asked = roomFor(need)
		a.refresh(asked)
	}
	if asked <= a.room {
		return nil
	}
	return &Shortage{Need: need, Available: a.room, Limited: a.given}
}

// refresh reads the room of the process if what is known of it is less than a need. It collects the garbage before
// it settles for too little.
func (a *Account) refresh(need int64) {
	a.room = max(a.room, small)
	if a.room < need {
		a.room = max(a.room, Available())
	}
	if a.room < need {
		runtime.GC()
		a.room = max(a.room, Available())
	}
}

// roomFor returns the memory that the process must be able to have for a call with a given estimate. A small process
// must have room for all of it, so that it does not run out. A large one must have room only for the thriftiest
// problem of that size, so that it is not refused one that it could solve.
func roomFor(estimate int64) int64 {
	const (
		spread       = 6       // An estimate has been up to six times the need.
		smallProcess = 4 << 30 // An estimate of up to 4 GiB must fit in full.
	)
	return max(min(estimate, smallProcess), estimate/spread)
}
