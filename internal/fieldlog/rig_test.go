package fieldlog

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"navd/internal/clock"
	"navd/internal/config"
	"navd/internal/engine"
	"navd/internal/fieldlog/store"
	"navd/internal/gnss/ubx"
	"navd/internal/output"
	"navd/internal/sim"
)

const (
	booted         = clock.Mono(100 * time.Second)
	usbPacketBytes = 64
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// rig plays the daemon and the writer's goroutine, in simulated time.
type rig struct {
	*writer
	dir    string
	pollAt clock.Mono

	receiver func(in *Input) []byte // what the receiver sends before an input
	inputs   []Input
	rows     []output.Row
	bytes    []byte
	reads    clock.Mono // the sum of their times
}

func newRig(t *testing.T, disk store.Disk, sets ...string) *rig {
	t.Helper()
	s, err := config.Parse("", nil, append([]string{"log.dir=logs", "state.dir=state", "vehicle=rover", "gnss.lever_arm=[0.2,0,-0.4]"}, sets...))
	must(t, err)
	r := &rig{dir: t.TempDir()}
	r.writer = newWriter(disk, s, func() engine.Status { return engine.Status{} })
	r.settings.Dir, r.header.Build = r.dir, Build{"simulated", "amd64"}
	r.receiver = func(in *Input) []byte {
		if in.Event.Kind != engine.KindFix {
			return nil
		}
		return ubx.AppendEpoch(nil, &in.Event.Fix)
	}
	return r
}

func demo(seconds, rateHz float64) sim.Scenario {
	s := sim.Demo(1)
	s.DurationS, s.IMU.RateHz = seconds, rateHz
	return s
}

// play logs a scenario, and calls before ahead of each input unless that is nil.
func (r *rig) play(t *testing.T, s sim.Scenario, before func(in *Input)) {
	t.Helper()
	run, err := sim.New(s)
	must(t, err)
	cfg, err := config.Parse("", r.header.Settings, nil)
	must(t, err)
	filter, loop := engine.NewFilter(cfg.Engine()), engine.NewLoop(cfg.Engine())
	r.filter = filter.Status
	for arrival, event := range run.Events() {
		now := booted.Add(arrival.Sub(s.Start))
		in := Input{Event: event, Arrival: now, Made: now, Number: uint64(len(r.inputs) + 1)}
		if before != nil {
			before(&in)
		}
		if now >= r.pollAt {
			r.pollAt = now.Add(pollInterval)
			r.work(now)
		}
		data := r.receiver(&in)
		for i, read := range slices.Collect(slices.Chunk(data, usbPacketBytes)) {
			at := in.Arrival + clock.Mono(i*i*1009)
			r.log.Receive(read, at)
			r.reads += at
		}
		correction := filter.Step(&in.Event)
		if correction != nil {
			in.Correction = correction.Events()
		}
		if solution := loop.Step(&in.Event, correction); solution != nil {
			row := in.Row(solution)
			r.log.Offer(&row)
			r.rows = append(r.rows, row)
		}
		r.log.Record(&in)
		r.inputs, r.bytes = append(r.inputs, in), append(r.bytes, data...)
	}
}

// stop ends the log, and returns its files.
func (r *rig) stop(t *testing.T) []string {
	t.Helper()
	r.finish(r.pollAt)
	files, err := Find([]string{r.dir}, 0)
	must(t, err)
	return files
}

// contents is all that a log holds.
type contents struct {
	Header
	inputs    []Input
	rows      []output.Row
	bytes     []byte
	reads     clock.Mono // the sum of their times
	readBytes int64
	base      []byte
	aids      []string
	gaps      []Gap
	warnings  []string
}

func read(paths ...string) (c contents, err error) {
	r, err := NewReader(paths)
	if err != nil {
		return c, err
	}
	defer r.Close()
	for {
		m, err := r.Next()
		if err != nil {
			c.Header, c.warnings = r.Header, r.Warnings()
			if errors.Is(err, io.EOF) {
				err = nil
			}
			return c, err
		}
		switch m.Topic {
		case TopicSolution:
			c.rows = append(c.rows, m.Row)
		case TopicReceiver:
			c.bytes = append(c.bytes, m.Receiver.Data...)
			for i, size := range m.Receiver.Sizes {
				c.reads, c.readBytes = c.reads+m.Receiver.Read+clock.Mono(m.Receiver.LaterNs[i]), c.readBytes+size
			}
		case TopicBase:
			c.base = append(c.base, m.Receiver.Data...)
		case TopicAid:
			c.aids = append(c.aids, m.Aid.Name)
		case TopicGap:
			c.gaps = append(c.gaps, m.Gap)
		default:
			c.inputs = append(c.inputs, m.Input)
		}
	}
}

func mustRead(t *testing.T, paths ...string) contents {
	t.Helper()
	c, err := read(paths...)
	must(t, err)
	return c
}

func tempFile(t *testing.T, data []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "some.mcap")
	must(t, os.WriteFile(path, data, 0o600))
	return path
}
