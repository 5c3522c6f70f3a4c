package daemon

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"navd/internal/clock"
	"navd/internal/config"
	"navd/internal/engine"
	"navd/internal/fieldlog"
	"navd/internal/fieldlog/store"
	"navd/internal/gnss/receiver"
	"navd/internal/gnss/scan"
	"navd/internal/gnss/ubx"
	"navd/internal/replay"
	"navd/internal/ring"
	"navd/internal/wheel"
)

func speeds(t clock.Time, left, right float64) engine.Event {
	return engine.Event{Kind: engine.KindWheel, Wheel: wheel.Sample{Time: t, LeftMPerS: left, RightMPerS: right}}
}

func TestWheelRowsComeOverUDP(t *testing.T) {
	got, status := receiveRows(t, false, `{"type":"wheel","speed":2,"delay":0.02}`+"\n"+`{"type":"wheel","left_ticks":2}`)
	if len(got) != 1 || got[0].Event != speeds(0, 2, 2) || got[0].Arrival.Sub(got[0].Made) != 20*ms ||
		status.Bad != 1 || !strings.Contains(status.LastBad.Error(), "both wheels") {
		t.Errorf("got %+v, with %v", got, status.LastBad)
	}
}

func TestWheelsAreAStreamOfTheirOwn(t *testing.T) {
	for basis, age := range map[Basis]time.Duration{BasisSender: 0, BasisMono: 20 * ms, BasisArrival: 30 * ms} {
		r := newStampRig(t)
		for at := time.Duration(0); at <= time.Second; at += 100 * ms {
			r.send(sample(gpsNow.Add(at)), BasisSender, at)
			r.send(fix(gpsNow.Add(at)), BasisSender, at)
			r.sendAged(speeds(gpsNow.Add(at), 1, 1), basis, at, age)
		}
		r.want(t, 11, 11, 0, 0)
		if len(r.wheels) != 11 || r.wheels[10].t.Sub(gpsNow.Add(time.Second-age)).Abs() > ms {
			t.Errorf("basis %d: stamped %v", basis, r.wheels)
		}
	}
}

func TestAWheelsClockNeverChangesTheTimeScale(t *testing.T) {
	for _, c := range []struct {
		jump    time.Duration
		cause   Cause
		refused uint64
		text    string
	}{
		{-2 * time.Second, RefusedBackward, 20, "is not after the one before"},
		{time.Hour, RefusedOffScale, 40, "the other inputs are at"},
	} {
		r := newStampRig(t)
		for at := time.Duration(0); at < 5*time.Second; at += 100 * ms {
			stamp := clock.Time(booted).Add(at)
			if at >= time.Second {
				stamp = stamp.Add(c.jump)
			}
			r.send(sample(0), BasisMono, at)
			r.send(speeds(stamp, 1, 1), BasisSender, at)
		}
		r.want(t, 50, 0, c.refused, 0)
		if text := r.refused[c.cause].String(); r.mapping().Known() || !strings.HasPrefix(text, "a wheel sample") || !strings.Contains(text, c.text) {
			t.Errorf("jump %v: mapped %v; %s", c.jump, r.mapping().Known(), text)
		}
	}
}

func TestWheelsAreLoggedReplayedAndExported(t *testing.T) {
	for right, want := range map[float64]string{
		0:    "t,speed,arrival\n1440437440.099,0,1440437440.099001\n",
		0.01: "t,left,right,arrival\n1440437440.099,0,0.01,1440437440.099001\n",
	} {
		d, _, list := tapped(&tap{}, &tap{}, script{})
		dir := logTo(t, d, store.OS{})
		_, stop := background(t, d)
		for i := 0; i < 1000; i += 100 {
			putSamples(d.feeds[0], i, i+100)
			at := time.Duration(i+99) * ms
			for _, ev := range []engine.Event{speeds(gpsNow.Add(at), 0, right), fix(gpsNow.Add(at))} {
				d.feeds[0].Put(&Input{Event: ev, Arrival: booted.Add(at), Made: booted.Add(at)})
			}
		}
		stop()
		files, err := fieldlog.Find([]string{dir}, 0)
		if err != nil {
			t.Fatal(err)
		}
		summary, err := replay.RunLog(t.Context(), replay.LogOptions{Files: files}, io.Discard)
		if err != nil || len(list.rows) != 1000 || summary.Fidelity.Same != 1000 || summary.Fidelity.Gaps > 0 {
			t.Errorf("%d live rows; %v\n%s", len(list.rows), err, &summary)
		}

		out := t.TempDir()
		if _, _, err := replay.Export(t.Context(), replay.ExportOptions{Files: files, Dir: out}); err != nil {
			t.Fatal(err)
		}
		opts := replay.Options{IMU: filepath.Join(out, "imu.csv"), Wheel: filepath.Join(out, "wheel.csv"), Engine: config.Default().Engine()}
		if text, err := os.ReadFile(opts.Wheel); !strings.HasPrefix(string(text), want) || strings.Count(string(text), "\n") != 11 {
			t.Errorf("wheel.csv holds %q, %v", text, err)
		}
		if summary, err = replay.Run(t.Context(), opts, io.Discard); err != nil || summary.Rows != 1000 {
			t.Errorf("the exported files give %d rows, %v", summary.Rows, err)
		}
	}
}

func TestAReceiversWheelsBecomeInputs(t *testing.T) {
	feed := &Feed{inputs: ring.NewQueue[Input](8)}
	r := ReceiverFeed{feed: feed, wheels: new(receiver.Wheels)}
	for tagMs, late := range []time.Duration{0, 0, 30 * ms} {
		payload := []byte{byte(100 * tagMs), 0, 0, 0, 0, 1 << 3, 0, 0, byte(tagMs), 0, 0, ubx.EsfSpeed}
		read := booted.Add(time.Duration(tagMs)*100*ms + late)
		r.putWheels(&scan.Frame{Protocol: scan.UBX, Data: ubx.AppendFrame(nil, ubx.IDEsfMeas, payload), FirstRead: read, LastRead: read})
	}
	feed.inputs.Close()
	var last Input
	for in := (Input{}); feed.inputs.Pop(&in); {
		last = in
	}
	if last.Event != speeds(0, 0.002, 0.002) || last.Made.Sub(booted.Add(200*ms)).Abs() > ms {
		t.Errorf("got %+v", last)
	}
}
