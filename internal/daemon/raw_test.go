package daemon

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"navd/internal/clock"
	"navd/internal/config"
	"navd/internal/engine"
	"navd/internal/fieldlog"
	"navd/internal/fieldlog/store"
	"navd/internal/gnss"
	"navd/internal/gnss/rtcm"
	"navd/internal/gnss/scan"
	"navd/internal/gnss/ubx"
	"navd/internal/replay"
	"navd/internal/saved"
	"navd/internal/sim"
	"navd/internal/status"
	"navd/internal/testenv"
)

// walkEpoch is the time between the epochs of the recording walk.
const walkEpoch = 250 * ms

// rawRig is a receiver's feed and a stamper, in virtual time.
type rawRig struct {
	*Daemon
	stamper
	events []engine.Event
	now    clock.Mono
}

// playRaw plays the first epochs of the recording walk, with the frames that keep lets through.
func playRaw(t *testing.T, coupling string, orbits *saved.Orbits, epochs int, keep func(id ubx.ID, epoch int) bool) *rawRig {
	t.Helper()
	data, err := os.ReadFile(testenv.Shared(t, "data", "walk", "gnss.ubx"))
	if err != nil {
		t.Fatal(err)
	}
	s := config.Default()
	s.GNSS.Tight = coupling == status.CouplingTight
	r := &rawRig{Daemon: New(s.Engine(), []Source{script{info: ReceiverInfo("gps")}}, nil), now: booted}
	r.emit = func(in *Input, _ bool) { r.events = append(r.events, in.Event) }
	feed := NewReceiverFeed(r.feeds[0])
	feed.solveWith(r.newRawFeed(s, orbits))
	epoch := 0
	new(scan.Scanner).Push(data, 0, func(f scan.Frame) {
		if f.Protocol != scan.UBX || epoch >= epochs {
			return
		}
		id, _ := ubx.Split(f.Data)
		if id == ubx.IDRxmRawx {
			epoch, r.now = epoch+1, r.now.Add(walkEpoch)
		}
		if keep(id, epoch) {
			feed.Push(f.Data, r.now)
		}
		for in := (Input{}); r.inputs.Len() > 0; r.take(&in) {
			r.inputs.Pop(&in)
		}
	})
	if r.refused.Total() > 0 || r.timeline > 0 {
		t.Errorf("refused %v, on %d new timelines", r.refused, r.timeline)
	}
	return r
}

func everything(ubx.ID, int) bool { return true }

func (r *rawRig) report() status.Report {
	return newMonitor(25, r.Status, func() clock.Mono { return r.now }).Report()
}

// kinds spells the runs of events, F for fixes and R for ranges.
func (r *rawRig) kinds() string {
	var letters []byte
	for _, ev := range r.events {
		letters = append(letters, map[engine.Kind]byte{engine.KindFix: 'F', engine.KindRanges: 'R'}[ev.Kind])
	}
	return string(slices.Compact(letters))
}

func TestFixesStandInWhileRawDataIsMissing(t *testing.T) {
	r := playRaw(t, "tight", nil, 340, func(id ubx.ID, epoch int) bool { return id != ubx.IDRxmRawx || epoch < 240 || epoch >= 300 })
	if r.kinds() != "FRFR" { // at first there are no ephemerides
		t.Errorf("the inputs ran %s", r.kinds())
	}
	for i, ev := range r.events[1:] {
		if step := ev.Fix.Time.Sub(r.events[i].Fix.Time); step < walkEpoch/2 || step > 2*time.Second {
			t.Fatalf("%v follows the input before by %v: want no epoch twice, and no long gap", ev.Fix.Time, step)
		}
	}
	report := r.report()
	judged := slices.DeleteFunc(report.Satellites, func(s status.Satellite) bool { return !s.ResidualM.Known() })
	if last := r.events[len(r.events)-1]; report.Coupling != "tight" || len(judged) != len(last.View.Sights) {
		t.Errorf("coupling %q, with residuals for %d of %d satellites", report.Coupling, len(judged), len(last.View.Sights))
	}
	if notes := r.Status().Sources[0].Notes; !slices.ContainsFunc(notes, func(n Note) bool { return strings.Contains(n.Text, "raw data has stopped") }) {
		t.Errorf("nothing is said of it: %v", notes)
	}
}

func TestLooseCouplingTakesOnlyFixes(t *testing.T) {
	if r := playRaw(t, "loose", nil, 240, everything); r.kinds() != "F" || r.report().Coupling != "loose" {
		t.Errorf("the inputs ran %s, in coupling %q", r.kinds(), r.report().Coupling)
	}
}

