package fieldlog

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"navd/internal/mcap"
)

// maxWarnings keeps a badly damaged log from flooding the terminal.
const maxWarnings = 20

var errNoHeader = errors.New("the file ends before a log's header does, so it holds nothing")

// part is a file whose header has been read.
type part struct {
	Header
	path  string
	bytes int64
}

// Reader gives the messages of a run's parts, in order. It holds one chunk at a time.
type Reader struct {
	Header // of the first part

	parts      []part
	next       int
	file       *os.File // nil between parts
	in         *mcap.Reader
	doneBytes  int64
	totalBytes int64

	codec    codec
	message  Message
	row      loggedRow // the last
	warnings []string
}

// NewReader checks that the files are parts of one run, which may be given in any order.
func NewReader(paths []string) (*Reader, error) {
	r := &Reader{}
	var empty error
	for _, path := range paths {
		p, err := r.open(path)
		r.Close()
		switch {
		case errors.Is(err, errNoHeader): // as a pulled plug can leave a run's last part
			empty = err
			r.warn(err.Error())
			continue
		case err != nil:
			return nil, err
		case len(r.parts) > 0 && p.RunID != r.parts[0].RunID:
			return nil, fmt.Errorf("%s: this is of another run than %s: name the parts of one run", path, r.parts[0].path)
		}
		if i := slices.IndexFunc(r.parts, func(q part) bool { return q.Run == p.Run && q.Part == p.Part }); i >= 0 {
			return nil, fmt.Errorf("%s: this is the same part as %s: name each once", path, r.parts[i].path)
		}
		r.parts, r.totalBytes = append(r.parts, p), r.totalBytes+p.bytes
	}
	if len(r.parts) == 0 {
		return nil, empty
	}
	slices.SortFunc(r.parts, func(a, b part) int { return cmp.Or(a.Run-b.Run, a.Part-b.Part) })
	r.Header = r.parts[0].Header
	return r, nil
}

// open starts on a file, and reads its header.
func (r *Reader) open(path string) (part, error) {
	info, err := os.Stat(path)
	if err != nil {
		return part{}, cannotRead(path, err)
	}
	if !info.Mode().IsRegular() {
		return part{}, fmt.Errorf("%s: not a plain file: name a log's files, or else one folder", path)
	}
	if r.file, err = os.Open(path); err != nil {
		return part{}, cannotRead(path, err)
	}
	p := part{path: path, bytes: info.Size()}
	var first mcap.Record
	if r.in, err = mcap.NewReader(r.file); err == nil {
		first, err = r.in.Next()
	}
	_, cut := errors.AsType[*mcap.CutError](err)
	switch {
	case cut:
		err = errNoHeader
	case errors.Is(err, mcap.ErrNotMCAP):
		err = fmt.Errorf("%w, which is an MCAP file; navd replay takes other recordings with --imu or --gnss", errNotALog)
	case err == nil || errors.Is(err, io.EOF):
		p.Header, err = parseHeader(first.Metadata)
	default:
		err = fmt.Errorf("%w, or its header is damaged: %w", errNotALog, err)
	}
	if err != nil {
		return part{}, fmt.Errorf("%s: %w", path, err)
	}
	return p, nil
}

// Next returns the next message, which is valid until the next call, or io.EOF. A part
// that is cut or damaged gives its whole chunks, and a warning.
func (r *Reader) Next() (*Message, error) {
	if m := &r.message; len(m.rowSteps) > 0 {
		r.row = r.row.stepped(&m.Input, m.rowSteps)
		*m = Message{Topic: TopicSolution, Row: r.row.row(), rowSteps: m.rowSteps[:0]}
		return m, nil
	}
	for {
		if r.file == nil {
			if r.next == len(r.parts) {
				return nil, io.EOF
			}
			r.next++
			if _, err := r.open(r.Path()); err != nil {
				return nil, err
			}
		}
		record, err := r.in.Next()
		if err != nil {
			if err := r.getPast(err); err != nil {
				return nil, err
			}
		} else if record.Channel != nil && r.decode(&record) {
			return &r.message, nil
		}
	}
}

// getPast goes on after the end of a part or damage to it, and returns any other error.
func (r *Reader) getPast(err error) error {
	cut, isCut := errors.AsType[*mcap.CutError](err)
	damage, isDamage := errors.AsType[*mcap.DamageError](err)
	switch {
	case isCut:
		r.warn(fmt.Sprintf("%s: the file was not closed, or is cut: read up to its last whole chunk, at byte %d", r.Path(), cut.Offset))
	case isDamage:
		if r.warn(fmt.Sprintf("%s: %v", r.Path(), err)); damage.Skipped {
			return nil
		}
	case !errors.Is(err, io.EOF):
		return cannotRead(r.Path(), err)
	}
	r.doneBytes += r.parts[r.next-1].bytes
	r.Close()
	return nil
}

// decode reports whether the record was a message for the caller.
func (r *Reader) decode(record *mcap.Record) bool {
	topic := Topic(0)
	for topic < topicCount && topic.label().name != record.Channel.Topic {
		topic++
	}
	switch topic {
	case TopicTrack:
		return false
	case topicCount:
		r.warn(fmt.Sprintf("this navd does not know the topic %.80q, and passes over it", record.Channel.Topic))
		return false
	default:
	}
	if err := r.codec.parse(record.Data); err != nil {
		r.warn(fmt.Sprintf("%s: before byte %d: %s: %v", r.Path(), r.in.Offset(), record.Channel.Topic, err))
		return false
	}
	m := &r.message
	*m = Message{Topic: topic, rowSteps: m.rowSteps[:0]}
	if r.codec.message(m); topic == TopicSolution {
		r.row, m.Row = m.logged, m.logged.row()
	}
	return true
}

func (r *Reader) warn(text string) {
	if len(r.warnings) == maxWarnings {
		text = "there are more faults, which are not listed"
	}
	if len(r.warnings) <= maxWarnings && !slices.Contains(r.warnings, text) {
		r.warnings = append(r.warnings, text)
	}
}

// Path returns the file that is being read, or before that the first.
func (r *Reader) Path() string { return r.parts[max(r.next-1, 0)].path }

// Warnings returns what was wrong with the files so far.
func (r *Reader) Warnings() []string { return r.warnings }

// Bytes returns how much of the files has been read, and their size.
func (r *Reader) Bytes() (read, total int64) {
	if r.file == nil {
		return r.doneBytes, r.totalBytes
	}
	return r.doneBytes + r.in.Offset(), r.totalBytes
}

// Close releases the file that is open.
func (r *Reader) Close() {
	if r.file != nil {
		_ = r.file.Close() // it was only read
		r.file = nil
	}
}
