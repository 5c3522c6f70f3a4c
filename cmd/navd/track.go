package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"navd/internal/record"
	"navd/internal/replay"
)

// trackFormat returns the format that --format or else a file's extension asks for, and "" for CSV.
func trackFormat(flag, path string) (string, error) {
	format := strings.ToLower(cmp.Or(flag, strings.TrimPrefix(filepath.Ext(path), ".")))
	switch {
	case slices.Contains(record.TrackFormats(), format):
		return format, nil
	case flag == "" || format == "csv":
		return "", nil
	}
	return "", fmt.Errorf("--format: %q is no format: choose from csv, %s", flag, strings.Join(record.TrackFormats(), ", "))
}

// newTrack starts a track that is named after its file.
func newTrack(out io.Writer, format, path string) *record.TrackWriter {
	name := "navd"
	if path != "" && path != "-" {
		name = strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))
	}
	return record.NewTrackWriter(out, format, name)
}

// asTrack returns a job that turns the rows of job into a track as they come.
func asTrack(job replayJob, format, path string) replayJob {
	return func(out, terminal io.Writer) (summary replay.Summary, err error) {
		rows, csv := io.Pipe()
		done := make(chan struct{})
		go func() {
			defer close(done)
			summary, err = job(csv, terminal)
			csv.CloseWithError(err)
		}()
		warnings, trackErr := replay.TrackOfCSV(rows, "the solution", newTrack(out, format, path))
		rows.CloseWithError(trackErr) // which ends the job
		<-done
		summary.Warnings = append(summary.Warnings, warnings...)
		return summary, cmp.Or(err, trackErr)
	}
}

// exportTrack writes the track of a log, or of a solution's CSV, to path.
func exportTrack(cmd *cobra.Command, sources []string, findLog func([]string) ([]string, error), format, path string, force bool) (err error) {
	isLog := len(sources) > 1 || isFieldLog(sources[0])
	if isLog {
		if sources, err = findLog(sources); err != nil {
			return err
		}
	}
	out, commit := cmd.OutOrStdout(), func() error { return nil }
	if path != "-" {
		if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() && !force {
			return fmt.Errorf("%s: this file exists: name another, or give --force to replace it", path)
		}
		file, err := record.Create(path, sources...)
		if err != nil {
			return err
		}
		defer file.Discard()
		out, commit = file, file.Commit
	}
	var warnings []string
	if track := newTrack(out, format, path); isLog {
		warnings, err = replay.TrackOfLog(cmd.Context(), sources, track, cmd.ErrOrStderr())
	} else {
		warnings, err = replay.TrackOfFile(cmd.Context(), sources[0], track)
	}
	printWarnings(cmd, warnings)
	switch {
	case errors.Is(err, record.ErrNoTrack):
		return fmt.Errorf("%s: %w", sources[0], err)
	case err != nil:
		return err
	}
	return commit()
}
