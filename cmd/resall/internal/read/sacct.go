package read

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/resall/resall/cmd/resall/internal/cell"
	"github.com/resall/resall/cmd/resall/internal/phrase"
	"github.com/resall/resall/cmd/resall/internal/read/table"
	"github.com/resall/resall/cmd/resall/internal/series"
)

// sacct is what Slurm's sacct prints, with or without --parsable. A job's steps follow it as rows of their own, under
// IDs such as 17.batch. A job that has not started has None or Unknown for its start.
var sacct = format{
	name: "Slurm's sacct",
	Layout: table.Layout{
		Marks: func(h *table.Header) bool {
			return h.Spells("AllocCPUS", "NCPUS", "AllocTRES", "AllocNodes") ||
				h.Spells("JobID", "JobIDRaw") && (h.Delimiter == '|' || h.Delimiter == table.Ruled)
		},
		FreeText: []string{
			"jobname", "constraints", "submitline", "comment", "admincomment", "systemcomment", "extra", "workdir",
			"stdin", "stdout", "stderr",
		},
		Columns: []table.Column{
			{Key: "start", Matches: named("Start"), Required: true, Fits: isTime},
			{Key: "end", Matches: named("End"), Required: true, Or: []string{"duration"}, Fits: isEnd},
			{Key: "duration", Matches: named("Elapsed", "ElapsedRaw"), Fits: isLength},
			{Key: "suspended", Matches: named("Suspended")},
			{Key: "demand", Matches: named("demand", "AllocCPUS", "NCPUS", "AllocTRES"), Fits: counts.MatchString},
			{Key: "id", Matches: named("id", "JobID", "JobIDRaw")},
			{Key: "job", Matches: named("JobIDRaw", "JobID")},
			{Key: "resources", Matches: named("AllocTRES")},
			{Key: "penalty", Matches: named("penalty")},
			{Key: "tenant", Matches: named("tenant", "Account")},
			{Key: "required", Matches: named("required")},
		},
	},
	rules: []rule{when("job", isJobStep, "of job steps"), neverStarted},
	units: map[string]string{"duration": "s"},
	container: func(demand string) string {
		if trackable.MatchString(demand) {
			return "AllocTRES"
		}
		return demand
	},
	prepare: func(s *sheet) error {
		chooseResource(s)
		return checkCells(s)
	},
	translate: func(s *sheet, _ table.Row, key, text string) string {
		if key == "demand" && s.resource != "" {
			text = countIn(text, s.resource)
		}
		switch thousands, abridged := strings.CutSuffix(text, "K"); {
		case key == "demand" && abridged && cell.IsNumber(thousands):
			n, _ := strconv.ParseFloat(thousands, 64)
			return phrase.Plain(math.Round(1024 * n))
		case (key == "duration" || key == "suspended") && strings.Count(text, ":") == 1:
			return "0:" + text // Elapsed may leave out the hours, but never the seconds.
		}
		return text
	},
}

func neverStarted(s *sheet) []table.Row {
	hasNone := func(r table.Row) bool { return s.value(r, "start") == "" && s.Cell(r, "start") != "" }
	return s.leaveOut("of jobs that never started", hasNone)
}

// isEnd tells the end of a job from the Elapsed that may follow it.
func isEnd(text string) bool { return cell.IsDate(text) || cell.IsNumber(text) }

// reconcile returns the span of a job that has an end as well as a length. The times are local and have no offset, so
// the length says which of two like times is meant, and shows where the clocks changed, as they do on Sundays.
func (j *jobReader) reconcile(r *record, text string, start, again, length int64) (int64, int64) {
	end, endAgain := j.read(r, "end", text)
	sinceSunday := series.Modulo(start-3*series.Day, series.Week) // Unix time starts on a Thursday.
	meetsSunday := sinceSunday < series.Day || sinceSunday+end-start >= series.Week
	switch excess := end - start - length; {
	case length == 0: // It was cancelled while it waited.
		return start, start
	case again > 0 && excess == again:
		return start + again, end
	case endAgain > 0 && excess == -endAgain:
		return start, end + endAgain
	case r.fault == nil && (excess == -series.Hour || excess == series.Hour && meetsSunday && r.o.Zone == nil):
		r.changed.add(clocksChanged, 1)
		return start, start + length
	case excess > series.Minute:
		r.changed.add(suspended, 1)
	}
	return start, j.readEnd(r, "end", text, start)
}

// sacctAsDemand refuses a log under -demand, where its steps would add to their jobs.
var sacctAsDemand = format{
	Layout: table.Layout{
		Marks: func(h *table.Header) bool {
			return sacct.Marks(h) && h.Spells("JobID", "JobIDRaw") && !h.Has("time")
		},
		FreeText: sacct.FreeText,
		Columns:  []table.Column{{Key: "start", Matches: named("Start"), Required: true, Fits: isTime}},
	},
	prepare: func(s *sheet) error { return s.Faultf("it is a log of jobs from sacct; give it as -jobs") },
}

// firstColumn is where sacct mostly has the IDs of its jobs.
var firstColumn = table.Column{Key: "job", Matches: named("1")}

