package memory

import "testing"

func TestFits(t *testing.T) {
	if _, ok := Fits(1 << 20); !ok {
		t.Error("a megabyte does not fit")
	}
	if Available() == unknown {
		t.Skip("this platform reports no limit")
	}
	if available, ok := Fits(1 << 59); ok || available <= 0 {
		t.Errorf("got %d, %v for half an exabyte", available, ok)
	}
}

func TestToGrow(t *testing.T) {
	s := make([]int64, 90, 100)
	for n, want := range map[int]int64{10: 0, 30: 8 * 150, 910: 8 * 1000} {
		if got := ToGrow(s, n); got != want {
			t.Errorf("%d more: got %d, want %d", n, got, want)
		}
	}
}

func TestFormat(t *testing.T) {
	for bytes, want := range map[int64]string{0: "0 MB", 4100: "5 kB", 640_400_000: "640 MB", 999_600_000: "1.0 GB", 12_460_000_000: "12.5 GB"} {
		if got := Format(bytes); got != want {
			t.Errorf("%d: got %s, want %s", bytes, got, want)
		}
	}
}
