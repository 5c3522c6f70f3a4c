package saved

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"

	"navd/internal/engine"
	"navd/internal/record"
	"navd/internal/text"
)

// maxFileBytes is several times the orbits of every satellite.
const maxFileBytes = 1 << 20

// Read returns what dir holds for the rig, and why any file is of no use. It changes nothing.
func Read(dir string, rig Rig) (s State, warnings []string) {
	for _, name := range Names() {
		if err := readFile(filepath.Join(dir, name), func(text []byte) error { return s.decode(name, text, rig) }); err != nil {
			warnings = append(warnings, fmt.Sprintf("%s: %v; starting without it", filepath.Join(dir, name), err))
		}
	}
	return s, warnings
}

// readFile decodes one file, if it is there.
func readFile(path string, decode func([]byte) error) error {
	info, err := os.Stat(path)
	switch {
	case absent(err):
		return nil
	case err != nil:
		return fmt.Errorf("it cannot be read: %w", cause(err))
	case !info.Mode().IsRegular() || info.Size() > maxFileBytes:
		return errors.New("it is not navd's, being no plain file or larger than 1 MiB")
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return fmt.Errorf("it cannot be read: %w", cause(err))
	}
	return decode(text.Decode(data))
}

// Folder writes one rig's files. A power cut leaves each as it was or as it was meant to
// be. It is for one goroutine.
type Folder struct {
	dir      string
	rig      Rig
	inTheWay map[string]bool // files of no use, which are still to be set aside
}

// Open is Read for one who will write: it sets aside each file that is of no use. It
// does not fail, and makes no folder before there is something to save.
func Open(dir string, rig Rig) (f *Folder, s State, warnings []string) {
	f = &Folder{dir, rig, map[string]bool{}}
	for _, name := range Names() {
		warnings = append(warnings, f.load(name, func(text []byte) error { return s.decode(name, text, rig) })...)
	}
	return f, s, warnings
}

// load decodes one file if it is there, and sets it aside if it is of no use.
func (f *Folder) load(name string, decode func([]byte) error) (warnings []string) {
	record.RemoveUnfinished(f.Path(name))
	fault := readFile(f.Path(name), decode)
	if fault == nil {
		return nil
	}
	f.inTheWay[name] = true
	to, err := f.setAside(name)
	fate := "set aside as " + to
	if err != nil {
		fate = fmt.Sprintf("left as it is, since it cannot be renamed (%v)", cause(err))
	}
	return []string{fmt.Sprintf("%s: %v; %s; starting without it", f.Path(name), fault, fate)}
}

// Path returns that of a file in the folder.
func (f *Folder) Path(name string) string { return filepath.Join(f.dir, name) }

// setAside gives a file that is in the way the first name that is free.
func (f *Folder) setAside(name string) (to string, err error) {
	for n := 1; f.inTheWay[name]; n++ {
		to = fmt.Sprint(name, ".aside-", n)
		if _, err := os.Lstat(f.Path(to)); err == nil {
			continue
		}
		if err := os.Rename(f.Path(name), f.Path(to)); err != nil && !absent(err) {
			return "", err
		}
		f.inTheWay[name] = false
	}
	return to, nil
}

// SaveCalibration replaces the calibration's file.
func (f *Folder) SaveCalibration(c *engine.Calibration) error {
	return f.failure("write", CalibrationName, f.write(CalibrationName, encodeCalibration(c, f.rig)))
}

// SavePose replaces the pose's file, or for nil removes it.
func (f *Folder) SavePose(p *engine.Pose) error {
	if p != nil {
		return f.failure("write", PoseName, f.write(PoseName, encodePose(p, f.rig)))
	}
	if f.inTheWay[PoseName] {
		return nil
	}
	err := os.Remove(f.Path(PoseName))
	if absent(err) {
		return nil
	}
	return f.failure("remove", PoseName, cmp.Or(err, record.SyncFolder(f.dir)))
}

func (f *Folder) write(name string, text []byte) error {
	if _, err := f.setAside(name); err != nil {
		return err
	}
	if err := os.MkdirAll(f.dir, 0o750); err != nil {
		return err
	}
	return record.Replace(f.Path(name), text)
}

func (f *Folder) failure(verb, name string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: cannot %s it: %w", f.Path(name), verb, cause(err))
}

func absent(err error) bool { return errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR) }

// cause leaves out the path that the message already has.
func cause(err error) error { return cmp.Or(errors.Unwrap(err), err) }
