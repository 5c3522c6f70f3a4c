package link

import (
	"log/slog"
	"os"
	"strings"
	"testing"
	"time"

	"navd/internal/clock"
	"navd/internal/gnss/receiver"
	"navd/internal/gnss/ubx"
	"navd/internal/testenv"
)

const step = 10 * time.Millisecond

// peer is the far end of a line, such as a *linktest.Receiver.
type peer interface {
	Step(written []byte, hostBaud int, d time.Duration) []byte
}

// line is a Port on virtual time.
type line struct {
	peer    peer
	now     clock.Mono
	baud    int
	bauds   []int // each that was set
	written []byte
	unread  []byte
}

func (w *line) Send(frame []byte) { w.written = append(w.written, frame...) }
func (w *line) SetBaud(baud int)  { w.baud, w.bauds = baud, append(w.bauds, baud) }
func (w *line) Close()            {}

func (w *line) Read(into []byte, _ time.Duration) (int, error) {
	w.now = w.now.Add(step)
	w.unread = append(w.unread, w.peer.Step(w.written, w.baud, step)...)
	n := copy(into, w.unread)
	w.written, w.unread = nil, w.unread[n:]
	return n, nil
}

// bench is a Link and a decoder on a line, wired as in the daemon.
type bench struct {
	*testing.T
	line
	link     *Link
	decoder  receiver.Decoder
	epochs   []receiver.Epoch
	notes    []string
	warnings int
	facts    map[string]string
	pulses   []clock.Time
}

var car = Settings{Configure: true, Model: ubx.Automotive}

func newBench(t *testing.T, s Settings, p peer) *bench {
	b := &bench{T: t, line: line{peer: p, now: clock.Mono(time.Hour), baud: s.FirstBaud()}, facts: map[string]string{}}
	b.link = New(s, &b.line, b, b.now)
	b.decoder.Tap = b.link.Frame
	return b
}

func (b *bench) Note(level slog.Level, text string) {
	if b.notes = append(b.notes, text); level >= slog.LevelWarn {
		b.warnings++
	}
}

func (b *bench) Fact(key, value string)                  { b.facts[key] = value }
func (b *bench) PulseTime(next clock.Time, _ clock.Mono) { b.pulses = append(b.pulses, next) }

func (b *bench) push(data []byte) {
	b.decoder.Push(data, b.now, func(e receiver.Epoch) {
		b.epochs = append(b.epochs, e)
		b.link.Epoch(e.Fix.Time, e.Arrival)
	})
	b.link.Tick(len(data), b.now)
}

func (b *bench) run(seconds float64) *bench {
	buf := make([]byte, 4096)
	for end := b.now.Add(clock.Seconds(seconds)); b.now < end; {
		n, _ := b.Read(buf, 0)
		b.push(buf[:n])
	}
	return b
}

// told checks how many notes hold all the parts.
func (b *bench) told(times int, parts ...string) {
	b.Helper()
	n := 0
	for _, note := range b.notes {
		all := true
		for _, part := range parts {
			all = all && strings.Contains(note, part)
		}
		if all {
			n++
		}
	}
	if n != times {
		b.Errorf("%q told %d times, want %d, in:\n%s", parts, n, times, strings.Join(b.notes, "\n"))
	}
}

func (b *bench) fact(key, want string) {
	b.Helper()
	if b.facts[key] != want {
		b.Errorf("%s is %q, want %q, after:\n%s", key, b.facts[key], want, strings.Join(b.notes, "\n"))
	}
}

func (b *bench) warned(times int) {
	b.Helper()
	if b.warnings != times {
		b.Errorf("%d warnings, want %d:\n%s", b.warnings, times, strings.Join(b.notes, "\n"))
	}
}

// delivers checks the number of fixes in the next ten seconds.
func (b *bench) delivers(rateHz int) {
	b.Helper()
	before := len(b.epochs)
	if n := len(b.run(10).epochs) - before; n < 10*rateHz-1 || n > 10*rateHz+1 {
		b.Errorf("%d fixes in 10 s, want %d Hz", n, rateHz)
	}
}

// recording plays bytes at a steady rate, and hears nothing.
type recording struct {
	data      []byte
	bytesPerS float64
	heard     int
}

func (r *recording) Step(written []byte, _ int, d time.Duration) (out []byte) {
	r.heard += len(written)
	n := min(len(r.data), int(r.bytesPerS*d.Seconds()))
	out, r.data = r.data[:n], r.data[n:]
	return out
}

func capture(t *testing.T, name string) []byte {
	t.Helper()
	data, err := os.ReadFile(testenv.Shared(t, "data", "captures", name))
	if err != nil {
		t.Fatal(err)
	}
	return data
}