func TestRawDataAloneSetsTheClockAndSavedOrbitsSolveItAtOnce(t *testing.T) {
	onlyRAWX := func(id ubx.ID, _ int) bool { return id == ubx.IDRxmRawx }
	cold := playRaw(t, "tight", nil, 20, onlyRAWX)
	if !cold.hasGPS || slices.ContainsFunc(cold.events, func(ev engine.Event) bool { return ev.Fix.Quality != gnss.None }) {
		t.Errorf("with no ephemerides: GPS time known %v, inputs %s", cold.hasGPS, cold.kinds())
	}

	s := config.Default()
	s.State.Dir = t.TempDir()
	openMemory(s).look(new(playRaw(t, "loose", nil, 240, everything).Status()), booted, true)
	warm := playRaw(t, "tight", openMemory(s).orbits, 20, onlyRAWX)
	if warm.kinds() != "R" || len(warm.events) < 19 || warm.events[0].Fix.Quality != gnss.Single {
		t.Errorf("with saved ones: %d inputs, %s", len(warm.events), warm.kinds())
	}
}

func TestABasesFramesReachTheSolverTheLogAndTheExport(t *testing.T) {
	scenario := sim.Demo(1)
	scenario.DurationS, scenario.Raw = 4, sim.OpenSky()
	scenario.Raw.Base = sim.NearBase()
	run, err := sim.New(scenario)
	if err != nil {
		t.Fatal(err)
	}
	var orbits saved.Orbits
	orbits.Ephemerides, orbits.Ionosphere = run.Broadcast()
	s := config.Default()
	s.GNSS.Tight = true
	d := New(s.Engine(), []Source{script{info: ReceiverInfo("gps")}}, nil)
	dir, feed := logTo(t, d, store.OS{}), NewReceiverFeed(d.feeds[0])
	feed.solveWith(d.newRawFeed(s, &orbits))
	_, stop := background(t, d)

	var encoder rtcm.Encoder
	var sent []byte
	for arrived, epoch := range run.Epochs() {
		now := booted.Add(arrived.Sub(scenario.Start))
		if !epoch.FromBase {
			feed.Push(nil, now)
			feed.raw.arrival = now
			feed.raw.Raw(&epoch.Raw)
			continue
		}
		frames := encoder.AppendEpoch(encoder.AppendStation(nil, scenario.BaseECEF()), &epoch.Raw)
		new(scan.Scanner).Push(frames, now, func(f scan.Frame) { d.onBaseFrame(&f) })
		sent = append(sent, frames...)
	}
	stop()
	if row := d.Status().Row; row.Fix < gnss.Float {
		t.Errorf("the last row's fix is %v", row.Fix)
	}

	files, err := fieldlog.Find([]string{dir}, 0)
	if err == nil {
		_, _, err = replay.Export(t.Context(), replay.ExportOptions{Files: files, Dir: dir})
	}
	base, baseErr := os.ReadFile(filepath.Join(dir, "base.rtcm3"))
	fixes, fixErr := os.ReadFile(filepath.Join(dir, "fixes.csv"))
	if err := errors.Join(err, baseErr, fixErr); err != nil || !bytes.Equal(base, sent) || uint64(bytes.Count(fixes, []byte("\n"))) != 1+d.Status().Sources[0].Inputs {
		t.Errorf("%v; %d of the base's %d bytes, and the fixes\n%s", err, len(base), len(sent), fixes)
	}
}

func TestAWithheldEpochSetsTheClockAndNothingElse(t *testing.T) {
	r := newStampRig(t)
	for at := time.Duration(0); at < time.Second; at += 100 * ms {
		r.take(&Input{Event: fix(gpsNow.Add(at)), Basis: BasisReceiver, Arrival: booted.Add(at), Withheld: true})
		r.send(sample(0), BasisMono, at)
	}
	if r.want(t, 10, 0, 0, 0); r.lastIMU().t != gpsNow.Add(900*ms) {
		t.Errorf("the last sample is stamped %v", r.lastIMU().t)
	}
}

func TestOrbitsAreWrittenSeldom(t *testing.T) {
	var d diary
	d.follow(saved.State{}, 20*time.Minute, func(s *Status, seconds float64) {
		s.Orbits = &saved.Orbits{Ephemerides: []gnss.Ephemeris{{Issue: int(seconds)}}}
	})
	if got := strings.Join(d.uses, " "); got != "orbits@1m0s orbits@16m0s orbits@20m0s" {
		t.Errorf("the disk's uses: %s", got)
	}
}

func TestTheOldestOfTheBasesFramesMakeWay(t *testing.T) {
	d := New(config.Default().Engine(), nil, nil)
	frame := scan.Frame{Data: []byte{0}}
	for i := range baseFrames + 2 {
		frame.Data[0] = byte(i)
		d.onBaseFrame(&frame)
	}
	if oldest := <-d.base; oldest.Data[0] != 2 {
		t.Errorf("the oldest is number %d", oldest.Data[0])
	}
}
