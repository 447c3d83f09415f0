package report

import (
	"encoding/json"
	"io"

	"github.com/resall/resall"
)

func writeJSON(w io.Writer, results []result, frontier bool) error {
	if !frontier {
		return json.NewEncoder(w).Encode(results[0].document())
	}
	points := make([]document, len(results))
	for i, r := range results {
		points[i] = r.document()
		points[i].Share = &r.Asked
	}
	return json.NewEncoder(w).Encode(map[string][]document{"frontier": points})
}

// A document has the keys of a Solution, and more.
type document struct {
	Share *float64 `json:"share,omitempty"`
	resall.Solution
	Purchases    []purchase  `json:"purchases"`
	Uncovered    []shortfall `json:"uncovered,omitempty"`
	DroppedIDs   []string    `json:"dropped_ids,omitempty"`
	Gap          float64     `json:"gap"`
	Coverage     float64     `json:"coverage"`
	Utilisation  float64     `json:"utilisation"`
	OnDemandCost float64     `json:"on_demand_cost,omitempty"`
	Saving       float64     `json:"saving,omitempty"`

	Machines      []machine     `json:"machines,omitempty"`
	Dimensions    []dimension   `json:"dimensions,omitempty"`
	Tenants       []tenantShare `json:"tenants,omitempty"`
	ServiceLevels []float64     `json:"service_levels,omitempty"`
	RealIntervals *backtest     `json:"real_intervals,omitempty"`
}

// A shortfall is a level of a Solution's Uncovered, in the user's times and unit.
type shortfall struct {
	Start  json.Number `json:"start"`
	End    json.Number `json:"end"`
	Demand json.Number `json:"demand"`
	From   string      `json:"from"`
	To     string      `json:"to"`
}

func (r result) document() document {
	u, a := r.usage, r.Axis
	d := document{
		Solution: r.Plan, Purchases: r.named(), DroppedIDs: r.droppedIDs(),
		Gap: r.Plan.Gap(), Coverage: u.Coverage, Utilisation: u.Utilisation,
		OnDemandCost: u.OnDemandCost, Saving: u.Saving,
		Machines: r.machines(), Dimensions: r.dimensions(),
		Tenants: r.tenantShares(), ServiceLevels: u.ServiceLevels, RealIntervals: r.backtest,
	}
	d.Served, d.Dropped = r.InFileOrder(d.Served), r.InFileOrder(d.Dropped)
	for _, l := range r.Plan.Uncovered {
		start, end := r.Stretch(l.Start, l.End)
		d.Uncovered = append(d.Uncovered, shortfall{
			Start:  json.Number(a.Number(start)),
			End:    json.Number(a.Number(end)),
			Demand: json.Number(r.Amount(l.Demand)),
			From:   a.Text(start, true),
			To:     a.Text(end, true),
		})
	}
	return d
}
