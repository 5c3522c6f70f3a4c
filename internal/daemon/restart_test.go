package daemon

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"navd/internal/engine"
	"navd/internal/fieldlog"
	"navd/internal/output"
	"navd/internal/replay"
	"navd/internal/saved"
	"navd/internal/sim"
)

// restartingRig is a vehicle that is driven, parked, and driven again.
type restartingRig struct {
	scenario              sim.Scenario
	speedMPerS            float64
	vehicle, otherVehicle string
	sets                  []string
}

// drive runs a whole daemon through a simulated drive. It returns its messages, its rows and its log.
func (rig *restartingRig) drive(t *testing.T, s sim.Scenario, stateDir string) (log *messages, list *rowList, parts []string) {
	t.Helper()
	logDir := t.TempDir()
	d, err := open(t, append([]string{"vehicle=" + rig.vehicle, "state.dir=" + stateDir, "log.enabled=true", "log.dir=" + logDir}, rig.sets...)...)
	run, simErr := sim.New(s)
	if err != nil || simErr != nil {
		t.Fatal(err, simErr)
	}
	list = &rowList{}
	d.sinks = append(d.sinks, list)
	keepInStep(d)
	log, stop := background(t, d)
	var given uint64
	for arrival, event := range run.Events() {
		at := booted.Add(arrival.Sub(s.Start))
		d.feeds[0].Put(&Input{Event: event, Arrival: at, Made: at})
		if given++; given%1000 == 0 {
			eventually(t, "the log to keep up", func() bool { return d.fieldLog.Status().Sent+4000 > given })
		}
	}
	eventually(t, "the log, whose last part takes all that is left", func() bool { return d.fieldLog.Status().Sent+100 > given })
	stop()
	if parts, err = fieldlog.Find([]string{logDir}, 0); err != nil {
		t.Fatal(err)
	}
	return log, list, parts
}

func TestTheNextRunStartsFromSavedStateAndItsLogRepeats(t *testing.T) {
	for name, rig := range map[string]*restartingRig{
		"encoders": {
			scenario: sim.Encoders(1), speedMPerS: 1.5, vehicle: "rover", otherVehicle: "car",
			sets: []string{
				"imu.driver=none", "gnss.lever_arm=[0.2,0,-0.4]", "wheel.radius=0.1", "wheel.ticks_per_turn=2048", "wheel.track=0.5",
				"log.part_size=0.01",
			},
		},
		"car": {
			scenario: sim.Car(1), speedMPerS: 12, vehicle: "car", otherVehicle: "rover",
			sets: []string{"gnss.lever_arm=[0.3,-0.2,-1]", "log.part_size=0.03"},
		},
	} {
		t.Run(name, rig.restart)
	}
}

func (rig *restartingRig) restart(t *testing.T) {
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, saved.CalibrationName), []byte("\x00\x00"), 0o600); err != nil {
		t.Fatal(err)
	}
	s := rig.scenario
	s.Path.Legs = []sim.Leg{sim.Rest(5), sim.SpeedTo(rig.speedMPerS, 6), sim.Turn(1.5, 8), sim.Turn(-1.5, 8), sim.SpeedTo(0, 6), sim.Rest(8)}
	s.DurationS = 41
	log, _, _ := rig.drive(t, s, dir)
	log.want(t, "damaged", "set aside as calibration.toml.aside-1", "no calibration in")
	left := saved.Files{}
	for _, name := range saved.Names() {
		var err error
		if left[name], err = os.ReadFile(filepath.Join(dir, name)); err != nil {
			t.Fatal(err)
		}
	}

	first, err := sim.New(s)
	if err != nil {
		t.Fatal(err)
	}
	end := first.Truth(s.Start.Add(41 * time.Second))
	s.Origin, s.Path.HeadingRad, s.DurationS = end.Position, end.Attitude.YawRad, 20
	log, list, parts := rig.drive(t, s, dir)
	log.want(t, "loaded "+filepath.Join(dir, saved.CalibrationName), "parked with yaw")
	i := slices.IndexFunc(list.rows, func(r output.Row) bool { return r.Known.Has(engine.KnownYaw) })
	if row := &list.rows[max(i, 0)]; row.Time.Sub(s.Start) > 4*time.Second || row.Waiting != engine.WaitingConfirmation {
		t.Errorf("the first heading is at %v, waiting for %q", row.Time.Sub(s.Start), row.Waiting)
	}
	if _, err := os.Stat(filepath.Join(dir, saved.PoseName)); err == nil {
		t.Error("a run that ended on the road left a pose")
	}

	replayed := func(opts replay.LogOptions) (replay.Summary, string) {
		summary, err := replay.RunLog(t.Context(), opts, io.Discard)
		if err != nil {
			t.Fatal(err)
		}
		return summary, summary.String() + strings.Join(summary.Warnings, "\n")
	}
	if summary, text := replayed(replay.LogOptions{Files: parts}); summary.Fidelity.Same != int64(len(list.rows)) || summary.Loaded.Pose == nil {
		t.Errorf("of %d rows: %s", len(list.rows), text)
	}
	if summary, text := replayed(replay.LogOptions{Files: parts[len(parts)/2:]}); summary.Loaded.Calibration == nil || summary.Status.Restored != engine.NotRestored {
		t.Errorf("without the first parts, where it was parked: %s", text)
	}
	if summary, text := replayed(replay.LogOptions{Files: parts, Sets: []string{"vehicle=" + rig.otherVehicle}}); summary.Loaded != (saved.State{}) || !strings.Contains(text, "another rig") {
		t.Errorf("as a %s: %s", rig.otherVehicle, text)
	}
	out := t.TempDir()
	if _, _, err := replay.Export(t.Context(), replay.ExportOptions{Files: parts, Dir: out}); err != nil {
		t.Fatal(err)
	}
	for name, want := range left {
		if got, err := os.ReadFile(filepath.Join(out, name)); !bytes.Equal(got, want) {
			t.Errorf("exported %s: %v\n%s", name, err, got)
		}
	}
}
