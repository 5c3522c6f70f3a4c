//go:build !linux

package store

import (
	"errors"
	"os"
)

// Space fails: only the daemon writes logs, and it needs Linux.
func (OS) Space(string) (Space, error) { return Space{}, errors.ErrUnsupported }

// hold takes no lock, as on a file system that has none.
func hold(*os.File) bool { return true }

// held cannot tell, so no run's files are removed.
func held(string) bool { return true }

func openPlain(path string) (*os.File, error) { return os.Open(path) }
