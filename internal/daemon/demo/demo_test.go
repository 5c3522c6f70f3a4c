package demo

import (
	"strings"
	"testing"
	"time"

	"navd/internal/config"
	"navd/internal/daemon"
	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/gnss"
	"navd/internal/output"
	"navd/internal/sim"
)

func TestLineShowsTheTrueErrorAndLeavesUnknownsOut(t *testing.T) {
	truth := sim.Truth{PosECEF: geo.Vec3{X: geo.SemiMajorM}}
	s := engine.Solution{
		Position:      geo.Geodetic{LonRad: 3 / geo.SemiMajorM, HeightM: 9},
		Velocity:      geo.NED{N: 3, E: 4, D: 1},
		Attitude:      geo.Euler{YawRad: -90 * geo.Degree},
		PositionSigma: geo.NED{N: 0.6, E: 0.8},
		Mode:          engine.ModeAided, Fix: gnss.Fixed, Waiting: engine.WaitingMotion,
	}
	for known, want := range map[engine.Known]string{
		engine.KnownHorizontal | engine.KnownVelocity: "7 s aided fixed 0.0000000 0.0000269 5.00 m/s - 1.00 m 3.00 m motion",
		engine.KnownYaw: "7 s aided fixed - - - 270.0° - - motion",
	} {
		s.Known = known
		if got := strings.Join(strings.Fields(line(7*time.Second, &s, truth)), " "); got != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
}

func TestRobotAndEngineAgreeOnTheRig(t *testing.T) {
	s, err := config.Load("", []string{"imu.axes=-y,-x,-z", "imu.grade=tactical", "output.point=antenna"})
	if err != nil {
		t.Fatal(err)
	}
	scenario, cfg := rig(s, 0)
	if _, err := sim.New(scenario); err != nil {
		t.Fatal(err)
	}
	forward := geo.Vec3{X: 1}
	if cfg.Axes.ToBody(forward) != forward || cfg.Grade != s.IMU.Grade || cfg.OutputBody != scenario.GNSS.AntennaBody {
		t.Errorf("engine settings %+v", cfg)
	}
}

type unheard struct{ daemon.Sink }

func (unheard) Status() output.Status { return output.Status{Lost: 7} }

func TestOnlyAStreamThatWasAskedForCanLoseRows(t *testing.T) {
	for lost, streams := range map[uint64][]config.Stream{0: config.Default().Output.Streams, 7: {{RateHz: 10}}} {
		sinks := []daemon.Sink{unheard{}}
		if hushDefault(streams, sinks); sinks[0].Status().Lost != lost {
			t.Errorf("%v: %+v", streams, sinks[0].Status())
		}
	}
}
