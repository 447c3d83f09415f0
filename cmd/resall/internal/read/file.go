package read

import (
	"errors"
	"fmt"

	"github.com/resall/resall/cmd/resall/internal/phrase"
	"github.com/resall/resall/cmd/resall/internal/read/table"
)

// A File is a file that has been read. Through it, later stages word their notices and errors about the file.
type File struct {
	*Account
	name string
}

// Warnf adds a notice about the file to the account.
func (f File) Warnf(format string, args ...any) {
	f.Notices = append(f.Notices, f.name+": "+fmt.Sprintf(format, args...))
}

// Faultf returns an error of the whole file.
func (f File) Faultf(format string, args ...any) error {
	return &table.Error{File: f.name, Reason: fmt.Sprintf(format, args...)}
}

// Reserve returns an error of the file unless count things of bytesEach bytes fit in memory.
func (f File) Reserve(count int64, things string, bytesEach int64) error {
	if err := table.Reserve(count * bytesEach); err != nil {
		return f.Faultf("with %s %s, %v", phrase.Grouped(count), things, err)
	}
	return nil
}

// IsFault reports whether an error is a fault in a file, which it then names.
func IsFault(err error) bool {
	var fault *table.Error
	return errors.As(err, &fault)
}

// Path returns the path in the name of a file, without the sheet or the member of an archive that may follow a #.
func Path(name string) string {
	path, _ := table.SplitName(name)
	return path
}
