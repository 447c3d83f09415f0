package main

import (
	"archive/zip"
	"bytes"
	"cmp"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/resall/resall"
	"github.com/resall/resall/cmd/resall/internal/read"
	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

const (
	cleanJobs   = "id,start,end,demand,penalty\ncafé,2025-03-13 09:00,2025-03-13 17:30,1200,1.5\nb,2025-03-04 12:00,2025-03-13 14:00,800,9000.25\n"
	cleanPrices = "name,length,capacity,cost\nday,1d,1000,10.5\n"
	jobsAndList = "-jobs j -prices p "
)

func gzipped(text string) string {
	var packed bytes.Buffer
	z := gzip.NewWriter(&packed)
	if _, err := z.Write([]byte(text)); err != nil || z.Close() != nil {
		panic(err)
	}
	return packed.String()
}

func zipped(files map[string]string) string {
	var packed bytes.Buffer
	z := zip.NewWriter(&packed)
	for _, name := range slices.Sorted(maps.Keys(files)) {
		w, _ := z.Create(name)
		_, _ = io.WriteString(w, files[name])
	}
	if err := z.Close(); err != nil {
		panic(err)
	}
	return packed.String()
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	want := planWith(t, map[string]string{"j": cleanJobs, "p": cleanPrices}, jobsAndList)
	if !strings.Contains(want.out, "106.50 = 105.00 bought + 1.50 in penalties") || !strings.Contains(want.out, "not café") || want.notices() != "" {
		t.Fatalf("%+v", want)
	}
	replaced := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(cleanJobs) }
	dates := func(layout string) string {
		return regexp.MustCompile(`2025-[^,]*`).ReplaceAllStringFunc(cleanJobs, func(text string) string {
			d, _ := time.Parse("2006-01-02 15:04", text)
			return d.Format(layout)
		})
	}
	little, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(cleanJobs)
	big, _ := unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewEncoder().String(cleanJobs)
	windows, _ := charmap.Windows1252.NewEncoder().String(cleanJobs)
	lines := strings.SplitAfter(cleanJobs, "\n")
	for name, jobs := range map[string]string{
		"semicolons":        replaced(",", ";", ".", ",", "1200", "1.200"),
		"tabs":              replaced(",", "\t"),
		"pipes":             replaced(",", " | "),
		"byte-order mark":   "\ufeff" + cleanJobs,
		"UTF-16":            little,
		"UTF-16, no mark":   big,
		"Windows-1252":      windows,
		"carriage returns":  replaced("\n", "\r"),
		"title, empty rows": "Jobs, \"March\n\n,,,,\n" + replaced("\n", "\r\n,,,,\r\n"),
		"letter case":       replaced("start", " START ", "penalty", "Penalty"),
		"row order":         lines[0] + lines[2] + lines[1],
		"money":             replaced("9000.25", `"$9,000.25"`),
		"gzip":              gzipped(cleanJobs),
		"zip":               zipped(map[string]string{"jobs.csv": cleanJobs, "README": "About these jobs", "__MACOSX/._jobs.csv": "\x00"}),
		"RFC 3339":          dates(time.RFC3339),
		"month first":       dates("1/2/06 3:04 PM"),
		"day first":         dates("02/01/2006 15:04:05"),
		"dots":              dates("2.1.2006 15:04"),
		"named months":      dates("2-Jan-2006 15:04"),
		"Unix time":         replaced("2025-03-13 09:00", "1741856400", "2025-03-13 17:30", "1741887000", "2025-03-04 12:00", "1741089600", "2025-03-13 14:00", "1741874400"),
	} {
		if got := planWith(t, map[string]string{"j": jobs, "p": cleanPrices}, jobsAndList); got.out != want.out {
			t.Errorf("%s: %+v", name, got)
		}
	}
}

func TestCodePages(t *testing.T) {
	const name = "день"
	list, _ := charmap.Windows1251.NewEncoder().String(strings.Replace(cleanPrices, "day", name, 1))
	files := map[string]string{"j": cleanJobs, "p": list}
	if got := planWith(t, files, jobsAndList); !strings.Contains(got.notices(), "-encoding") {
		t.Errorf("%+v", got)
	}
	if got := planWith(t, files, jobsAndList+"-encoding windows-1251"); !strings.Contains(got.out, name) || !strings.Contains(got.out, "café") || got.notices() != "" {
		t.Errorf("%+v", got)
	}
}

func TestArchiveOfSeveralTables(t *testing.T) {
	files := map[string]string{"z": zipped(map[string]string{"a.csv": "time,demand\n08:00,1\n09:00,1\n", "b.csv": "time,demand\n08:00,3\n09:00,4\n", "p.csv": byTheHour})}
	for name, want := range map[string]string{"z": "choose one as in 'z#a.csv'", "z#b.csv": "cost         7.00", "z#c.csv": `no sheet or file "c.csv"`} {
		if got := planWith(t, files, "-prices z -demand "+name); !strings.Contains(got.out+got.log, want) {
			t.Errorf("%s: %+v", name, got)
		}
	}
}

