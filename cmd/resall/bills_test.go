package main

import (
	"strings"
	"testing"
	"time"
)

// Of this bill, 48 hours of a day and 2 of its hour from 08:00 are left to commit to.
const bill = `ListCost,ChargeCategory,ChargeClass,ChargePeriodEnd,ChargePeriodStart,CommitmentDiscountStatus,PricingCategory,ConsumedQuantity,ConsumedUnit,ServiceName,Tags
4.8,Usage,,2025-06-03T00:00:00Z,2025-06-02T00:00:00Z,,Standard,48,Hours,Compute,"{""team"": ""a,b""}"
0.3,Usage,,2025-06-02T09:00:00Z,2025-06-02T08:00:00Z,,Standard,3,Hours,Compute,NULL
-0.1,Usage,,2025-06-02T09:00:00Z,2025-06-02T08:00:00Z,,Standard,-1,Hours,Compute,NULL
0.7,Usage,,2025-06-02T09:00:00Z,2025-06-02T08:00:00Z,Used,Committed,7,Hours,Compute,NULL
0.9,Usage,,2025-06-02T09:00:00Z,2025-06-02T08:00:00Z,,Dynamic,9,Hours,Compute,NULL
0.4,Usage,Correction,2025-05-02T09:00:00Z,2025-05-02T08:00:00Z,,Standard,4,Hours,Compute,NULL
0.5,Usage,,2025-06-02T10:00:00Z,2025-06-02T09:00:00Z,Unused,Committed,5,Hours,Compute,NULL
900,Purchase,,2026-06-01T00:00:00Z,2025-06-01T00:00:00Z,,Standard,1,Units,Compute,NULL
7,Tax,,2025-07-01T00:00:00Z,2025-06-01T00:00:00Z,,,,,Compute,NULL
`

func TestFOCUS(t *testing.T) {
	const (
		storage = "1,Usage,,2025-06-03T00:00:00Z,2025-06-02T00:00:00Z,,Standard,90,GB,Storage,NULL\n"
		short   = "ChargeCategory,ChargePeriodStart,ChargePeriodEnd,ConsumedQuantity,ConsumedUnit,SkuId,ListUnitPrice,PricingCategory\n"
	)
	checkExamples(t, "-demand", []example{
		{name: "usage", data: bill, cost: 50, says: "3 of 9 rows used (1 subtracted as a correction); left out 2 not of usage, " +
			"1 of corrections to earlier periods, 1 of unused commitments, 1 already committed, 1 of spot usage"},
		{name: "the flag changes nothing", data: bill, flags: "-unit-hours", cost: 50},
		{name: "blocks of days", data: strings.ReplaceAll(bill, "Hours", "10 Core-Days"), cost: 50 * 240},
		{name: "display names", data: strings.ReplaceAll(bill, "ChargePeriod", "Charge Period "), cost: 50},
		{name: "saved by a spreadsheet", data: "ChargePeriodStart;ChargePeriodEnd;ConsumedQuantity\n2025-06-02;2025-06-03;1.200\n", refusal: "-decimal"},
		{name: "one unit of time", data: bill + storage, cost: 50, says: "1 not in a unit of time"},
		{name: "two", data: bill + strings.Replace(storage, "GB", "GB-Months", 1), refusal: `"Hours", "GB-Months"; pick one as in -where 'ConsumedUnit=Hours'`},
		{name: "none", data: bill + storage, flags: "-where ConsumedUnit=GB", refusal: "-unit-hours"},
		{name: "bits and bytes", data: short + "Usage,2025-06-02,2025-06-03,1,Mb-Days\nUsage,2025-06-02,2025-06-03,1,MB-Days\n", refusal: "several units"},
		{name: "months of the calendar", data: short + "Usage,2024-02-01,2024-02-02,1,TB-Months\n", prices: byTheDay, cost: 29},
		{name: "several services", data: strings.Replace(bill, "Compute", "Database", 1), cost: 50, notice: "-where 'ServiceName=Database'"},
		{name: "SKUs at two prices", data: short + "Usage,2025-06-02,2025-06-03,24,Hours,s,0.1\nUsage,2025-06-02,2025-06-03,24,Hours,l,0.4\n", cost: 48, notice: "-where 'SkuId=s'"},
		{name: "SKUs at one price", data: short + "Usage,2025-06-02,2025-06-03,24,Hours,s,0.1\nUsage,2025-06-02,2025-06-03,24,Hours,t,0.10\n", cost: 48},
		{name: "SKUs in pools that the prices lack", data: strings.Replace(short, "PricingCategory", "pool", 1) + "Usage,2025-06-02,2025-06-03,24,Hours,s,0.1,a\nUsage,2025-06-02,2025-06-03,24,Hours,l,0.4,b\n", cost: 48, notice: "-where 'SkuId=s'"},
		{name: "a SKU without a price", data: short + "Usage,2025-06-02,2025-06-03,24,Hours,s,0.1\nUsage,2025-06-02,2025-06-03,24,Hours,l,\n", cost: 48, notice: "SkuId"},
		{name: "no category", data: strings.Replace(bill, "ChargeCategory", "x", 1), cost: 50, notice: "without ChargeCategory"},
		{name: "no unit", data: strings.Replace(bill, "ConsumedUnit", "x", 1), cost: 50, notice: "without ConsumedUnit"},
		{name: "only the commitment's ID", data: strings.NewReplacer("DiscountStatus", "DiscountId", "PricingCategory", "x").Replace(bill), cost: 59},
		{name: "no ends", data: "ChargePeriodStart,ChargeCategory,ConsumedQuantity,ConsumedUnit\n2025-06-02,Usage,24,Hours\n2025-06-03,Usage,48,Hours\n2025-06-03,Purchase,9,Hours\n", cost: 72},
		{
			name: "a week that was covered", data: short + "Usage,2025-06-02,2025-06-09,168,Hours,s,1,Standard\nUsage,2025-06-09,2025-06-16,168,Hours,s,1,Committed\n",
			flags: "-period 1w -fold mean -on-demand 0.5 -unit 0.5", cost: 42, notice: "no offer is cheaper", says: "the mean of 2 periods",
		},
	})
}

