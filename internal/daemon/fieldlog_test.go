package daemon

import (
	"bytes"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"navd/internal/config"
	"navd/internal/engine"
	"navd/internal/fieldlog"
	"navd/internal/fieldlog/store"
	"navd/internal/record"
	"navd/internal/replay"
)

func logTo(t *testing.T, d *Daemon, disk store.Disk) (dir string) {
	t.Helper()
	s := config.Default()
	s.Log.Dir = t.TempDir()
	d.addLog(disk, s, nil)
	return s.Log.Dir
}

// putSecond gives a second of samples at 1 kHz, with five fixes.
func putSecond(feed *Feed, second int) {
	for i := 1000 * second; i < 1000*(second+1); i += 200 {
		putSamples(feed, i, i+200)
		at := time.Duration(i+199) * ms
		feed.Put(&Input{Event: fix(gpsNow.Add(at)), Basis: BasisReceiver, Arrival: booted.Add(at), Made: booted.Add(at)})
	}
}

func TestALogRepeatsRowsWithoutTimeAndAFilterThatFellBehind(t *testing.T) {
	filter := gatedTap()
	d, _, list := tapped(&tap{}, filter, script{info: SourceInfo{Receiver: true}})
	dir := logTo(t, d, store.OS{})
	_, stop := background(t, d)
	release := sync.OnceFunc(func() { close(filter.gate) })
	defer release()
	feed, second := d.feeds[0], 0
	play := func() {
		putSecond(feed, second)
		second++
		eventually(t, "the log to keep up", func() bool {
			return d.inputs.Len() == 0 && d.fieldLog.Status().Sent+6000 > uint64(1005*second)
		})
	}
	early := booted.Add(-time.Second)
	feed.Put(&Input{Event: sample(0), Basis: BasisArrival, Arrival: early, Made: early})
	feed.Put(&Input{Event: fix(gpsNow.Add(-ms)), Basis: BasisReceiver, Arrival: booted.Add(-ms)})
	for d.Status().Unfused == 0 {
		play()
	}
	release()
	eventually(t, "mode aided", func() bool {
		awaitFilter(t, d)
		play()
		return d.Status().Row.Mode == engine.ModeAided
	})
	stop()

	var layout record.Layout
	want := layout.AppendHeader(nil)
	for i := range list.rows {
		row := &list.rows[i]
		want = layout.AppendCSV(want, &row.Solution, row.Mono, !row.TimeUnknown)
	}
	files, err := fieldlog.Find([]string{dir}, 0)
	if err != nil {
		t.Fatal(err)
	}
	var got bytes.Buffer
	summary, err := replay.RunLog(t.Context(), replay.LogOptions{Files: files}, &got)
	if err != nil || !list.rows[0].TimeUnknown || !bytes.Equal(got.Bytes(), want) || summary.Fidelity.Same != int64(len(list.rows)) {
		t.Errorf("%d live rows; %v\n%s", len(list.rows), err, &summary)
	}

	// The host's clock, GPS time, and the new start after the overflow are three scales.
	out := t.TempDir()
	names, _, err := replay.Export(t.Context(), replay.ExportOptions{Files: files, Dir: out})
	if err != nil || !slices.Contains(names, "imu-1.csv") || !slices.Contains(names, "fixes-3.csv") {
		t.Fatalf("exported %v, %v", names, err)
	}
	opts := replay.Options{IMU: filepath.Join(out, "imu.csv"), GNSS: filepath.Join(out, "fixes.csv"), Engine: config.Default().Engine()}
	if summary, err = replay.Run(t.Context(), opts, io.Discard); err != nil || summary.Rows < ringEvents-100 {
		t.Errorf("the exported files give %d rows, %v", summary.Rows, err)
	}
}

// stuckDisk hangs in its first write until the gate is closed, and is full from then on.
type stuckDisk struct {
	store.OS
	store.File
	gate chan struct{}
}

func (d stuckDisk) Create(path string) (file store.File, err error) {
	d.File, err = d.OS.Create(path)
	return d, err
}

func (d stuckDisk) Write([]byte) (int, error) {
	<-d.gate
	return 0, syscall.ENOSPC
}

func TestASlowAndFullDiskCostsTheStreamsNothing(t *testing.T) {
	const samples = 12000
	d, _, list := tapped(&tap{}, &tap{}, script{})
	disk := stuckDisk{gate: make(chan struct{})}
	logTo(t, d, disk)
	log, stop := background(t, d)
	putSamples(d.feeds[0], 0, samples)
	eventually(t, "every row while the disk hangs", func() bool { return d.Status().Rows == samples })
	close(disk.gate)
	stop()
	if s := d.fieldLog.Status(); len(list.rows) != samples || s.Lost != samples || !strings.Contains(s.LastLoss.Error(), "full") {
		t.Errorf("%d rows; the log has %+v", len(list.rows), s)
	}
	log.want(t, "output=log", "the disk is full")
}
