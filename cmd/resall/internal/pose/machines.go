package pose

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/resall/resall"
	"github.com/resall/resall/cmd/resall/internal/read"
)

// A fleet gathers the machine types of a price list.
type fleet struct {
	index map[string]int // of each type, by its [NameKey]
	first []read.Offer   // of each type
}

// joinMachineType puts the resources of an offer, from the index first on, into the type that it names.
func (m *Model) joinMachineType(f *fleet, list *read.PriceList, offer read.Offer, first int) error {
	if len(m.Jobs) == 0 || m.Period > 0 {
		return list.Fault(offer, "machine", "machines are planned for jobs as they are, "+
			"and not with -on-demand, -period or -ahead; without this column, their capacity is pooled")
	}
	at, known := f.index[NameKey(offer.Machine)]
	if !known {
		at = len(f.first)
		f.index[NameKey(offer.Machine)], f.first = at, append(f.first, offer)
		m.MachineTypes = append(m.MachineTypes, resall.MachineType{ID: offer.Machine})
	}
	switch like := f.first[at]; {
	case offer.Machine == "":
		return list.Fault(offer, "machine", "it is empty")
	case offer.Capacity != like.Capacity || offer.Choice != like.Choice || !slices.Equal(offer.Has, like.Has):
		reason := fmt.Sprintf("it has another capacity, dimension or pool in the offer %.40q", like.ID)
		return list.Fault(offer, "machine", reason)
	}
	for resource := first; resource < len(m.Resources); resource++ {
		m.MachineTypes[at].Resources = append(m.MachineTypes[at].Resources, resource)
	}
	return nil
}

// addDimensions gives a model what its jobs need and its machine types have, in whole numbers. Where a millionth of
// the unit is not fine enough for that, needs are rounded up and machines down.
func (m *Model) addDimensions(f *fleet, list *read.PriceList) error {
	const (
		finest   = 1e6  // parts of the unit
		rounding = 1e-9 // the share of an amount that is put down to the arithmetic
	)
	for i, dimension := range list.Dimensions {
		var amounts []float64
		for _, job := range m.details {
			amounts = append(amounts, job.Needs[i])
		}
		for _, offer := range f.first {
			amounts = append(amounts, offer.Has[i])
		}
		scale, sum := 1.0, 0.0
		isPart := func(v float64) bool { return math.Abs(v*scale-math.Round(v*scale)) > min(rounding*v*scale, 0.01) }
		for scale < finest && slices.ContainsFunc(amounts, isPart) {
			scale *= 10
		}
		d := resall.Dimension{ID: dimension.Name}
		for at, v := range amounts {
			sum += v * scale
			switch {
			case sum > float64(resall.MaxAmount)/2:
				return list.Faultf("the amounts of %s are too great; write them in a larger unit", d.ID)
			case !isPart(v):
				v = math.Round(v * scale)
			case at < len(m.Jobs):
				v = math.Ceil(v * scale)
			default:
				v = math.Floor(v * scale)
			}
			d.Jobs = append(d.Jobs, int64(v))
		}
		d.Jobs, d.Types = slices.Clip(d.Jobs[:len(m.Jobs)]), d.Jobs[len(m.Jobs):]
		m.Dimensions = append(m.Dimensions, d)
	}
	return nil
}

// DimensionName returns what the user calls a dimension. The index -1 stands for the capacity.
func (m *Model) DimensionName(dimension int) string {
	if dimension < 0 {
		return "capacity"
	}
	return cmp.Or(m.Dimensions[dimension].ID, fmt.Sprint("dimension ", dimension))
}
