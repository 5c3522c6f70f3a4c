package fieldlog

import (
	"errors"
	"fmt"
	"runtime"
	"strconv"

	"navd/internal/mcap"
	"navd/internal/saved"
	"navd/internal/version"
)

// FormatVersion is the version that this build writes, and the latest that it reads.
const FormatVersion = 2

// headerName is the name of the metadata record that comes first in each part.
const headerName = "navd"

var errNotALog = errors.New("not a navd log")

// Build names a program as closely as its arithmetic depends on it.
type Build struct{ Version, Architecture string }

// ThisBuild returns the running program's.
func ThisBuild() Build { return Build{version.String(), runtime.GOARCH} }

func (b Build) String() string { return fmt.Sprintf("navd %q on %q", b.Version, b.Architecture) }

// Header is what each part says of its run.
type Header struct {
	Build
	Settings  []byte      // TOML
	Loaded    saved.Files // the state that the run started from
	Run, Part int
	RunID     string // random, since two folders can each have a run of one number
}

func (h *Header) metadata() mcap.Metadata {
	m := mcap.Metadata{Name: headerName, Values: map[string]string{
		"format_version": strconv.Itoa(FormatVersion),
		"version":        h.Version,
		"architecture":   h.Architecture,
		"settings":       string(h.Settings),
		"run":            strconv.Itoa(h.Run),
		"part":           strconv.Itoa(h.Part),
		"run_id":         h.RunID,
	}}
	for name, text := range h.Loaded {
		m.Values[name] = string(text)
	}
	return m
}

func parseHeader(m *mcap.Metadata) (Header, error) {
	if m == nil || m.Name != headerName {
		return Header{}, fmt.Errorf("%w, but another program's MCAP file", errNotALog)
	}
	v := m.Values
	h := Header{Build: Build{v["version"], v["architecture"]}, Settings: []byte(v["settings"]), Loaded: saved.Files{}, RunID: v["run_id"]}
	format, formatErr := strconv.Atoi(v["format_version"])
	if format > FormatVersion {
		return Header{}, fmt.Errorf("the log has format version %d, from %v, and this navd reads up to %d: use a later navd", format, h.Build, FormatVersion)
	}
	var runErr, partErr error
	h.Run, runErr = strconv.Atoi(v["run"])
	h.Part, partErr = strconv.Atoi(v["part"])
	if errors.Join(formatErr, runErr, partErr) != nil || format < 1 {
		return Header{}, fmt.Errorf("%w, or its header is damaged", errNotALog)
	}
	for _, name := range saved.Names() {
		if text, has := v[name]; has {
			h.Loaded[name] = []byte(text)
		}
	}
	return h, nil
}