// The cells of a workbook are read as they are stored, whatever their formats hide.
func TestWorkbook(t *testing.T) {
	book := excelize.NewFile()
	dayAndMonth, _ := book.NewStyle(&excelize.Style{NumFmt: 16})
	timeOfDay, _ := book.NewStyle(&excelize.Style{NumFmt: 18})
	rounded, _ := book.NewStyle(&excelize.Style{NumFmt: 3})
	_, err := book.NewSheet("Prices")
	const sheet, thirdOfJune = "Sheet1", 45811
	err = errors.Join(err,
		book.SetCellStr(sheet, "A1", "Machines in use"),
		book.SetSheetRow(sheet, "A3", &[]string{"Date", "Time", "Machines"}),
		book.SetSheetRow(sheet, "A4", &[]float64{thirdOfJune, 8.0 / 24, 1200.25}),
		book.SetSheetRow(sheet, "B5", &[]float64{9.0 / 24, 3}),
		book.MergeCell(sheet, "A4", "A5"),
		book.SetSheetRow(sheet, "A6", &[]string{"Total", "", "1203"}),
		book.SetCellStyle(sheet, "A4", "A5", dayAndMonth), book.SetCellStyle(sheet, "B4", "B5", timeOfDay), book.SetCellStyle(sheet, "C4", "C5", rounded),
		book.SetSheetRow("Prices", "A1", &[]string{"name", "length", "cost"}),
		book.SetSheetRow("Prices", "A2", &[]string{"hour", "1h", "2"}))
	var saved strings.Builder
	if err := errors.Join(err, book.Write(&saved)); err != nil {
		t.Fatal(err)
	}
	got := planWith(t, map[string]string{"b.xlsx": saved.String()}, "-demand b.xlsx -prices b.xlsx")
	if !strings.Contains(got.out, "cost         2,408.00") || !strings.Contains(got.log, "peak 1200.25 at Tue 2025-06-03 08:00") || got.notices() != "" {
		t.Errorf("%+v", got)
	}
	broken := zipped(map[string]string{"xl/workbook.xml": "<workbook><sheets><sheet"})
	if got := planWith(t, map[string]string{"b.xlsx": broken}, "-demand b.xlsx -prices b.xlsx"); got.status != badInput {
		t.Errorf("%+v", got)
	}
}

// A workbook counts its days from 1900 or from 1904.
func TestLongWorkbook(t *testing.T) {
	const sheet, rows = "Sheet1", 600
	for from1904, want := range map[bool]string{false: "Tue 2025-06-03 00:00 to Wed 2025-06-11 08:00, in 600 steps of 20m;", true: "Mon 2029-06-04 00:00 to Tue 2029-06-12 08:00, in 600 steps of 20m;"} {
		book := excelize.NewFile()
		date, _ := book.NewStyle(&excelize.Style{NumFmt: 14})
		timeOfDay, _ := book.NewStyle(&excelize.Style{NumFmt: 20})
		err := errors.Join(book.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: &from1904}), book.SetSheetRow(sheet, "A1", &[]string{"date", "time", "demand"}))
		for i := range rows {
			err = errors.Join(err, book.SetSheetRow(sheet, fmt.Sprint("A", i+2), &[]float64{float64(45811 + i/72), float64(i%72) / 72, 1}))
		}
		var saved strings.Builder
		if err := errors.Join(err, book.SetColStyle(sheet, "A", date), book.SetColStyle(sheet, "B", timeOfDay), book.Write(&saved)); err != nil {
			t.Fatal(err)
		}
		if got := planWith(t, map[string]string{"b": saved.String(), "p": byTheDay}, "-demand b -prices p"); !strings.Contains(got.log, want) || strings.Contains(got.log, "moved") {
			t.Errorf("%+v", got)
		}
	}
}

func TestFlagsSettleWhatIsAmbiguous(t *testing.T) {
	for _, c := range []struct{ jobs, flag, value, want string }{
		{"start,end\n03/04/2025,04/04/2025\n", "-dates", "dmy", "Thu 2025-04-03 00:00"},
		{"start;end;demand\n1;2;1,500\n", "-decimal", "point", "21.00"},
		{"start,end\n45720.5,45721\n", "-time-unit", "serial", "Tue 2025-03-04 12:00"},
		{"start,end\n0,90000\n", "-time-unit", "s", "86400  172800"},
		{"pickup,dropoff\n1,2\n", "-columns", "start=pickup,end=dropoff", "10.50"},
	} {
		files := map[string]string{"j": c.jobs, "p": cleanPrices}
		if got := planWith(t, files, jobsAndList+"-skip-bad"); got.status != badInput || !strings.Contains(got.log, c.flag) {
			t.Errorf("%q without %s: %+v", c.jobs, c.flag, got)
		}
		if got := planWith(t, files, jobsAndList+c.flag+" "+c.value); !strings.Contains(got.out, c.want) {
			t.Errorf("%q with %s: %+v", c.jobs, c.flag, got)
		}
	}
}

