package tuning

import "testing"

func TestEveryTechniqueHasItsName(t *testing.T) {
	all := Techniques()
	if last := all[len(all)-1]; last != ExactRoot || last.String() != "exact root" {
		t.Errorf("the last technique is %d, %q", last, last)
	}
	if got := (LazyGaps | TreeDives).String(); got != "lazy gaps, tree dives" {
		t.Errorf("got %q", got)
	}
}

func TestDefaultsLeaveWhatIsSet(t *testing.T) {
	got := Tuning{LongRows: 7, Without: Windows}.WithDefaults()
	if got.LongRows != 7 || got.RegionColumns == 0 || got.Uses(Windows) || !got.Uses(Dives) {
		t.Errorf("got %+v", got)
	}
}
