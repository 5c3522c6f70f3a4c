package replay

import (
	"context"
	"errors"
	"io"

	"navd/internal/fieldlog"
	"navd/internal/record"
)

// TrackOfLog writes the solution that a field log holds. terminal, which may be nil, gets a bar.
func TrackOfLog(ctx context.Context, parts []string, track *record.TrackWriter, terminal io.Writer) (warnings []string, err error) {
	log, err := fieldlog.NewReader(parts)
	if err != nil {
		return nil, err
	}
	defer log.Close()
	err = eachMessage(ctx, log, "export", terminal, func(m *fieldlog.Message) error {
		if m.Topic != fieldlog.TopicSolution || m.Row.TimeUnknown {
			return nil
		}
		return track.Write(&m.Row.Solution)
	})
	if err == nil {
		warnings, err = track.Finish()
	}
	return append(log.Warnings(), warnings...), err
}

// TrackOfCSV writes the solution in a CSV file, which errors call name.
func TrackOfCSV(in io.Reader, name string, track *record.TrackWriter) (warnings []string, err error) {
	rows, err := record.NewTrackReader(in, name)
	if err != nil {
		return nil, err
	}
	for {
		row, err := rows.Next()
		if errors.Is(err, io.EOF) {
			warnings, err = track.Finish()
			return append(rows.Warnings(), warnings...), err
		}
		if err == nil {
			err = track.Write(row)
		}
		if err != nil {
			return rows.Warnings(), err
		}
	}
}

// TrackOfFile is TrackOfCSV for a path.
func TrackOfFile(ctx context.Context, path string, track *record.TrackWriter) (warnings []string, err error) {
	in, err := openInput(ctx, path)
	if err != nil {
		return nil, err
	}
	defer in.close()
	return TrackOfCSV(in, path, track)
}
