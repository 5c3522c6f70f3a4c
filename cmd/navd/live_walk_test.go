package main

import (
	"cmp"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/creack/pty"

	"navd/internal/clock"
	"navd/internal/testenv"
)

// overtakenSamples is how many may have no row, as the receiver's own first rows can pass them.
const overtakenSamples = 20

// walkDelivery is an IMU row or some of the receiver's bytes, and when it arrived.
type walkDelivery struct {
	atS   float64 // GPS time
	row   string
	bytes []byte
}

// withoutTime returns the row with no t, which is its second field.
func (d walkDelivery) withoutTime() string {
	fields := strings.SplitN(d.row, ",", 3)
	return fields[0] + "," + fields[2]
}

func readWalk(t *testing.T, name string) []byte {
	t.Helper()
	data, err := os.ReadFile(testenv.Shared(t, "data", "walk", name))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func walkSamples(t *testing.T) (samples []walkDelivery) {
	t.Helper()
	lines := strings.Fields(string(readWalk(t, "imu.csv")))
	names := strings.Split(lines[0], ",")
	for _, line := range lines[1:] {
		cells, row := strings.Split(line, ","), `{"type":"imu"`
		for i, cell := range cells {
			row += fmt.Sprintf(",%q:%s", names[i], cell)
		}
		atS, err := strconv.ParseFloat(cells[0], 64)
		if err != nil {
			t.Fatal(err)
		}
		samples = append(samples, walkDelivery{atS: atS, row: row + "}\n"})
	}
	return samples
}

// walkBytes cuts the capture as its RTKLIB time tags say. Their start is GPS time,
// but counted from 1970.
func walkBytes(t *testing.T) (reads []walkDelivery) {
	t.Helper()
	const startAt, tagsAt, gpsEpochS = 64, 76, 315964800
	capture, tags, le := readWalk(t, "gnss.ubx"), readWalk(t, "gnss.ubx.tag"), binary.LittleEndian
	startS := float64(le.Uint32(tags[startAt:])-gpsEpochS) + math.Float64frombits(le.Uint64(tags[startAt+4:]))
	var from uint32
	for tag := range slices.Chunk(tags[tagsAt:], 8) {
		to := le.Uint32(tag[4:])
		reads = append(reads, walkDelivery{atS: startS + float64(le.Uint32(tag))/1e3, bytes: capture[from:to]})
		from = to
	}
	return reads
}

// scoreWalk returns the horizontal p95 and the coverage from 15 s after originS.
func scoreWalk(t *testing.T, rows []liveRow, originS float64, flags ...string) (p95M, coverage float64) {
	t.Helper()
	csv := []byte("t,lat,lon,h\n")
	for _, row := range rows {
		for _, value := range []*float64{row.T, row.Lat, row.Lon, row.H} {
			if value != nil {
				csv = strconv.AppendFloat(csv, *value, 'f', -1, 64)
			}
			csv = append(csv, ',')
		}
		csv[len(csv)-1] = '\n'
	}
	path := filepath.Join(t.TempDir(), "solution.csv")
	if err := os.WriteFile(path, csv, 0o600); err != nil {
		t.Fatal(err)
	}
	out, err := exec.Command("python3", append([]string{testenv.Shared(t, "score"), path, testenv.Shared(t, "data", "walk", "reference.csv"),
		"--skip=15", fmt.Sprintf("--origin=%f", originS)}, flags...)...).CombinedOutput()
	var figures struct {
		Coverage   float64
		Horizontal struct{ P95 float64 }
	}
	if err != nil || json.Unmarshal(out, &figures) != nil {
		t.Fatalf("score: %v\n%s", err, out)
	}
	return figures.Horizontal.P95, figures.Coverage
}

func TestLiveWalk(t *testing.T) {
	if testing.Short() {
		t.Skip("skipped: it plays 135 s in real time")
	}
	if _, err := exec.LookPath("python3"); err != nil {
		testenv.Missing(t, "python3")
	}
	t.Parallel()
	samples := walkSamples(t)
	timedRows, untimedRows, tightRows := playWalk(t, samples, math.Inf(1))
	t.Run("with t", func(t *testing.T) { checkTimedWalk(t, timedRows, samples) })
	t.Run("without t", func(t *testing.T) { checkUntimedWalk(t, untimedRows, samples) })
	t.Run("tight", func(t *testing.T) { checkTightWalk(t, tightRows, samples) })
}

func TestLiveLogSurvivesAKill(t *testing.T) {
	t.Parallel()
	playWalk(t, walkSamples(t), 3)
}

// playWalk plays the recording, up to seconds after its first sample, to three daemons. The
// first is then stopped. The second, which must stamp the IMU's rows itself, is killed.
// The third is like the first, but tightly coupled. It checks the logs of all.
func playWalk(t *testing.T, samples []walkDelivery, seconds float64) (timedRows, untimedRows, tightRows []liveRow) {
	t.Helper()
	deliveries := slices.Concat(samples, walkBytes(t))
	slices.SortStableFunc(deliveries, func(a, b walkDelivery) int { return cmp.Compare(a.atS, b.atS) })
	endS := min(samples[0].atS+seconds, samples[len(samples)-1].atS) // so that the kill comes in full flow
	deliveries = slices.DeleteFunc(deliveries, func(d walkDelivery) bool { return d.atS > endS })

	binary := liveBinary(t)
	timed, untimed, tight := startWalkRig(t, binary, "loose"), startWalkRig(t, binary, "loose"), startWalkRig(t, binary, "tight")
	began, sent := time.Now(), 0
	for _, next := range deliveries {
		time.Sleep(time.Until(began.Add(clock.Seconds(next.atS - deliveries[0].atS))))
		if next.row != "" {
			untimed.send(t, next.withoutTime())
			timed.send(t, next.row)
			tight.send(t, next.row)
			sent++
			continue
		}
		// After a hold-up, the pty must not deliver fixes far ahead of the socket's samples.
		for _, rig := range []walkRig{untimed, timed, tight} {
			awaitLive(t, "the rows of the samples so far", func() bool { return len(rig.out.datagrams) >= sent-overtakenSamples })
		}
		for _, rig := range []walkRig{untimed, timed, tight} {
			if _, err := rig.receiver.Write(next.bytes); err != nil {
				t.Fatal(err)
			}
		}
	}
	untimedRows, timedRows, tightRows = untimed.kill(t), timed.finish(t), tight.finish(t)
	timed.checkLog(t, binary, timedRows, 0)
	untimed.checkLog(t, binary, untimedRows, 1)
	tight.checkLog(t, binary, tightRows, 0)
	return timedRows, untimedRows, tightRows
}

// walkRig is a daemon that is set up for the recording, with its receiver's port and its output.
type walkRig struct {
	*liveDaemon
	receiver *os.File
	out      *liveOutput
	logDir   string
}

func startWalkRig(t *testing.T, binary, coupling string) walkRig {
	t.Helper()
	receiver, port, err := pty.Open()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _, _ = receiver.Close(), port.Close() })
	out, logDir := listenLive(t), t.TempDir()
	d := startLive(t, binary, out.setting(), "--set=log.dir="+logDir, "--set=gnss.coupling="+coupling,
		"--config="+testenv.Shared(t, "data", "walk", "navd.toml"), "--set=gnss.device="+port.Name())
	awaitLive(t, "the daemon to open the receiver's port and its log", func() bool {
		var hasPort, hasLog bool
		files, _ := filepath.Glob(fmt.Sprintf("/proc/%d/fd/*", d.cmd.Process.Pid))
		for _, file := range files {
			path, _ := os.Readlink(file)
			hasPort, hasLog = hasPort || path == port.Name(), hasLog || filepath.Ext(path) == ".mcap"
		}
		return hasPort && hasLog
	})
	return walkRig{d, receiver, out, logDir}
}