func TestBadInputIsNamed(t *testing.T) {
	const header = "name,length,capacity,cost,every,breaks,min,max\n"
	for _, c := range []struct{ jobs, prices, flags, want string }{
		{"title\nstart,end\n1,2\n\n5,x\n", "", "", `j, line 5, column 2 (end): "x" is not a number`},
		{"start,end\n3,2\n", "", "", "j, line 2, column 2 (end)"},
		{"start,end,demand\n1,2,\n", "", "", "1 with a blank demand"},
		{"start,end,demand\n1,2,0\n", "", "", "all its rows are left out"},
		{"start,end\n1,2,5\n", "", "", "line 2: it has 3 cells"},
		{"start,end,End\n1,2,3\n", "", "", "column 2 has the same header"},
		{"start,end\n\"1,2\n3,4\n", "", "", "j, line 2"},
		{"start,end\n2025-02-30,2025-03-01\n", "", "", "not on the calendar"},
		{"start,end\n2025-03-30 02:30,2025-03-31\n", "", "-zone Europe/Berlin", "skip 2025-03-30 02:30"},
		{"start,end\n", "", "", "no rows"},
		{"PK\x03\x04", "", "", "damaged archive"},
		{gzipped(cleanJobs)[:40], "", "", "damaged"},
		{gzipped(strings.Repeat("\n", 2<<20)), "", "-max-mb 1", "over 1 MB"},
		{"", header + "a,8,1,1\n", "", `p, line 2, column 2 (length): "8" is not a length`},
		{"", header + "a,8h,1,-1\n", "-skip-bad", "column 4 (cost)"},
		{"", header + "a,8h,1,1,,7h+2h\n", "", "column 6 (breaks)"},
		{"", header + "a,8h,1,1,,,3,2\n", "", "above max"},
		{"start,end\n0,2000\n", header + "a,1h,1,1,1s\nb,1h,1,1,1s\n", "", "line 3, column 5 (every)"},
		{"", "", "-serve 95", "such as 95%"},
		{"", "", "-serve 1 -on-demand 1", "different questions"},
		{"", "", "-columns begin=x", `the key "begin"`},
		{"", "", "-where id=c", "no row has"},
		{"", "", "-csv j", "both read and written"},
		{"", "", "x.json", "does not go with"},
	} {
		got := planWith(t, map[string]string{"j": cmp.Or(c.jobs, cleanJobs), "p": cmp.Or(c.prices, cleanPrices)}, jobsAndList+c.flags)
		if got.status != badInput || got.out != "" || !strings.Contains(got.log, c.want) {
			t.Errorf("want %q, got %+v", c.want, got)
		}
	}
}

// FuzzFiles passes any text to every reader. It must be refused as bad input, or give a problem that is valid.
func FuzzFiles(f *testing.F) {
	for i, data := range []string{cleanJobs, "time;demand\n1.3.25 6:00;1,5\n2.3.25 6:00;2\n", "start|end\nMon 22:00|Tue 06:00\n", "time,demand\n45000.5,1\n45001,3\n", "start,end\n1,2\n", weekGrid, slurmLog, bill, workloadLog, pods, tenantJobs} {
		f.Add(data, "name,length,capacity,cost,every,first,breaks,min,max\na,8h,1,2.5,1d,06:00,2h+1h,0,3\nb,1mo,4,90\n", uint8(i))
		f.Add(data, cleanPrices, uint8(5*i+1))
		f.Add(data, "name,length,discount\nyear,1y,28%\n", uint8(i))
		f.Add(data, nodes, uint8(12+i%4))
	}
	f.Fuzz(func(t *testing.T, data, prices string, mode uint8) {
		folder := t.TempDir()
		if os.WriteFile(filepath.Join(folder, "p"), []byte(prices), 0o600) != nil {
			t.Skip()
		}
		flags := []string{"-jobs -", "-demand -"}[mode%2] + []string{"", " -period 1w", " -zone Europe/Berlin -unit 0.5", " -time-unit serial -skip-bad", " -period 1d -fold mean", " -ahead 1w -growth 5%", " -serve 0.5 -serve-by hours", " -period 1w -fold peak"}[mode/2%8]
		flags += map[uint8]string{12: " -dimensions memory", 15: " -answer 80%/20s -handle-time 3m -shrinkage 0.3"}[mode%16]
		o, err := parseArgs(append(strings.Fields("plan -max-mb 1 "+flags), "-prices", filepath.Join(folder, "p")), io.Discard)
		if err != nil {
			t.Fatal(err)
		}
		in, err := readModel(t.Context(), o, console{in: strings.NewReader(data), log: io.Discard})
		if err != nil && !read.IsFault(err) {
			t.Fatalf("the error names no file: %v", err)
		}
		if err = resall.Check(in.Problem, resall.Solution{Cost: math.NaN()}); in.Axis != nil && !errors.Is(err, resall.ErrViolation) && !strings.Contains(err.Error(), "overflows") {
			t.Fatalf("the problem is not valid: %v", err)
		}
	})
}
