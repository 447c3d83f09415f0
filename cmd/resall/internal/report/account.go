package report

import (
	"fmt"

	"github.com/resall/resall/cmd/resall/internal/cell"
	"github.com/resall/resall/cmd/resall/internal/phrase"
	"github.com/resall/resall/cmd/resall/internal/pose"
	"github.com/resall/resall/cmd/resall/internal/read"
	"github.com/resall/resall/cmd/resall/internal/series"
	"github.com/resall/resall/cmd/resall/internal/timeline"
)

// Facts returns the facts of an account as a table.
func Facts(account *read.Account) string {
	rows := make([][]string, len(account.Facts))
	for i, fact := range account.Facts {
		rows[i] = []string{fact.Label, fact.Text}
	}
	return aligned(rows)
}

// DescribeSize says how much demand a model has, and how many resources it has or is about to get.
func DescribeSize(m *pose.Model, resources int64) string {
	return m.DemandSize() + " and " + phrase.Counted(resources, "resource")
}

// DescribeOffers adds to the account when each offer starts, and what it comes to for a unit and an hour.
func DescribeOffers(list *read.PriceList, d *read.Demand) {
	const most = 20
	for _, offer := range list.Offers[:min(most, len(list.Offers))] {
		size := phrase.Rounded(float64(offer.Capacity) * d.Unit)
		price := rateText(offer.UnitRate(d.Unit)) + " for a unit and an hour"
		if d.Spending {
			size, price = "any sum an hour", phrase.Rounded(100*(1-offer.UnitRate(d.Unit)))+"% off list prices"
		}
		list.Say("offer", fmt.Sprintf("%s: %s for %s; %s, %s; %s", offer.ID, size, phrase.Term(offer.Length),
			phrase.Counted(offer.Starts, "start"), whenItStarts(offer, d.Axis), price))
	}
	if more := len(list.Offers) - most; more > 0 {
		list.Say("offer", fmt.Sprintf("... and %s more", phrase.Grouped(more)))
	}
}

func whenItStarts(offer read.Offer, a *timeline.Axis) string {
	if _, isWindow := cell.ReadWindow(offer.FirstCell); isWindow {
		cycle := map[int64]string{series.Day: "day", series.Week: "week"}[series.Micros(offer.Every)]
		return fmt.Sprintf("%d a %s, in the window %s", len(offer.Firsts), cycle, offer.FirstCell)
	}
	if offer.Starts > 1 {
		return fmt.Sprintf("every %s from %s", phrase.Term(offer.Every), a.Moment(offer.Firsts[0]))
	}
	return "at " + a.Moment(offer.Firsts[0])
}
