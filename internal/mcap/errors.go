package mcap

import (
	"errors"
	"fmt"
)

// ErrNotMCAP refuses a file that does not begin as MCAP version 0 does.
var ErrNotMCAP = errors.New("not an MCAP file")

// CutError ends a file that was not closed: it is still being written, or its
// writer lost power. Every whole chunk has been read.
type CutError struct {
	Offset int64 // where the last whole record ends
}

func (e *CutError) Error() string {
	return fmt.Sprintf("the file is cut short after byte %d", e.Offset)
}

// DamageError reports a record that cannot be used.
type DamageError struct {
	Offset int64 // of the record, or of the chunk that holds it
	Cause  string
	// Skipped says that only one chunk is lost, and that Next goes on after it.
	Skipped bool
}

func (e *DamageError) Error() string {
	what := "record"
	if e.Skipped {
		what = "chunk"
	}
	return fmt.Sprintf("the %s at byte %d is damaged: %s", what, e.Offset, e.Cause)
}
