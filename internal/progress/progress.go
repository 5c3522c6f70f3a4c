// Package progress draws a progress bar on a terminal, and nothing anywhere else.
package progress

import (
	"fmt"
	"io"
	"os"
	"strings"

	"golang.org/x/term"
)

const (
	barCells  = 30
	clearLine = "\r\x1b[K"
)

// Bar shows how much of a job is done. The zero value draws nothing.
type Bar struct {
	out     io.Writer // nil when there is nothing to draw on
	label   string
	total   int64
	percent int // as last drawn
}

// New starts a bar for a job of total steps. It draws only if out is a terminal and
// the total is known, that is, above zero.
func New(out io.Writer, label string, total int64) *Bar {
	if total <= 0 || !IsTerminal(out) || os.Getenv("TERM") == "dumb" {
		return &Bar{}
	}
	b := &Bar{out: out, label: label, total: total}
	b.draw()
	return b
}

// IsTerminal reports whether out is a terminal.
func IsTerminal(out io.Writer) bool {
	file, ok := out.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

// Set says how many steps are done. It is cheap enough to call for every step, since
// it draws only when the percentage changes.
func (b *Bar) Set(done int64) {
	if b.out == nil {
		return
	}
	if percent := int(100 * min(float64(done)/float64(b.total), 1)); percent > b.percent {
		b.percent = percent
		b.draw()
	}
}

// Reading returns a reader of in that moves the bar, a step for each byte.
func (b *Bar) Reading(in io.Reader) io.Reader { return &metered{in: in, bar: b} }

type metered struct {
	in   io.Reader
	bar  *Bar
	read int64
}

func (m *metered) Read(p []byte) (int, error) {
	n, err := m.in.Read(p)
	m.read += int64(n)
	m.bar.Set(m.read)
	return n, err
}

// Clear takes the bar off the screen for good, so that a message can have the line.
func (b *Bar) Clear() {
	if b.out != nil {
		_, _ = io.WriteString(b.out, clearLine) // the job matters more than its bar
		b.out = nil
	}
}

func (b *Bar) draw() {
	filled := strings.Repeat("=", b.percent*barCells/100)
	_, _ = fmt.Fprintf(b.out, "%s%s [%-*s] %3d%%", clearLine, b.label, barCells, filled, b.percent)
}