// bareSteps leaves out the steps in what sacct prints with --noheader, or under other headers. Their IDs are in the
// column id, or else in the first.
func bareSteps(s *sheet) []table.Row {
	id := func(r table.Row) string { return cmp.Or(s.Cell(r, "id"), s.Cell(r, "job")) }
	isBatch := func(r table.Row) bool {
		return strings.HasSuffix(id(r), ".batch") || strings.HasSuffix(id(r), ".extern")
	}
	bare := s.Headless && s.Delimiter == '|'
	if bare && !s.Has("id") && !jobID.MatchString(id(0)) {
		s.Warnf("if it is from sacct, the steps of a job count as jobs; -columns id=NUMBER names the column JobID")
	}
	fromSacct := bare || slices.ContainsFunc(s.rows, isBatch)
	return s.leaveOut("of job steps", func(r table.Row) bool { return fromSacct && isJobStep(id(r)) })
}

var (
	jobID  = regexp.MustCompile(`^\d[\d_+]*(\.|$)`)
	counts = regexp.MustCompile(`^\d|=`)
	// trackable matches the names by which a user may ask for a resource in AllocTRES.
	trackable = regexp.MustCompile(`(?i)^(cpus?|gpus?|gpu:.+|node|billing|(gres|license)/.+)$`)
)

func isJobStep(id string) bool { return strings.Contains(id, ".") && jobID.MatchString(id) }

const gpu = "gres/gpu"

// chooseResource settles what is counted if the demand is AllocTRES: what -columns names, or else GPUs if any job has
// them and there are no dimensions, and otherwise CPUs. It warns where the user may want another count.
func chooseResource(s *sheet) {
	asked, header := strings.ToLower(s.o.Columns["demand"]), s.Header("demand")
	listed, own := strings.EqualFold(header, "AllocTRES"), strings.EqualFold(header, "demand")
	hasGPUs := slices.ContainsFunc(s.rows, func(r table.Row) bool {
		return s.o.Dimensions == nil && countIn(s.Cell(r, "resources"), gpu) != "0"
	})
	switch {
	case listed && trackable.MatchString(asked):
		s.resource = cmp.Or(map[string]string{"cpus": "cpu", "gpus": gpu, "gpu": gpu}[asked], asked)
		if strings.HasPrefix(asked, "gpu:") {
			s.resource = "gres/" + asked
		}
	case listed && hasGPUs:
		s.resource = gpu
		s.Warnf("the demand is the GPUs in %s; -columns demand=cpu counts CPUs, and demand=gpu confirms GPUs", header)
	case listed:
		s.resource = "cpu"
	case header == "":
		s.Warnf("every job counts as 1; " +
			"add AllocCPUS or AllocTRES to the --format of sacct, or name a column with -columns demand=HEADER")
	case hasGPUs && asked == "" && !own:
		s.Warnf("the demand is %s, but some jobs have GPUs; -columns demand=gpu counts those", header)
	}
	if !s.Has("job") && !s.Has("id") && !own {
		s.Warnf("without the column JobID, the steps of a job count as jobs; add it, or run sacct with --allocations")
	}
}

// models returns the GPU models of a job.
func (s *sheet) models(r table.Row) (names []string) {
	for item := range strings.SplitSeq(s.Cell(r, "resources"), ",") {
		if typed, ok := strings.CutPrefix(item, gpu+":"); ok {
			name, _, _ := strings.Cut(typed, "=")
			names = append(names, name)
		}
	}
	return names
}

// checkCells returns an error for a cell that sacct has cut to the width of its column, and so ends in a plus, and for
// a time in one of its other formats. It warns of a row that breaks off.
func checkCells(s *sheet) error {
	for _, r := range s.rows {
		for _, key := range []string{"job", "start", "end", "demand"} {
			if s.Delimiter == table.Ruled && strings.HasSuffix(s.Cell(r, key), "+") {
				return s.Fault(r, key, fmt.Sprintf("%q is cut short; run sacct with --parsable2", s.Cell(r, key)))
			}
		}
		empty := s.Cell(r, "start") == "" && s.Cell(r, "demand") == ""
		if empty && s.Has("demand") && jobID.MatchString(s.Cell(r, "job")) {
			s.Warnf("line %d breaks off, and its job is lost; if a name has a line break, export the log without it",
				s.Line(r))
			break
		}
	}
	if text := s.value(s.rows[0], "start"); text != "" && !isTime(text) && s.Check(s.rows[0]) == nil {
		return s.Fault(s.rows[0], "start", fmt.Sprintf("%.40q is no full date; unset SLURM_TIME_FORMAT", text))
	}
	return nil
}

// countIn returns the count of a resource in a list such as cpu=8,gres/gpu=2, or "0" if the list does not have it.
// Slurm lists GPUs both by type and in all, so the types are added up only where the list has no such total.
func countIn(list, resource string) string {
	ofTypes := 0
	for item := range strings.SplitSeq(list, ",") {
		name, count, _ := strings.Cut(strings.TrimSpace(item), "=")
		if strings.EqualFold(name, resource) {
			return count
		}
		if kind, _, _ := strings.Cut(name, ":"); strings.EqualFold(kind, resource) {
			n, err := strconv.Atoi(count)
			if err != nil {
				return count // which is then reported as no number
			}
			ofTypes += n
		}
	}
	return strconv.Itoa(ofTypes)
}
