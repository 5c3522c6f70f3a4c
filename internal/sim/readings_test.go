package sim

import (
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"navd/internal/clock"
	"navd/internal/config"
	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/geo/wmm"
	"navd/internal/record"
	"navd/internal/sensor"
)

// bench is a level vehicle at sea level, with no sensor but a slow, perfect IMU.
func bench(speedMPerS, headingRad float64) Scenario {
	s := perfect(submerged(1, 0))
	s.DurationS, s.IMU.RateHz, s.Path = 4, 10, Path{SpeedMPerS: speedMPerS, HeadingRad: headingRad}
	return s
}

var everySecond = Timing{RateHz: 1}

func readings(t *testing.T, s Scenario, kind sensor.Kind) (list []sensor.Reading) {
	t.Helper()
	var last clock.Time
	for arrived, e := range start(t, s).Events() {
		if r := e.Reading; e.Kind == engine.KindReading && r.Kind == kind {
			if arrived < last || arrived < r.Due().Add(stamp(s.timings()[kind].DelayS)) || r.Check() != nil {
				t.Fatalf("%+v arrives at %v, after an event at %v: %v", r, arrived, last, r.Check())
			}
			list = append(list, r)
		}
		last = arrived
	}
	return list
}

func holds(t *testing.T, r sensor.Reading, first int, tolerance float64, want ...float64) {
	t.Helper()
	for i, x := range want {
		if c := first + i; !r.Has(c) || !(math.Abs(r.Values[c]-x) <= tolerance) {
			t.Errorf("%s %s is %.9g (given: %v), want %.9g", r.Kind, r.Kind.Spec().Columns[c].Name, r.Values[c], r.Has(c), x)
		}
	}
}

func TestDVLSeesVelocityInItsOwnAxes(t *testing.T) {
	s := bench(2, 1)
	s.DVL = DVL{Timing: everySecond, ScaleError: 0.01, Rig: sensor.DVLRig{Mount: geo.Euler{YawRad: 20 * deg}}, Misalignment: geo.Euler{YawRad: 10 * deg}}
	holds(t, readings(t, s, sensor.DVL)[1], sensor.DVLVelocity, 1e-6, 1.01*math.Sqrt(3), -1.01, 0)

	s.DVL = DVL{Timing: everySecond, Beams: true}
	s.Path.FlowMPerS.D = 1
	ahead, down := math.Sqrt2/2, math.Sqrt(3)/2
	holds(t, readings(t, s, sensor.DVL)[1], sensor.DVLBeam, 1e-5, down+ahead, down-ahead, down-ahead, down+ahead)

	s.Path, s.DVL = Path{Legs: []Leg{Spin(2, 5)}}, DVL{Timing: everySecond, Rig: sensor.DVLRig{LeverBody: geo.Vec3{X: 2}}}
	holds(t, readings(t, s, sensor.DVL)[2], sensor.DVLVelocity, 1e-9, 0, 1, 0)
}

func TestDepthIsTheGaugesAndSwellFadesWithIt(t *testing.T) {
	s := bench(0, 0)
	s.Origin.HeightM -= 10
	s.IMU.Mount.PitchRad = 30 * deg
	s.Depth = Depth{Timing: everySecond, Rig: sensor.DepthRig{LeverBody: geo.Vec3{X: -2}}, OffsetM: 0.25}
	holds(t, readings(t, s, sensor.Depth)[0], sensor.DepthM, 1e-6, 11.25)

	// A wave of 4 s is 24.97 m long, and has its crest at 1 s.
	s.Depth.SwellM, s.Depth.SwellPeriodS = 1, 4
	holds(t, readings(t, s, sensor.Depth)[1], sensor.DepthM, 1e-4, 11.25+math.Exp(-2*math.Pi*11/24.97))
}

func TestBaroFollowsTheStandardAtmosphere(t *testing.T) {
	s := bench(0, 0)
	s.Baro.Timing = everySecond
	for heightM, tablePa := range map[float64]float64{0: 101325, 1000: 89876, 5000: 54048, 15000: 12112} {
		s.Origin.HeightM = s.SurfaceM + heightM
		holds(t, readings(t, s, sensor.Baro)[0], sensor.PressurePa, 1, tablePa)
	}
	// Air that is 10% warmer is 10% thicker.
	s.Origin.HeightM, s.Baro.WarmerK = s.SurfaceM+1100, 28.815
	holds(t, readings(t, s, sensor.Baro)[0], sensor.PressurePa, 1, 89876)

	s.Origin.HeightM, s.Baro.OffsetPa, s.Baro.DriftPaPerS = s.SurfaceM, 100, 2
	holds(t, readings(t, s, sensor.Baro)[3], sensor.PressurePa, 0.1, 101431)
}

