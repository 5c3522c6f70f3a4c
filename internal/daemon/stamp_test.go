package daemon

import (
	"strings"
	"testing"
	"time"

	"navd/internal/clock"
	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/gnss"
)

const (
	ms     = time.Millisecond
	gpsNow = clock.Time(1_440_437_440 * time.Second)
	booted = clock.Mono(5000 * time.Second)
)

func sample(t clock.Time) engine.Event {
	ev := engine.Event{Kind: engine.KindIMU}
	ev.IMU.Time, ev.IMU.AccelMPerS2 = t, geo.Vec3{Z: -9.8}
	return ev
}

func fix(t clock.Time) engine.Event {
	return engine.Event{Kind: engine.KindFix, Fix: gnss.Fix{
		Time: t, Position: geo.Geodetic{LatRad: 0.8, LonRad: 0.1, HeightM: 400}, Quality: gnss.Single, HasHeight: true,
	}}
}

// stamped is what a stamper emitted.
type stamped struct {
	t        clock.Time
	timeline uint32
	onMono   bool
}

// stampRig drives a stamper, and checks that each kind's times increase within a timeline.
type stampRig struct {
	stamper
	imu, fixes, wheels []stamped
}

func newStampRig(t *testing.T) *stampRig {
	r := &stampRig{}
	r.emit = func(in *Input, onMono bool) {
		list, s := &r.imu, stamped{*in.Event.Time(), in.Event.Timeline, onMono}
		switch in.Event.Kind {
		case engine.KindIMU:
		case engine.KindReading: // these may share a time
			return
		case engine.KindFix, engine.KindRanges:
			list = &r.fixes
		case engine.KindWheel:
			list = &r.wheels
		}
		if n := len(*list); n > 0 && (*list)[n-1].timeline == s.timeline && s.t.Sub((*list)[n-1].t) < resolution {
			t.Fatalf("%v follows %v", s.t, (*list)[n-1].t)
		}
		*list = append(*list, s)
	}
	return r
}

// send gives an event that arrives at the time at since the start.
func (r *stampRig) send(ev engine.Event, basis Basis, at time.Duration) {
	r.sendAged(ev, basis, at, 0)
}

func (r *stampRig) sendAged(ev engine.Event, basis Basis, at, age time.Duration) {
	r.take(&Input{Event: ev, Basis: basis, Arrival: booted.Add(at), Made: booted.Add(at - age)})
}

func (r *stampRig) lastIMU() stamped { return r.imu[len(r.imu)-1] }

func (r *stampRig) want(t *testing.T, imu, fixes int, refused uint64, timeline uint32) {
	t.Helper()
	if len(r.imu) != imu || len(r.fixes) != fixes || r.refused.Total() != refused || r.timeline != timeline {
		t.Errorf("%d samples, %d fixes, %d refused, timeline %d; want %d, %d, %d, %d",
			len(r.imu), len(r.fixes), r.refused.Total(), r.timeline, imu, fixes, refused, timeline)
	}
}

func TestOneWrongTimeCostsOneRow(t *testing.T) {
	for _, off := range []time.Duration{-10 * ms, -3 * time.Second, -1e18, 200 * ms, 5 * time.Second, time.Hour, 1e18} {
		r := newStampRig(t)
		for at := time.Duration(0); at < 2*time.Second; at += 10 * ms {
			stamp := gpsNow.Add(at)
			if at == time.Second {
				stamp = stamp.Add(off)
			}
			r.send(sample(stamp), BasisSender, at)
		}
		r.want(t, 199, 0, 1, 0)
	}
}

func TestRestartedClockIsFollowedAfterAMoment(t *testing.T) {
	for _, jump := range []time.Duration{-3 * time.Second, -time.Hour, time.Hour} {
		r := newStampRig(t)
		for at := time.Duration(0); at < 3*time.Second; at += 10 * ms {
			stamp := gpsNow.Add(at)
			if at >= time.Second {
				stamp = stamp.Add(jump)
			}
			r.send(sample(stamp), BasisSender, at)
			if at%(200*ms) == 100*ms {
				r.send(fix(stamp), BasisSender, at)
			}
		}
		r.want(t, 250, 13, 52, 1)
	}
}

func TestWildFirstRowIsLeftBehind(t *testing.T) {
	r := newStampRig(t)
	r.send(sample(4e18), BasisSender, 0)
	for at := 10 * ms; at <= time.Second; at += 10 * ms {
		r.send(sample(gpsNow.Add(at)), BasisSender, at)
	}
	r.want(t, 51, 0, 50, 1)
}

func TestFastPlaybackWithGapsLosesNothing(t *testing.T) {
	for _, c := range []struct {
		basis  Basis
		outage time.Duration
		fixes  int
	}{{BasisReceiver, 5 * time.Second, 95}, {BasisSender, 30 * time.Second, 70}} {
		r := newStampRig(t)
		for since := time.Duration(0); since < 100*time.Second; since += 10 * ms {
			if since < 10*time.Second || since >= 15*time.Second {
				r.send(sample(gpsNow.Add(since)), BasisSender, since/50)
			}
			if since%time.Second == 0 && (since < 40*time.Second || since >= 40*time.Second+c.outage) {
				r.send(fix(gpsNow.Add(since)), c.basis, since/50)
			}
		}
		r.want(t, 9500, c.fixes, 0, 0)
	}
}

