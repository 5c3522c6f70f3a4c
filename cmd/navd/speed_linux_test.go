package main

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/sim"
)

// These benchmarks measure the binary as it is shipped, from outside. Each is one run
// of a set length, so they are for -benchtime 1x. docs/performance.md gives the method.

// benchDrive is a car's drive with 5 Hz fixes that are 100 ms late, navigated as a hand-held.
func benchDrive(b *testing.B, rateHz int, length time.Duration) *sim.Run {
	s := sim.Car(5)
	s.DurationS, s.IMU.RateHz, s.GNSS.DelayS, s.Vehicle = length.Seconds(), float64(rateHz), 0.1, engine.Handheld
	run, err := sim.New(s)
	if err != nil {
		b.Fatal(err)
	}
	return run
}

// peakMB returns the most memory that a process has had resident, or zero once it has ended.
// The figure from wait4 would count the parent's too.
func peakMB(pid int) float64 {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	_, rest, _ := strings.Cut(string(status), "VmHWM:")
	var kiB float64
	_, _ = fmt.Sscan(rest, &kiB)
	return kiB * 1024 / 1e6
}

// cpuUse returns the time for which the threads of a process have run, and how often one was given a core.
func cpuUse(b *testing.B, pid int) (total time.Duration, switches int64) {
	threads, _ := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/schedstat", pid))
	for _, path := range threads {
		text, _ := os.ReadFile(path)
		var ranNs, waitedNs, turns int64
		_, _ = fmt.Sscan(string(text), &ranNs, &waitedNs, &turns)
		total, switches = total+time.Duration(ranNs), switches+turns
	}
	if total == 0 {
		b.Skip("skipped: this kernel keeps no schedstat")
	}
	return total, switches
}

func BenchmarkReplay(b *testing.B) {
	const rateHz = 200
	binary := liveBinary(b)
	for _, minutes := range []int{4, 40} {
		b.Run(fmt.Sprintf("%dmin", minutes), func(b *testing.B) {
			dir, length := b.TempDir(), time.Duration(minutes)*time.Minute
			if err := benchDrive(b, rateHz, length).WriteFiles(b.Context(), dir, func(float64) {}); err != nil {
				b.Fatal(err)
			}
			var messages bytes.Buffer
			cmd := exec.CommandContext(b.Context(), binary, "replay", "--config=navd.toml", "--imu=imu.csv", "--gnss=fixes.csv", "--out=out.csv")
			cmd.Dir, cmd.Stderr = dir, &messages
			start := time.Now()
			if err := cmd.Start(); err != nil {
				b.Fatal(err)
			}
			var peak float64
			for now := peakMB(cmd.Process.Pid); now > 0; now = peakMB(cmd.Process.Pid) {
				peak = now
				time.Sleep(5 * time.Millisecond)
			}
			if err := cmd.Wait(); err != nil || !strings.Contains(messages.String(), "heading known") {
				b.Fatalf("navd replay: %v\n%s", err, &messages)
			}
			samples, cpu := rateHz*length.Seconds(), cmd.ProcessState.UserTime()+cmd.ProcessState.SystemTime()
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(samples/time.Since(start).Seconds(), "samples/s")
			b.ReportMetric(samples/cpu.Seconds(), "samples/CPU-s")
			b.ReportMetric(peak, "MB")
		})
	}
}

// datagrams returns one for each sample, with any fix that has arrived since the last.
func datagrams(run *sim.Run) (all [][]byte) {
	var rows []byte
	for _, ev := range run.Events() {
		if f := &ev.Fix; ev.Kind == engine.KindFix {
			rows = fmt.Appendf(rows, `{"type":"fix","t":%s,"lat":%.9f,"lon":%.9f,"h":%.4f,"sn":%.3f,"se":%.3f,"sd":%.3f,"vn":%.4f,"ve":%.4f,"vd":%.4f}`+"\n",
				f.Time, f.Position.LatRad/geo.Degree, f.Position.LonRad/geo.Degree, f.Position.HeightM, f.PositionSigma.N, f.PositionSigma.E, f.PositionSigma.D, f.Velocity.N, f.Velocity.E, f.Velocity.D)
			continue
		}
		a, g := ev.IMU.AccelMPerS2, ev.IMU.GyroRadPerS
		all = append(all, fmt.Appendf(rows, `{"type":"imu","t":%s,"ax":%.5f,"ay":%.5f,"az":%.5f,"gx":%.7f,"gy":%.7f,"gz":%.7f}`, ev.IMU.Time, a.X, a.Y, a.Z, g.X, g.Y, g.Z))
		rows = nil
	}
	return all
}

