package pose

import (
	"context"

	"github.com/resall/resall"
)

// A Goal is a kind of question.
type Goal int

// The goals.
const (
	ServeAll      Goal = iota // serve everything, or weigh the penalties if the jobs have them
	ServeShare                // serve a share of the jobs or of the demand
	ServeTenants              // serve nothing but the shares of the tenants
	PayOnDemand               // pay by the unit and the hour for what is not covered
	SpendBudget               // serve as much as a sum pays for
	TraceFrontier             // price each of several shares
)

// A Question is what the user wants to know. Of the first four figures, only that of its goal is set.
type Question struct {
	Goal   Goal
	Share  float64   // for ServeShare
	Price  float64   // for PayOnDemand: the price of one of the user's units for an hour
	Budget float64   // for SpendBudget
	Shares []float64 // for TraceFrontier

	// Tenants holds the share of each tenant by its [NameKey], and perhaps that of [Others]. They hold beside
	// any goal that asks for a share.
	Tenants map[string]float64
	ByHours bool // whether Share and Tenants weigh each job by its demand and its length
}

// asksForShare reports whether the question lets a part of the demand go unserved.
func (q Question) asksForShare() bool { return q.Goal != ServeAll && q.Goal != PayOnDemand }

// A Result is a plan, with the model that it is a plan for.
type Result struct {
	Model
	Plan  resall.Solution
	Asked float64 // the share that was asked for, on a frontier
}

// Solve answers the question with one result, or with one for each share of a frontier.
func (m *Model) Solve(ctx context.Context, opts ...resall.Option) (results []Result, err error) {
	r, q := Result{Model: *m}, m.Question
	switch q.Goal {
	case TraceFrontier:
		plans, err := m.Frontier(ctx, q.Shares, opts...)
		for i, plan := range plans {
			r.Plan, r.Asked = plan, q.Shares[i]
			r.Problem = m.AtShare(r.Asked)
			results = append(results, r)
		}
		return results, err
	case SpendBudget:
		r.Problem = m.AtShare(0)
		r.Plan, err = m.SolveBudget(ctx, q.Budget, opts...)
		return []Result{r}, err
	case ServeShare, ServeTenants:
		if q.ByHours && len(m.Jobs) > 0 {
			q.Share = 0 // A service level holds it.
		}
		r.Problem = m.AtShare(q.Share)
	}
	r.Plan, err = resall.Solve(ctx, r.Problem, opts...)
	return []Result{r}, err
}
