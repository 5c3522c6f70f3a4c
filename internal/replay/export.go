package replay

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"navd/internal/config"
	"navd/internal/fieldlog"
	"navd/internal/record"
	"navd/internal/saved"
)

// The files of an export.
const (
	imuFileName      = "imu.csv"
	fixFileName      = "fixes.csv"
	solutionFileName = "solution.csv"
	settingsFileName = "navd.toml"
	receiverFileName = "gnss.ubx"
	baseFileName     = "base.rtcm3"
)

// maxScales bounds the files of an export, which are all open at once.
const maxScales = 100

// ExportOptions says which field log to write as files, and where.
type ExportOptions struct {
	Files    []string // the parts of one run
	Dir      string
	Force    bool      // replace files that exist
	Progress io.Writer // gets a bar if it is a terminal; may be nil
}

// byteFile takes a device's bytes as they came.
type byteFile struct {
	*record.File
	end, missing uint64 // up to where the survey has read
}

func (f *byteFile) survey(r *fieldlog.ReceiverBytes) {
	if f.end > 0 {
		f.missing += r.Offset - min(f.end, r.Offset)
	}
	f.end = r.Offset + uint64(len(r.Data))
}

// export is the state of one export.
type export struct {
	ExportOptions
	scales []*scale

	inputs, missingInputs uint64 // up to where the survey has read
	receiver, base        byteFile
	startsLate            bool
	stray                 int // inputs that do not follow the one before

	names    []string
	files    []*record.File
	solution *record.File
	line     []byte
}

// Export writes a field log as the files that replay takes, and returns their names. It
// reads the log twice: first to learn which files and columns there are. The warnings
// hold after an error too.
func Export(ctx context.Context, opts ExportOptions) (names, warnings []string, err error) {
	e := &export{ExportOptions: opts}
	defer func() {
		for _, file := range e.files {
			file.Discard()
		}
	}()
	if err := e.refuseExisting(imuFileName, fixFileName, solutionFileName, settingsFileName, receiverFileName); err != nil {
		return nil, nil, err
	}
	log, err := e.read(ctx, "survey", e.survey)
	if err != nil {
		return nil, nil, err
	}
	warnings = append(log.Warnings(), e.warnings(log.Settings)...)
	if err := e.createFiles(log.Settings); err != nil {
		return nil, warnings, err
	}
	if err := e.createState(log.Loaded); err != nil {
		return nil, warnings, err
	}
	if _, err := e.read(ctx, "export", e.write); err != nil {
		return nil, warnings, err
	}
	if e.stray > 0 {
		warnings = append(warnings, fmt.Sprintf("%d inputs were left out, being no later than the one before them", e.stray))
	}
	for _, file := range e.files {
		if err := file.Commit(); err != nil {
			return nil, warnings, err
		}
	}
	return e.names, warnings, nil
}

func (e *export) read(ctx context.Context, job string, take func(*fieldlog.Message) error) (*fieldlog.Reader, error) {
	log, err := fieldlog.NewReader(e.Files)
	if err != nil {
		return nil, err
	}
	defer log.Close()
	return log, eachMessage(ctx, log, job, e.Progress, take)
}

func (e *export) scaleOf(in *fieldlog.Input) *scale {
	if i := slices.IndexFunc(e.scales, func(s *scale) bool { return s.timeline == in.Event.Timeline }); i >= 0 {
		return e.scales[i]
	}
	return nil
}

func (e *export) survey(m *fieldlog.Message) error {
	if m.Topic == fieldlog.TopicReceiver {
		e.receiver.survey(&m.Receiver)
	}
	if m.Topic == fieldlog.TopicBase {
		e.base.survey(&m.Receiver)
	}
	if !m.Topic.IsInput() {
		return nil
	}
	in := &m.Input
	if e.inputs == 0 {
		e.startsLate = in.Number != 1
	} else {
		e.missingInputs += in.Number - min(e.inputs+1, in.Number)
	}
	e.inputs = in.Number
	s := e.scaleOf(in)
	if s == nil {
		if len(e.scales) == maxScales {
			return fmt.Errorf("%s: the time scale changes more than %d times: export fewer parts at a time, or replay the log itself", e.Files[0], maxScales)
		}
		s = newScale(in.Event.Timeline)
		e.scales = append(e.scales, s)
	}
	s.survey(&in.Event)
	return nil
}