func TestHeadingAndAttitudeIncludeTheirMounts(t *testing.T) {
	s := bench(0, 120*deg)
	s.IMU.Mount.PitchRad = 10 * deg
	s.Heading = Heading{Timing: everySecond, Rig: sensor.HeadingRig{MountRad: 89 * deg}, MountErrorRad: deg}
	s.Attitude = Attitude{Timing: everySecond, Rig: sensor.AttitudeRig{Mount: geo.Euler{YawRad: 90 * deg}}}
	holds(t, readings(t, s, sensor.Heading)[0], sensor.Yaw, 1e-9, -150*deg)
	holds(t, readings(t, s, sensor.Attitude)[0], sensor.AttitudeAngles, 1e-9, 10*deg, 0, -150*deg)
}

func TestAReplyMeetsAVehicleThatHasMoved(t *testing.T) {
	const speed, sound, delayS = 10, 1480, 0.75
	s := bench(speed, 0)
	s.LBL = LBL{Timing: everySecond, SoundErrorMPerS: sound - 1500, Rig: sensor.LBLRig{
		LeverBody: geo.Vec3{X: 1}, Transponders: []sensor.Beacon{{ID: 7, Position: displace(s.Origin, geo.Vec3{X: 300}), DelayS: delayS}},
	}}
	for _, r := range readings(t, s, sensor.LBL) {
		// Head on, sound and vehicle together cover twice the range.
		rangeM := 299 - speed*r.Time.SecondsSince(s.Start)
		holds(t, r, sensor.Transponder, 1e-8, 7, (2*rangeM+sound*delayS)/(sound+speed))
	}
}

func TestPoseIsInItsOwnFrame(t *testing.T) {
	s := bench(2, 0)
	s.Pose = Pose{
		Timing: everySecond, OriginM: geo.NED{E: -3, D: 1}, YawRad: 90 * deg, Rig: sensor.PoseRig{LeverBody: geo.Vec3{X: 0.5}},
		HasPosition: true, HasAngles: true, HasVelocity: true,
	}
	r := readings(t, s, sensor.Pose)[2]
	northM := 0.5 + 2*r.Time.SecondsSince(s.Start)
	holds(t, r, sensor.PosePosition, 1e-5, 3, -northM, -1, 0, 0, -90*deg, 0, -2, 0)
	s.Pose.Rig.ZUp = true
	holds(t, readings(t, s, sensor.Pose)[2], sensor.PosePosition, 1e-5, 3, northM, 1, 0, 0, 90*deg, 0, 2, 0)

	s.Pose.DriftMPerRootM = 0.1
	var drifts []geo.Vec3
	for s.Seed = range uint64(400) {
		drifts = append(drifts, geo.FromArray([3]float64(readings(t, s, sensor.Pose)[2].Values[:3])).Sub(geo.Vec3{X: 3, Y: northM, Z: 1}))
	}
	spread(t, "drift over 4 m", drifts, geo.Splat(0.2))
}

func TestMagnetometerHasItsIronRateAndFaults(t *testing.T) {
	s := bench(0, 90*deg)
	near(t, "the field against the model's", CleanMagnetometer().FieldMicroT.Vec(), wmm.Field(Parked(1).Origin, s.Start).Vec(), 0.05)
	s.IMU.Mag = Magnetometer{RateHz: 1, FieldMicroT: geo.NED{N: 20, D: 40}, HardIronMicroT: geo.Vec3{X: 5}, SoftIron: geo.Mat3{{Y: 0.1}}}
	s.DurationS = 5
	s.Faults = []Fault{Magnet(1, 1, geo.Vec3{Y: 3}), MagAnomaly(2, 1, geo.NED{E: 4}), MagClip(3, 1, 10), MagHole(4, 1)}
	want := map[int]geo.Vec3{0: {X: 3, Y: -20, Z: 40}, 10: {X: 3, Y: -17, Z: 40}, 20: {X: 7, Y: -20, Z: 40}, 30: {X: 3, Y: -10, Z: 10}, 50: {X: 3, Y: -20, Z: 40}}
	samples, _ := collect(t, s)
	for i, m := range samples {
		field, has := want[i]
		if near(t, "field", m.MagMicroT, field, 1e-9); m.HasMag != has {
			t.Errorf("sample %d has a field: %v", i, m.HasMag)
		}
	}
}

