package cell

import (
	"testing"
	"time"
)

// The fast path reads what the patterns read, on every text that differs from a valid one in one character.
func TestISODatesAreReadAsAnyOther(t *testing.T) {
	zone, err := Zone("Europe/Berlin")
	if err != nil {
		t.Fatal(err)
	}
	for _, valid := range []string{"2024-02-29 23:59", "2025-10-26T02:30:00", "2025-03-30 01:30:00", "1000-12-31T20:00:09Z"} {
		for at := range valid {
			for _, b := range "0123469-: TZ." {
				text := valid[:at] + string(b) + valid[at+1:]
				got, gotErr := DayFirst.Date(text, zone)
				want, wantErr := DayFirst.anyDate(text, zone)
				if !got.Equal(want.Time) || got.Again != want.Again || got.Offset != want.Offset || (gotErr == nil) != (wantErr == nil) {
					t.Errorf("%q: got %v, %v; want %v, %v", text, got, gotErr, want, wantErr)
				}
			}
		}
	}
	got, err := DayFirst.Date("2024-02-29T23:59:00Z", zone)
	if err != nil || !got.Equal(time.Date(2024, 2, 29, 23, 59, 0, 0, time.UTC)) {
		t.Errorf("got %v, %v", got, err)
	}
}