func awaitLive(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for end := time.Now().Add(time.Minute); !holds(); time.Sleep(time.Millisecond) {
		if time.Now().After(end) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}

func (r walkRig) finish(t *testing.T) []liveRow {
	t.Helper()
	t.Logf("messages:\n%s", r.stop(t, syscall.SIGTERM))
	return r.out.rows(t)
}

func (r walkRig) kill(t *testing.T) []liveRow {
	t.Helper()
	if err := r.cmd.Process.Kill(); err != nil {
		t.Fatal(err)
	}
	t.Logf("messages until the kill:\n%s", <-r.messages)
	_ = r.cmd.Wait() // its error is the kill
	return r.out.rows(t)
}

// checkLog replays the rig's log, and compares each cell with the field that was sent live.
func (r walkRig) checkLog(t *testing.T, binary string, live []liveRow, mayMissS float64) {
	t.Helper()
	var messages strings.Builder
	cmd := exec.CommandContext(t.Context(), binary, "replay", r.logDir)
	cmd.Stderr = &messages
	out, err := cmd.Output()
	if err != nil || !strings.Contains(messages.String(), "all ") {
		t.Fatalf("navd replay: %v\n%s", err, &messages)
	}
	lines := strings.Fields(string(out))
	names, replayed := strings.Split(lines[0], ","), lines[1:]
	both := min(len(live), len(replayed)) // a kill may also catch a logged row before it is sent
	for i, line := range replayed[:both] {
		var sent map[string]json.RawMessage
		if err := json.Unmarshal(live[i].datagram, &sent); err != nil {
			t.Fatal(err)
		}
		for j, cell := range strings.Split(line, ",") {
			if cmp.Or(cell, "null") != strings.Trim(string(sent[names[j]]), `"`) {
				t.Fatalf("row %d: %s differs:\n%s\n%s", i, names[j], line, live[i].datagram)
			}
		}
	}
	missingS := *live[len(live)-1].Mono - *live[both-1].Mono
	t.Logf("%d of %d rows replayed, %.3f s missing\n%s", len(replayed), len(live), missingS, &messages)
	if missingS > mayMissS {
		t.Errorf("want at most %v s missing", mayMissS)
	}
}

func checkUntimedWalk(t *testing.T, rows []liveRow, samples []walkDelivery) {
	// The receiver's own rows come first, and may overtake a few samples. A receiver that
	// was not heard before the IMU leaves some with no time.
	count := len(rows)
	rows = slices.DeleteFunc(rows, func(row liveRow) bool { return row.T == nil })
	for i := 1; i < len(rows); i++ {
		if *rows[i].T <= *rows[i-1].T {
			t.Fatalf("row %d: t = %f follows %f", i, *rows[i].T, *rows[i-1].T)
		}
	}
	p95M, coverage := scoreWalk(t, rows, samples[0].atS)
	t.Logf("%d rows for %d samples; horizontal p95 %.3f m with coverage %.3f", count, len(samples), p95M, coverage)
	if p95M > 0.25 || coverage < 0.99 || count < len(samples)-overtakenSamples {
		t.Error("want a p95 of 0.25 m or less, coverage of 0.99, and a row for each sample")
	}
}

func checkTimedWalk(t *testing.T, rows []liveRow, samples []walkDelivery) {
	// The receiver starts before the IMU, and has rows of its own until then.
	originS := samples[0].atS
	rows = slices.DeleteFunc(rows, func(row liveRow) bool { return row.T != nil && *row.T < originS })
	if !slices.EqualFunc(rows, samples, func(row liveRow, s walkDelivery) bool { return row.T != nil && *row.T == s.atS }) {
		t.Fatalf("%d rows for %d samples, or not at their times", len(rows), len(samples))
	}
	var headingS float64 // from when it stays known
	for _, row := range rows {
		if row.Yaw == nil {
			headingS = *row.T - originS
		}
	}
	p95M, coverage := scoreWalk(t, rows, originS)
	t.Logf("%d rows; horizontal p95 %.3f m with coverage %.3f; heading known from %.1f s", len(rows), p95M, coverage, headingS)
	if p95M > 0.15 || coverage < 1 || headingS > 40 {
		t.Error("want a p95 of 0.15 m or less, full coverage, and heading by 40 s")
	}
}

// checkTightWalk looks at the rows from when navd has heard enough ephemerides. Those before are
// the receiver's RTK, whose base lies metres from where code alone puts it.
func checkTightWalk(t *testing.T, rows []liveRow, samples []walkDelivery) {
	const settleS = 15 // as scoreWalk skips
	first := slices.IndexFunc(rows, func(row liveRow) bool { return row.T != nil && row.Fix == "single" })
	if first < 0 {
		t.Fatal("no row rests on navd's own solution")
	}
	originS, aided, all := max(*rows[first].T, samples[0].atS), 0, 0
	for _, row := range rows[first:] {
		if *row.T < originS+settleS {
			continue
		}
		if all++; row.Mode == "aided" && row.Fix == "single" {
			aided++
		}
	}
	p95M, coverage := scoreWalk(t, rows, originS, "--remove-offset")
	t.Logf("tight from %.1f s; %d of %d rows aided; horizontal p95 %.2f m without the offset, coverage %.3f", originS-samples[0].atS, aided, all, p95M, coverage)
	if all < len(samples)/2 || aided < all*99/100 || p95M > 1.5 || coverage < 0.99 {
		t.Error("want over half of the walk tightly coupled, 99% of that aided, a p95 of 1.5 m or less, and coverage of 0.99")
	}
}