func TestReadingFaultsChangeOnlyWhatTheyName(t *testing.T) {
	for _, c := range []struct {
		text   string
		s      Scenario
		kind   sensor.Kind
		change func(*sensor.Reading) // nil: it is withheld
	}{
		{"lost-bottom:2:2", AUV(1), sensor.DVL, func(r *sensor.Reading) { r.Given, r.Values = 0, [sensor.MaxValues]float64{} }},
		{"lost-beam:2:2=2", AUV(1), sensor.DVL, func(r *sensor.Reading) { r.Given, r.Values[4] = r.Given&^16, 0 }},
		{"depth-hole:2:2", AUV(1), sensor.Depth, nil},
		{"echo:2:2=3,30", AUV(1), sensor.LBL, func(r *sensor.Reading) {
			if r.Values[sensor.Transponder] == 3 {
				r.Values[sensor.TravelTime] += 0.02
			}
		}},
		{"heading-flip:2:2", Boat(1), sensor.Heading, func(r *sensor.Reading) { r.Values[0] -= math.Pi }},
		{"pose-jump:2:2=1,2,3,90", Indoor(1), sensor.Pose, func(r *sensor.Reading) {
			v := &r.Values
			v[0], v[1], v[2], v[5] = 1-v[1], 2+v[0], 3+v[2], geo.WrapAngle(v[5]+90*deg)
		}},
	} {
		c.s.DurationS, c.s.IMU.RateHz = 6, 1
		var want []sensor.Reading
		for _, r := range readings(t, c.s, c.kind) {
			if at := r.Time.SecondsSince(c.s.Start); at >= 2 && at < 4 {
				if c.change == nil {
					continue
				}
				c.change(&r)
			}
			want = append(want, r)
		}
		f, err := ParseFault(c.text)
		c.s.Faults = []Fault{f}
		if err != nil || len(want) == 0 || !slices.EqualFunc(readings(t, c.s, c.kind), want, alike) {
			t.Errorf("%s does not give the %d readings that it should (%v)", c.text, len(want), err)
		}
	}
	for want, f := range map[string]Fault{"beams are 1 to 4": LostBeam(0, 1, 5), "transponder 9": Echo(0, 1, 9, 10)} {
		s := AUV(1)
		s.Faults = []Fault{f}
		if _, err := New(s); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func alike(a, b sensor.Reading) bool {
	return a.Time == b.Time && a.Given == b.Given && slices.EqualFunc(a.Values[:], b.Values[:], func(x, y float64) bool { return math.Abs(x-y) < 1e-9 })
}

func TestReadingsAndSettingsComeBackFromTheirFiles(t *testing.T) {
	s, dir := AUV(1), t.TempDir()
	s.DurationS, s.Baro, s.Heading, s.Pose = 6, SmallBaro(), Boat(1).Heading, Indoor(1).Pose
	s.Pose.Surveyed, s.IMU.Mag, s.Faults = true, CleanMagnetometer(), []Fault{LostBottom(0, 1)}
	s.Attitude = Attitude{Timing: Timing{RateHz: 2, DelayS: 0.9}, TiltNoiseRad: deg, YawNoiseRad: deg, HasSigmas: true}
	files := write(t, s, dir)
	for kind := range sensor.Kinds {
		reader, err := record.NewCSVReader(strings.NewReader(files[readingName(kind)]), kind.String(), record.Reading(kind))
		var got []sensor.Reading
		for err == nil {
			var row *record.Row
			if row, err = reader.Next(); err == nil {
				got = append(got, row.Event.Reading)
			}
		}
		if !errors.Is(err, io.EOF) || len(got) == 0 || !slices.EqualFunc(got, readings(t, s, kind), alike) {
			t.Errorf("%s: the file's %d rows are not the run's (%v)", kind, len(got), err)
		}
	}
	samples, _ := collect(t, s)
	_, cells := lastRow(t, files[imuName])
	near(t, "field", cells("mx", "my", "mz"), samples[len(samples)-1].MagMicroT, 0)

	settings, err := config.Load(filepath.Join(dir, settingsName), nil)
	if err != nil {
		t.Fatal(err)
	}
	got, want := settings.Engine(), s.Config()
	near(t, "start", got.Initial.Position.ECEF(), want.Initial.Position.ECEF(), 1e-6)
	near(t, "transponder", got.Sensors.LBL.Transponders[3].Position.ECEF(), want.Sensors.LBL.Transponders[3].Position.ECEF(), 1e-6)
	near(t, "pose origin", got.Sensors.Pose.Origin.ECEF(), want.Sensors.Pose.Origin.ECEF(), 1e-6)
	if got.Sensors.DVL != want.Sensors.DVL || got.Sensors.Heading != want.Sensors.Heading || got.MaxDelay.Seconds() < 0.9 {
		t.Errorf("the settings load as %+v, want %+v", got, want)
	}

	// The sensors' files go with their simulation; fixes that it did not make stay.
	if err := os.WriteFile(filepath.Join(dir, fixName), []byte("recorded"), 0o666); err != nil {
		t.Fatal(err)
	}
	if files := write(t, bench(0, 0), dir); len(files) != 4 || files[fixName] != "recorded" {
		t.Errorf("%d files are left, and the fixes are %q", len(files), files[fixName])
	}
}