func TestHostStampsMoveToGPSTimeOnANewTimeline(t *testing.T) {
	r := newStampRig(t)
	for range 3 { // as from one datagram
		r.send(sample(0), BasisArrival, 0)
	}
	if got, want := r.lastIMU(), (stamped{clock.Time(booted).Add(2 * resolution), 0, true}); got != want {
		t.Errorf("before GPS time: %+v, want %+v", got, want)
	}
	for i, delay := range []time.Duration{70 * ms, 30 * ms, 55 * ms} {
		epoch := time.Duration(i) * time.Second
		r.send(fix(gpsNow.Add(epoch)), BasisReceiver, epoch+delay)
	}
	for i, basis := range []Basis{BasisArrival, BasisMono} {
		at := time.Duration(3+i) * time.Second
		r.sendAged(sample(0), basis, at, 5*ms)
		if got, want := r.lastIMU(), (stamped{gpsNow.Add(at - 35*ms), 1, false}); got.t.Sub(want.t).Abs() > ms/100 ||
			got.timeline != want.timeline || got.onMono {
			t.Errorf("by the earliest arrival: %+v, want %+v", got, want)
		}
	}
	if r.fixes[0].timeline != 1 {
		t.Error("the first fix was on the monotonic clock's timeline")
	}
}

func TestWrongMonoAndDelayAreRefused(t *testing.T) {
	r := newStampRig(t)
	r.sendAged(sample(0), BasisMono, 0, 0)
	r.sendAged(sample(0), BasisMono, 10*ms, 10*ms)
	r.sendAged(sample(0), BasisMono, 20*ms, -5*time.Second)
	r.sendAged(sample(0), BasisArrival, 30*ms, 20*time.Second)
	r.sendAged(sample(0), BasisMono, 40*ms, 0)
	r.want(t, 2, 0, 3, 0)
	if got := r.refused[RefusedAge].String(); !strings.Contains(got, "20.000 s old") {
		t.Errorf("message: %s", got)
	}
}

func TestUnstampedFixJoinsTheIMUsScale(t *testing.T) {
	r := newStampRig(t)
	r.send(sample(clock.Time(7*time.Second)), BasisSender, 0)
	r.sendAged(fix(0), BasisArrival, 100*ms, 80*ms)
	if want := (stamped{t: clock.Time(7020 * ms)}); r.fixes[0] != want {
		t.Errorf("%+v, want %+v", r.fixes[0], want)
	}
}

func TestOtherTimeBasesAreRefusedByName(t *testing.T) {
	const unixAtGPSEpoch, leap = 315964800 * time.Second, 18 * time.Second
	for name, stamp := range map[string]clock.Time{
		"Unix time":       gpsNow.Add(unixAtGPSEpoch - leap),
		"leap seconds":    gpsNow.Add(-leap),
		"monotonic clock": clock.Time(booted),
		"time of week":    gpsNow % clock.Time(clock.Week),
		"sender started":  clock.Time(12 * time.Second),
		"+3600.0 s off":   gpsNow.Add(time.Hour),
	} {
		r := newStampRig(t)
		r.send(sample(stamp), BasisSender, 0)
		r.send(fix(gpsNow), BasisReceiver, 0)
		r.send(sample(stamp.Add(10*ms)), BasisSender, 10*ms)
		r.send(sample(gpsNow.Add(20*ms)), BasisSender, 20*ms)
		r.want(t, 2, 1, 1, 1)
		if got := r.refused[RefusedNotGPS].String(); !strings.Contains(got, name) {
			t.Errorf("%s: %s", name, got)
		}
	}
}

func TestRecordingPlayedTwiceIsFollowed(t *testing.T) {
	r := newStampRig(t)
	for at := time.Duration(0); at < 60*time.Second; at += 10 * ms {
		stamp := gpsNow.Add(at % (30 * time.Second))
		if at%(250*ms) == 0 {
			r.send(fix(stamp), BasisReceiver, at)
		}
		r.send(sample(stamp), BasisSender, at)
	}
	r.want(t, 5950, 238, 52, 1)
}

func TestGPSTimeRunsOnWhileTheReceiverIsAway(t *testing.T) {
	r := newStampRig(t)
	r.send(fix(gpsNow), BasisReceiver, 0)
	r.send(sample(gpsNow.Add(time.Hour)), BasisSender, time.Hour)
	r.send(fix(gpsNow.Add(time.Hour)), BasisReceiver, time.Hour+50*ms)
	r.want(t, 1, 2, 0, 0)
}

func TestRowHeldAtTheEndIsCounted(t *testing.T) {
	r := newStampRig(t)
	r.send(sample(gpsNow), BasisSender, 0)
	r.send(sample(gpsNow.Add(time.Second)), BasisSender, 10*ms)
	r.finish()
	r.want(t, 1, 0, 1, 0)
}