// watchDashboard asks for what an open page does, until ctx ends.
func watchDashboard(ctx context.Context, b *testing.B, address string) {
	const poll = 400 * time.Millisecond
	for start, tick := time.Now(), time.Tick(poll); ; {
		select {
		case <-ctx.Done():
			return
		case <-tick:
		}
		for _, page := range []string{"status.json", fmt.Sprint("history.json?since=", (time.Since(start) - poll).Seconds())} {
			reply, err := http.Get("http://" + address + "/" + page)
			if err != nil {
				b.Error(err)
				return
			}
			_, _ = io.Copy(io.Discard, reply.Body)
			_ = reply.Body.Close()
		}
	}
}

func BenchmarkDaemon(b *testing.B) {
	binary := liveBinary(b)
	for _, rateHz := range []int{200, 1000} {
		b.Run(fmt.Sprintf("%dHz", rateHz), func(b *testing.B) { timeDaemon(b, binary, rateHz) })
	}
}

func timeDaemon(b *testing.B, binary string, rateHz int) {
	const warmS, timedS = 90, 8 // the first is sent at once: it aligns the filter, and goes round every ring
	inputs := datagrams(benchDrive(b, rateHz, (warmS+timedS)*time.Second))
	out, err := net.ListenUDP("udp", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		b.Fatal(err)
	}
	defer func() { _ = out.Close() }()
	free, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		b.Fatal(err)
	}
	_ = free.Close()
	d := startLive(b, binary, (&liveOutput{conn: out}).setting(), "--set=web.listen="+free.Addr().String())
	ctx, stopWatching := context.WithCancel(b.Context())
	var watching sync.WaitGroup
	defer watching.Wait()
	defer stopWatching()
	watching.Go(func() { watchDashboard(ctx, b, free.Addr().String()) })

	row := make([]byte, 2048)
	trip := func(datagram []byte) time.Duration {
		_ = out.SetReadDeadline(time.Now().Add(10 * time.Second))
		start := time.Now()
		_, err := d.input.Write(datagram)
		if err == nil {
			var n int
			n, err = out.Read(row[:cap(row)])
			row = row[:n]
		}
		if err != nil {
			b.Fatal(err)
		}
		return time.Since(start)
	}
	for _, datagram := range inputs[:warmS*rateHz] {
		trip(datagram)
	}
	var trips []time.Duration
	pid := d.cmd.Process.Pid
	start := time.Now()
	cpuBefore, switchesBefore := cpuUse(b, pid)
	for i, datagram := range inputs[warmS*rateHz:] {
		time.Sleep(time.Until(start.Add(time.Duration(i) * time.Second / time.Duration(rateHz))))
		trips = append(trips, trip(datagram))
	}
	cpu, switches := cpuUse(b, pid)
	b.ReportMetric(100*(cpu-cpuBefore).Seconds()/time.Since(start).Seconds(), "%core")
	b.ReportMetric(float64(switches-switchesBefore)/float64(len(trips)), "switches/sample")
	b.ReportMetric(peakMB(pid), "MB")
	slices.Sort(trips)
	b.ReportMetric(trips[len(trips)/2].Seconds()*1e3, "ms-median")
	b.ReportMetric(trips[len(trips)*99/100].Seconds()*1e3, "ms-p99")
	b.ReportMetric(0, "ns/op")
	stopWatching()
	watching.Wait()
	if messages := d.stop(b, syscall.SIGTERM); !bytes.Contains(row, []byte(`"mode":"aided"`)) || !strings.HasSuffix(messages, " lost=0\n") {
		b.Fatalf("the daemon was not doing all its work: %s\n%s", row, messages)
	}
}
