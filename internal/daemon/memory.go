package daemon

import (
	"fmt"
	"log/slog"
	"math"
	"reflect"
	"sync"
	"time"

	"navd/internal/clock"
	"navd/internal/config"
	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/saved"
)

const (
	// saveInterval is all the learning that a power cut may lose.
	saveInterval = time.Minute

	// A pose is written once the vehicle has stood for poseSettle, and no sooner than
	// poseSpacing after the last try, so that creeping traffic does not wear an SD card.
	poseSettle  = time.Second
	poseSpacing = 10 * time.Second

	// poseGrace is how long after its first row the engine may take to find that the
	// vehicle stands. Until then the loaded pose keeps its file.
	poseGrace = 5 * time.Second

	// orbitsSpacing is short beside the two hours for which an ephemeris holds, and long
	// enough to spare an SD card. The first write comes with the calibration's.
	orbitsSpacing = 15 * time.Minute

	// memoryWait is how long a disk that hangs may keep the daemon from ending.
	memoryWait = 2 * time.Second
)

// MemoryStatus is what the daemon found in state.dir, and how it fares in writing there.
type MemoryStatus struct {
	Found []Note // at the start
	Fault error  // nil again after the next write that succeeds
}

// stateFolder is where a memory writes. A *saved.Folder is one.
type stateFolder interface {
	SaveCalibration(*engine.Calibration) error
	SavePose(*engine.Pose) error
	SaveOrbits(*saved.Orbits) error
}

// memory keeps state.dir up to date. Like the reporter it only looks on, so a slow disk
// holds up nothing else.
type memory struct {
	folder stateFolder
	loaded saved.State
	files  saved.Files // loaded, for the field log

	calibration *engine.Calibration // all that is known
	unsaved     bool                // its file lags
	saveAt      clock.Mono

	pose          *engine.Pose // what the file holds or may hold
	poseSaved     bool         // it is sure to, and the vehicle has not moved since
	graceEnds     clock.Mono   // zero before the first row
	standingSince clock.Mono   // zero while it does not stand
	poseTriedAt   clock.Mono
	removeAt      clock.Mono

	orbits   *saved.Orbits // what their file holds
	orbitsAt clock.Mono

	mu     sync.Mutex // never held while the disk is used
	status MemoryStatus
}

// openMemory loads what state.dir holds for the rig.
func openMemory(s config.Settings) *memory {
	rig := saved.RigOf(s)
	folder, loaded, warnings := saved.Open(s.State.Dir, rig)
	m := newMemory(folder, loaded, clock.Now())
	m.files = loaded.Files(rig)
	note := func(level slog.Level, text string) {
		m.status.Found = append(m.status.Found, Note{Level: level, Text: text})
	}
	orbits, more := folder.LoadOrbits()
	for _, warning := range append(warnings, more...) {
		note(slog.LevelWarn, warning)
	}
	if loaded.Calibration != nil {
		note(slog.LevelInfo, "loaded "+folder.Path(saved.CalibrationName))
	} else {
		note(slog.LevelInfo, "no calibration in "+s.State.Dir+" yet: learning from the start")
	}
	if p := loaded.Pose; p != nil {
		note(slog.LevelInfo, fmt.Sprintf("loaded %s: parked with yaw %.1f°", folder.Path(saved.PoseName), math.Mod(p.Attitude.YawRad/geo.Degree+360, 360)))
	}
	if m.orbits = orbits; orbits != nil {
		note(slog.LevelInfo, fmt.Sprintf("loaded %s: %d ephemerides", folder.Path(saved.OrbitsName), len(orbits.Ephemerides)))
	}
	return m
}

func newMemory(folder stateFolder, loaded saved.State, now clock.Mono) *memory {
	return &memory{
		folder: folder, loaded: loaded, calibration: loaded.Calibration, saveAt: now.Add(saveInterval),
		pose: loaded.Pose, poseSaved: loaded.Pose != nil, poseTriedAt: now.Add(-poseSpacing), orbitsAt: now.Add(saveInterval),
	}
}

