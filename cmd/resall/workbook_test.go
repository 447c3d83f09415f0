package main

import (
	"strings"
	"testing"
)

// workbookOf returns a workbook of one sheet. Its style 1 is a date, 2 a time of day, and 3 a duration.
func workbookOf(calculation, sheet string) string {
	return zipped(map[string]string{
		"xl/workbook.xml": `<workbook xmlns:r="r"><sheets><sheet name="S" r:id="a"/></sheets>` + calculation + `</workbook>`,
		"xl/_rels/workbook.xml.rels": `<Relationships><Relationship Id="a" Target="/xl/s.xml"/>` +
			`<Relationship Id="b" Type="x/styles" Target="styles.xml"/></Relationships>`,
		"xl/styles.xml": `<styleSheet><numFmts><numFmt numFmtId="170" formatCode="[h]:mm"/></numFmts>` +
			`<cellXfs><xf/><xf numFmtId="14"/><xf numFmtId="20"/><xf numFmtId="170"/></cellXfs></styleSheet>`,
		"xl/s.xml": "<worksheet>" + sheet + "</worksheet>",
	})
}

// rowOf returns a row of some cells, each of which is text unless it is XML already.
func rowOf(cells ...string) string {
	for i, text := range cells {
		if !strings.HasPrefix(text, "<c") {
			cells[i] = `<c t="inlineStr"><is><t>` + text + `</t></is></c>`
		}
	}
	return "<row>" + strings.Join(cells, "") + "</row>"
}

func TestAWorkbookIsReadAsItIsShown(t *testing.T) {
	const pending = `<calcPr fullCalcOnLoad="1"/>`
	head, first := rowOf("start", "end", "demand"), rowOf("08:00", "09:00", "2")
	withDemand := func(cell string) string { return head + first + rowOf("09:00", "10:00", cell) }
	checkExamples(t, "-jobs", []example{
		{name: "a formula", data: workbookOf(pending, withDemand("<c><f>C2+1</f><v>3</v></c>")), cost: 5},
		{name: "a formula that gives 0", data: workbookOf("", withDemand("<c><f>C2-2</f><v>0</v></c>")), cost: 2},
		{name: "a formula without a value", data: workbookOf("", withDemand("<c><f>C2+1</f></c>")), refusal: "line 3, column 3 (demand): its formula has no saved value"},
		{name: "a formula with a placeholder", data: workbookOf(pending, withDemand("<c><f>C2+1</f><v>0</v></c>")), refusal: "no saved value"},
		{name: "a total without a value", data: workbookOf("", head+first+rowOf("Total", "", "<c><f>SUM(C2)</f></c>")), cost: 2},
		{name: "an error", data: workbookOf("", withDemand(`<c t="e"><f>1/0</f><v>#DIV/0!</v></c>`)), refusal: "#DIV/0!"},
		{name: "merged cells", data: workbookOf("", withDemand("")+`<mergeCell ref="C2:C9"/>`), cost: 4},
		{name: "a hidden row", data: workbookOf("", head+first+strings.Replace(first, "<row", `<row hidden="1"`, 1)), cost: 2, notice: "hidden"},
		{name: "merged with a hidden row", data: workbookOf("", strings.Replace(withDemand(""), first, `<row hidden="1"`+first[4:], 1)+`<mergeCell ref="C2:C3"/>`), cost: 2, notice: "hidden"},
		{name: "a hidden column", data: workbookOf("", `<col min="3" max="3" hidden="true"/>`+head+first), cost: 1, notice: "hidden"},
		{name: "a row of no height", data: workbookOf("", head+first+strings.Replace(first, "<row", `<row ht="0"`, 1)), cost: 2, notice: "hidden"},
		{name: "a hidden column that is needed", data: workbookOf("", `<col min="1" max="1" hidden="1"/>`+head+first), refusal: "hidden"},
		{name: "a formula of text without a value", data: workbookOf("", withDemand(`<c t="str"><f>C2</f></c>`)), refusal: "no saved value"},
		{name: "a formula that gives no text", data: workbookOf("", withDemand(`<c t="str"><f>""</f><v></v></c>`)), cost: 2, notice: "blank"},
		{name: "an escape", data: workbookOf("", rowOf("start", "end", "dem_x0061_nd_x000A_")+first), cost: 2},
		{name: "a place in small letters", data: workbookOf("", rowOf("start", "end", "x", "demand")+rowOf("08:00", "09:00", `<c r="d2"><v> 3 </v></c>`)), cost: 3},
		{name: "a strict time", data: workbookOf("", head+rowOf("08:00", `<c t="d"><v>08:59:59.99999999999360</v></c>`, "2")), cost: 2, says: "08:00 to 09:00"},
		{name: "stored numbers have no comma", data: workbookOf("", withDemand("<c><v>1.125</v></c>")), flags: "-decimal comma", cost: 4, notice: "rounded up"},
		{name: "a code page, and parts that are missing or in other letters", cost: 2, data: zipped(map[string]string{
			"xl/workbook.xml":            `<?xml version="1.0" encoding="ISO-8859-1"?><workbook><sheets><sheet name="` + "\xe9" + `" id="a"/></sheets></workbook>`,
			"xl/_rels/workbook.xml.rels": `<Relationships><Relationship Id="a" Target="s.xml"/><Relationship Type="x/styles" Target="gone.xml"/></Relationships>`,
			"xl/SharedStrings.xml":       `<sst><si><r><t>de</t></r><r><t>mand</t></r><rPh><t>x</t></rPh></si></sst>`,
			"xl/s.xml":                   "<worksheet>" + rowOf("start", "end", `<c t="s"><v>0</v></c>`) + first + "</worksheet>",
		})},
		{name: "cut short", data: workbookOf("", head+first+"<row><c"), refusal: "damaged"},
		{name: "a missing text", data: workbookOf("", withDemand(`<c t="s"><v>7</v></c>`)), refusal: "damaged"},
		{name: "a row far down", data: workbookOf("", head+`<row r="2000000000"/>`), refusal: "lines, which is the limit"},
		{
			name: "dates that are shown as times", cost: 30, says: "Tue 2025-06-03 06:00 to Wed 2025-06-04 12:00",
			data: workbookOf("", rowOf("start", "end")+rowOf(`<c s="2"><v>45811.25</v></c>`, `<c s="2"><v>45812.5</v></c>`)),
		},
		{
			name: "each cell has its own format", cost: 600 + 36,
			data: workbookOf("", rowOf("start", "duration (h)")+strings.Repeat(rowOf(`<c s="1"><v>45811</v></c>`, "<c><v>1</v></c>"), 600)+
				rowOf(`<c s="1"><v>45811</v></c>`, `<c s="3"><v>1.5</v></c>`)),
		},
	})
}