func (e *export) warnings(settings []byte) (warnings []string) {
	if e.missingInputs+e.receiver.missing > 0 {
		warnings = append(warnings, fmt.Sprintf("the log has gaps: %d inputs and %d of the receiver's bytes are missing", e.missingInputs, e.receiver.missing))
	}
	if e.base.missing > 0 {
		warnings = append(warnings, fmt.Sprintf("the log has gaps: %d of the base's bytes are missing", e.base.missing))
	}
	if len(e.scales) > 1 {
		warnings = append(warnings, fmt.Sprintf("the run has %d time scales: %s and %s hold the longest, and the others have files numbered in their order", len(e.scales), imuFileName, fixFileName))
	}
	if s, err := config.Parse(settingsFileName, settings, nil); err == nil && s.Initial != nil && (e.startsLate || len(e.scales) > 1) {
		warnings = append(warnings, "[initial] in "+settingsFileName+" holds only at the start of the run: remove it to replay files that begin later")
	}
	return warnings
}

func (e *export) refuseExisting(names ...string) error {
	for _, name := range names {
		path := filepath.Join(e.Dir, name)
		if _, err := os.Lstat(path); err == nil && !e.Force {
			return fmt.Errorf("%s: this file exists: name another folder, or give --force to replace it", path)
		}
	}
	return nil
}

func (e *export) create(name string) (*record.File, error) {
	if err := e.refuseExisting(name); err != nil {
		return nil, err
	}
	file, err := record.Create(filepath.Join(e.Dir, name), e.Files...)
	if err == nil {
		e.files, e.names = append(e.files, file), append(e.names, name)
	}
	return file, err
}

func (e *export) createWith(name string, start []byte) (*record.File, error) {
	file, err := e.create(name)
	if err == nil {
		_, err = file.Write(start)
	}
	return file, err
}

func (e *export) createFiles(settings []byte) (err error) {
	if err := os.MkdirAll(e.Dir, 0o777); err != nil {
		return fmt.Errorf("%s: cannot make the folder: %w", e.Dir, withoutPath(err))
	}
	if len(e.scales) == 0 {
		e.scales = []*scale{newScale(0)}
	}
	longest := slices.MaxFunc(e.scales, func(a, b *scale) int { return cmp.Compare(a.inputs, b.inputs) })
	for i, s := range e.scales {
		suffix := ""
		if s != longest {
			suffix = fmt.Sprint("-", i+1)
		}
		if err := e.createInputs(s, suffix); err != nil {
			return err
		}
	}
	if e.solution, err = e.createWith(solutionFileName, appendRowHeader(nil)); err != nil {
		return err
	}
	if _, err = e.createWith(settingsFileName, settings); err != nil {
		return err
	}
	if e.receiver.File, err = e.create(receiverFileName); err == nil && e.base.end > 0 {
		e.base.File, err = e.create(baseFileName)
	}
	return err
}

// createState writes what the daemon had loaded, as --state takes it.
func (e *export) createState(loaded saved.Files) error {
	for _, name := range saved.Names() {
		if loaded[name] == nil || name == saved.PoseName && e.startsLate {
			continue
		}
		if _, err := e.createWith(name, loaded[name]); err != nil {
			return err
		}
	}
	return nil
}

func (e *export) write(m *fieldlog.Message) (err error) {
	switch {
	case m.Topic == fieldlog.TopicReceiver:
		_, err = e.receiver.Write(m.Receiver.Data)
	case m.Topic == fieldlog.TopicBase && e.base.File != nil:
		_, err = e.base.Write(m.Receiver.Data)
	case m.Topic == fieldlog.TopicSolution:
		e.line = appendRow(e.line[:0], &m.Row)
		_, err = e.solution.Write(e.line)
	case m.Topic.IsInput():
		if s := e.scaleOf(&m.Input); s != nil { // a log that is being written has grown since the survey
			err = e.writeInput(s, &m.Input)
		}
	}
	return err
}
