package config

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
)

// Log is the table [log].
type Log struct {
	Enabled     bool
	Dir         string
	BudgetBytes int64 // for all of navd's logs in Dir
	PartBytes   int64 // the size at which a run goes on in a new file
}

const (
	bytesPerMB         = 1e6
	minSizeMB          = 0.01
	maxSizeMB          = 100e6
	defaultBudgetBytes = 2000 * bytesPerMB
	defaultPartBytes   = 100 * bytesPerMB

	// partsPerBudget sizes the parts under a small budget, so that making room removes
	// only a fraction of what is kept.
	partsPerBudget = 4
)

// DefaultStateDir returns the folder that holds logs/ and state/ unless the settings
// name others: systemd's state directory for the unit, or else the user's.
func DefaultStateDir() string {
	if dir, _, _ := strings.Cut(os.Getenv("STATE_DIRECTORY"), ":"); dir != "" {
		return dir
	}
	if dir := os.Getenv("XDG_STATE_HOME"); filepath.IsAbs(dir) {
		return filepath.Join(dir, "navd")
	}
	if home, err := os.UserHomeDir(); err == nil {
		return filepath.Join(home, ".local", "state", "navd")
	}
	return "/var/lib/navd"
}

func defaultLogDir() string   { return filepath.Join(DefaultStateDir(), "logs") }
func defaultSavedDir() string { return filepath.Join(DefaultStateDir(), "state") }

func (v value) sizeBytes() int64 {
	return int64(math.Round(v.number(minSizeMB, maxSizeMB, "MB") * bytesPerMB))
}

// fitParts makes the parts suit the budget. partPlace is where log.part_size was given, if it was.
func (l *Log) fitParts(partPlace string) error {
	if partPlace == "" {
		l.PartBytes = max(minSizeMB*bytesPerMB, min(l.PartBytes, l.BudgetBytes/partsPerBudget))
	}
	if l.PartBytes > l.BudgetBytes {
		return &Error{partPlace, fmt.Errorf("log.part_size is above log.max_size, %s MB: lower the one or raise the other",
			decimal(float64(l.BudgetBytes)/bytesPerMB))}
	}
	return nil
}
