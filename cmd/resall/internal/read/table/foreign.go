package table

import (
	"fmt"
	"regexp"
)

// foreign lists the kinds of file that are not read, by how they start. A byte that is not UTF-8 matches U+FFFD.
var foreign = []struct{ start, name, remedy string }{
	{`PAR1\x15|PARE[\x00-\x1f\x{fffd}]`, "a Parquet file", "export it as CSV"},
	{`ORC[\x00-\x08]|Obj\x01|ARROW1|SQLite format`, "an ORC, Avro, Arrow or SQLite file", "export it as CSV"},
	{`\(\x{fffd}/\x{fffd}|BZh\d1AY|\x{fffd}7zXZ|7z\x{fffd}|Rar!`, "in zstd, bzip2, xz, 7z or RAR", "unpack it"},
	{`(?s:.{257})ustar[\x00 ]`, "a tar archive", "unpack it"},
	{`\x{fffd}{2}\x11`, "an old or an encrypted workbook", "save the sheet as CSV or .xlsx"},
	{`%PDF`, "a PDF document", "export the table as CSV"},
	{`\x{feff}?\s*(\{\s*"|\[\s*[\[{])`, "JSON", "export it as CSV, or give a problem in JSON without a flag"},
	{`\x{feff}?\s*<(?i:\?xml|!doctype|html|table)`, "XML or HTML", "save the table as CSV or .xlsx"},
	{`[\d/]{10} [\d:.]+;[A-Za-z];(license|[A-Z]?\d+(\[\d*\])?\.[^;\n]+);|Job Id: \d`, "a PBS accounting log", asJobs},
	{`(#.*\n)?"(JOB|EVENT|MBD)_\w+" "`, "an LSF accounting log", asJobs},
	{`(#.*\n)*([^:\n]*:){7}-?\d+:\d+:\d+:\d{9,}:|=+\nqname `, "a Grid Engine accounting log", asJobs},
	{`JobId=\d`, "a list of Slurm's jobs as key=value", "export them with sacct --parsable2"},
}

const asJobs = "write its jobs as a table with the columns start, end and demand"

// nameForeign returns an error that names the kind of a file, if its first bytes show one that is not read.
func nameForeign(start []byte) error {
	for _, f := range foreign {
		if regexp.MustCompile(`^(?:` + f.start + `)`).Match(start) {
			return fmt.Errorf("it is %s, which is not supported; %s", f.name, f.remedy)
		}
	}
	return nil
}
