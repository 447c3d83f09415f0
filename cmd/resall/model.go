package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/resall/resall"
	"github.com/resall/resall/cmd/resall/internal/pose"
	"github.com/resall/resall/cmd/resall/internal/read"
	"github.com/resall/resall/cmd/resall/internal/report"
)

// readModel reads the files, says what it has read and is about to build, and builds that.
func readModel(ctx context.Context, o *options, c console) (pose.Model, error) {
	var (
		account read.Account
		model   pose.Model
		prices  *read.PriceList // nil for a problem in JSON
	)
	status := newStatusLine(c)
	files := read.NewReader(o.reading(c.in, status.show), &account)
	err := interruptibly(ctx, func() (err error) {
		if o.problem != "" {
			model, err = readProblem(files, o, &account)
		} else {
			model, prices, err = readTables(files, o, &account)
		}
		return err
	})
	status.close()
	if errors.Is(err, errInterrupted) {
		return pose.Model{}, err
	}
	c.printAccount(&account)
	if err == nil {
		err = interruptibly(ctx, func() error {
			if prices == nil {
				return nil
			}
			return model.AddOffers(prices)
		})
	}
	if err != nil {
		return pose.Model{}, err
	}
	return model, nil
}

// readTables returns the model of the jobs or the demand, and the price list whose offers it is still to get.
func readTables(files *read.Reader, o *options, account *read.Account) (pose.Model, *read.PriceList, error) {
	demand, err := files.Demand()
	if err != nil {
		return pose.Model{}, nil, err
	}
	report.AdviseOnDemand(demand, o.fold != "")
	model, err := pose.New(demand, o.posing())
	if err != nil {
		return pose.Model{}, nil, err
	}
	prices, err := files.Prices()
	if err != nil {
		return pose.Model{}, nil, err
	}
	report.DescribeOffers(prices, demand)
	report.AdviseOnPrices(prices, demand, model.Question)
	account.Say("building", report.DescribeSize(&model, prices.Starts()))
	return model, prices, nil
}

// readProblem returns the model of a problem in JSON.
func readProblem(files *read.Reader, o *options, account *read.Account) (pose.Model, error) {
	problem, err := files.Problem(o.problem)
	if err != nil {
		return pose.Model{}, err
	}
	if problem.Kind == resall.Metered && o.serve.given {
		return pose.Model{}, usageError("-serve does not go with a metered problem, all of whose demand is served")
	}
	model := pose.FromProblem(problem, o.question())
	account.Say("read", fmt.Sprintf("%s: a problem of the kind %s", o.problem, problem.Kind))
	account.Say("solving", report.DescribeSize(&model, int64(len(problem.Resources))))
	return model, nil
}