// remember runs the memory, if there is one. Stop saves for the last time.
func (d *Daemon) remember() (stop func()) {
	m := d.memory
	if m == nil {
		return func() {}
	}
	stopped, done := make(chan struct{}), make(chan struct{})
	go func() {
		defer close(done)
		for tick := time.Tick(pollInterval); ; {
			select {
			case <-tick:
				m.look(new(d.Status()), clock.Now(), false)
			case <-stopped:
				m.look(new(d.Status()), clock.Now(), true)
				return
			}
		}
	}()
	return func() {
		close(stopped)
		select {
		case <-done:
		case <-time.After(memoryWait):
			m.record(fmt.Errorf("the disk has not answered in %v", memoryWait))
		}
	}
}

// look does what is due, or if it is the last look, all that is left.
func (m *memory) look(s *Status, now clock.Mono, last bool) {
	m.keepPose(s, now, last) // first, since a stale pose does harm
	if merged := saved.Merge(m.calibration, &s.Filter.Calibration); merged != nil && (m.calibration == nil || *merged != *m.calibration) {
		m.calibration, m.unsaved = merged, true
	}
	if m.unsaved && (last || now >= m.saveAt) {
		m.saveAt = now.Add(saveInterval)
		m.unsaved = !m.record(m.folder.SaveCalibration(m.calibration))
	}
	if s.Orbits != nil && (last || now >= m.orbitsAt) && !reflect.DeepEqual(s.Orbits, m.orbits) {
		if m.orbitsAt = now.Add(orbitsSpacing); m.record(m.folder.SaveOrbits(s.Orbits)) {
			m.orbits = s.Orbits
		}
	}
}

func (m *memory) keepPose(s *Status, now clock.Mono, last bool) {
	parked := saved.ParkedAt(&s.Filter)
	switch {
	case parked != nil || s.Filter.Restored == engine.Confirmed || s.Filter.Restored == engine.Contradicted:
		m.graceEnds = now
	case m.graceEnds == 0 && s.Rows > 0:
		m.graceEnds = now.Add(poseGrace)
	}
	if parked == nil {
		if m.standingSince = 0; m.pose != nil && m.graceEnds != 0 && now >= m.graceEnds {
			m.dropPose(now, last)
		}
		return
	}
	if m.standingSince == 0 {
		m.standingSince = now
	}
	due := now.Sub(m.standingSince) >= poseSettle && now.Sub(m.poseTriedAt) >= poseSpacing && (!m.poseSaved || outdated(m.pose, parked))
	if due || last {
		m.pose, m.poseTriedAt, m.removeAt = parked, now, 0
		m.poseSaved = m.record(m.folder.SavePose(parked))
	}
}

func (m *memory) dropPose(now clock.Mono, last bool) {
	if m.poseSaved = false; now < m.removeAt && !last {
		return
	}
	if err := m.folder.SavePose(nil); err != nil {
		m.record(err)
		m.removeAt = now.Add(poseSpacing)
		return
	}
	m.pose = nil
}

// outdated reports whether the estimate has left a saved pose by more than noise would take it.
func outdated(old, now *engine.Pose) bool {
	const sigmas, leastM, leastRad = 3, 0.1, 0.5 * geo.Degree
	return old.Position.ECEF().Sub(now.Position.ECEF()).Norm() > max(sigmas*old.PositionSigmaM, leastM) ||
		math.Abs(geo.WrapAngle(old.Attitude.YawRad-now.Attitude.YawRad)) > max(sigmas*old.YawSigmaRad, leastRad)
}

// record notes how the disk has answered, and reports whether it was well.
func (m *memory) record(err error) bool {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.status.Fault = err
	return err == nil
}

func (m *memory) snapshot() MemoryStatus {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.status
}
