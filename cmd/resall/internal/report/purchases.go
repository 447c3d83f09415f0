package report

import (
	"cmp"
	"slices"

	"github.com/resall/resall"
	"github.com/resall/resall/cmd/resall/internal/read"
)

// A purchase is one of a Solution's, in the user's names and times.
type purchase struct {
	resall.Purchase
	Name        string  `json:"name"`
	From        string  `json:"from"`
	To          string  `json:"to"`
	Cost        float64 `json:"cost"`
	Utilisation float64 `json:"utilisation"`
	Commitment  float64 `json:"commitment,omitempty"` // the money an hour, for an offer with a discount
}

// named returns the purchases in the Solution's order.
func (r result) named() []purchase {
	all := make([]purchase, len(r.Plan.Purchases))
	for i, b := range r.Plan.Purchases {
		res := r.Resources[b.Resource]
		all[i] = purchase{
			Purchase:    b,
			Name:        r.ResourceName(b.Resource),
			From:        r.Axis.Text(res.Start, true),
			To:          r.Axis.Text(res.End, true),
			Cost:        float64(b.Copies) * res.Cost,
			Utilisation: r.usage.PurchaseUtilisation[i],
		}
		if r.Spending {
			all[i].Commitment = float64(b.Copies) / (1 / read.Cent)
		}
	}
	return all
}

// listed returns the purchases in order of time.
func (r result) listed() []purchase {
	all := r.named()
	slices.SortStableFunc(all, func(a, b purchase) int {
		return cmp.Compare(r.Resources[a.Resource].Start, r.Resources[b.Resource].Start)
	})
	return all
}