func TestCostAndUsageReport(t *testing.T) {
	const (
		first  = "lineItem/LineItemType,lineItem/UsageStartDate,lineItem/UsageEndDate,lineItem/UsageType,lineItem/UsageAmount,pricing/unit,pricing/publicOnDemandCost\n"
		second = "line_item_line_item_type,line_item_usage_start_date,line_item_usage_end_date,line_item_usage_type,line_item_usage_amount,pricing_unit,pricing_public_on_demand_cost\n"
	)
	rows := strings.ReplaceAll(`Usage,DAY,BoxUsage:m5.large,72,Hrs,12
DiscountedUsage,DAY,BoxUsage:m5.large,24,Hrs,4
SavingsPlanCoveredUsage,DAY,BoxUsage:m5.large,24,Hrs,4
SavingsPlanNegation,DAY,BoxUsage:m5.large,24,Hrs,0
Usage,DAY,USW2-SpotUsage:m5.large,24,Hrs,4
Usage,DAY,UnusedBox:m5.large,24,Hrs,4
Usage,DAY,Reservation:m5.large,24,Hrs,0
Usage,DAY,USW2-DedicatedRes:m5.large,24,Hrs,0
RIFee,DAY,HeavyUsage:m5.large,720,Hrs,0
`, "DAY", "2025-06-02T00:00:00.000Z,2025-06-03T00:00:00.000Z")
	checkExamples(t, "-demand", []example{
		{name: "the first version", data: first + rows, cost: 72, says: "2 already committed, 1 of spot usage"},
		{name: "the second", data: gzipped(second + rows), cost: 72},
		{name: "two sizes", data: first + rows + strings.ReplaceAll(rows, "large", "xlarge"), cost: 144, notice: "lineItem/UsageType=BoxUsage:m5.large"},
		{name: "money for traffic", data: second + rows + "Usage,2025-06-02,2025-06-03,DataTransfer-Out-Bytes,5,GB,12\n", prices: "name,length,discount\nday,1d,20%\n", cost: 0.8 * 24, notice: "pricing_unit=Hrs"},
		{name: "pods", data: strings.Replace(first, "pricing/publicOnDemandCost", "splitLineItem/ParentResourceId", 1) + "Usage,2025-06-02,2025-06-03,BoxUsage,24,Hrs,\nUsage,2025-06-02,2025-06-03,EKS,48,vCPU-Hours,i-1\n", cost: 24},
		{name: "money", data: second + rows, prices: "name,length,discount\nday,1d,20%\n", cost: 0.8 * 12},
	})
}

func TestDiscounts(t *testing.T) {
	const day, year = "name,length,discount\nday,1d,28%\n", "name,length,discount\nyear,1y,28%\n"
	steady := regular("date,cost", 7, 24*time.Hour, always(24))
	checkExamples(t, "-demand", []example{
		// The bill has 0.20 an hour, and 0.20 more for one hour. 0.14 an hour covers 0.1944, and 0.15 would cost more.
		{name: "a bill", data: bill, prices: day, cost: 24*0.14 + 24*(0.2-0.14/0.72) + 0.2},
		{name: "a column of money", data: steady, prices: day, cost: 7 * 24 * 0.72},
		{name: "a longer term", data: steady, prices: year, cost: 365 * 24 * 0.72, says: "repeating the last 1 week"},
		{name: "two discounts", data: steady, prices: day + "week,1w,0.33\n", cost: 7 * 24 * 0.67},
		{name: "percent in the header", data: steady, prices: "name;length;Discount (%)\nday;1d;12,5\n", cost: 7 * 24 * (0.87 + 1 - 0.87/0.875)},
		{name: "a fraction under a percent sign", data: steady, prices: "name,length,discount (%)\nday,1d,0.5\n", cost: 7 * 24 * 0.5, notice: "is read as 50.00%"},
		{name: "at most some money", data: steady, prices: "name,length,discount,max\nday,1d,50%,0.25\n", cost: 7 * 24 * 0.75},
		{name: "machines at a price", data: regular("date,machines", 2, 24*time.Hour, always(5)), prices: day, flags: "-on-demand 0.2", cost: 48 * 0.72},
		{name: "a level or a sum", data: regular("date,demand", 2, 24*time.Hour, always(1)), prices: day, cost: 48 * 0.72, notice: "-unit-hours"},
		{name: "money at a price", data: bill, prices: day, flags: "-on-demand 0.1", refusal: "leave out -on-demand"},
		{name: "no share", data: steady, prices: "name,length,discount\nday,1d,28\n", refusal: "such as 28%"},
		{name: "no list cost", data: strings.Replace(bill, "ListCost", "Other", 1), prices: day, refusal: `no column "ListCost"`},
	})
	for flag, want := range map[string]string{"": "commit 0.72 an hour  year", "-json": `"commitment":0.72`, "-csv -": ",1,0.72\n"} {
		if got := planWith(t, map[string]string{"d": steady, "p": year}, "-demand d -prices p "+flag); !strings.Contains(got.out, want) {
			t.Errorf("want %q, got %+v", want, got)
		}
	}
}
