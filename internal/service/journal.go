// Package service is navd's side of systemd: notifications, the watchdog, and messages
// in the form that the journal takes. Without systemd it does nothing.
package service

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"log/slog"
	"os"
	"strconv"
	"strings"
	"sync"

	"github.com/coreos/go-systemd/v22/journal"
)

// maxLineBytes is well under the 48 KiB at which the journal would split a line, and read
// a priority from the start of the second part.
const maxLineBytes = 4096

// IsJournal reports whether w is standard error, and that is the journal. JOURNAL_STREAM
// alone does not tell, since a process inherits it even when its messages are redirected.
func IsJournal(w io.Writer) bool {
	if w != os.Stderr {
		return false
	}
	is, _ := journal.StderrIsJournalStream() // false if the variable is malformed
	return is
}

// NewHandler returns the handler for messages to w: slog's text, or the journal's form.
func NewHandler(w io.Writer) slog.Handler {
	if IsJournal(w) {
		return newJournalHandler(w)
	}
	return slog.NewTextHandler(w, nil)
}

// journalHandler writes lines such as `<4>source silent source=/dev/ublox`. The journal
// takes the prefix for the priority, and adds the time.
type journalHandler struct {
	attrs slog.Handler // writes a record's attributes alone, to out.attrs
	out   *journalOutput
}

type journalOutput struct {
	mu    sync.Mutex
	attrs bytes.Buffer
	w     io.Writer
}

func newJournalHandler(w io.Writer) slog.Handler {
	out := &journalOutput{w: w}
	onlyAttrs := func(groups []string, a slog.Attr) slog.Attr {
		if len(groups) == 0 && (a.Key == slog.TimeKey || a.Key == slog.LevelKey || a.Key == slog.MessageKey) {
			return slog.Attr{}
		}
		return a
	}
	return journalHandler{slog.NewTextHandler(&out.attrs, &slog.HandlerOptions{ReplaceAttr: onlyAttrs}), out}
}

func (h journalHandler) Enabled(ctx context.Context, level slog.Level) bool {
	return h.attrs.Enabled(ctx, level)
}

func (h journalHandler) WithAttrs(attrs []slog.Attr) slog.Handler {
	return journalHandler{h.attrs.WithAttrs(attrs), h.out}
}

func (h journalHandler) WithGroup(name string) slog.Handler {
	return journalHandler{h.attrs.WithGroup(name), h.out}
}

func (h journalHandler) Handle(ctx context.Context, r slog.Record) error {
	h.out.mu.Lock()
	defer h.out.mu.Unlock()
	h.out.attrs.Reset()
	if err := h.attrs.Handle(ctx, r); err != nil {
		return err
	}
	line := oneLine(strings.TrimSpace(r.Message + " " + h.out.attrs.String()))
	_, err := fmt.Fprintf(h.out.w, "<%d>%s\n", priority(r.Level), line)
	return err
}

func priority(level slog.Level) journal.Priority {
	switch {
	case level >= slog.LevelError:
		return journal.PriErr
	case level >= slog.LevelWarn:
		return journal.PriWarning
	}
	return journal.PriInfo
}

// oneLine escapes what is not printable, and cuts the text to about maxLineBytes. So a
// device's words can neither start a line of their own nor drive a terminal.
func oneLine(text string) string {
	var line strings.Builder
	for _, r := range text {
		switch {
		case line.Len() >= maxLineBytes:
			return line.String() + "…"
		case strconv.IsPrint(r):
			line.WriteRune(r) // a byte that is no UTF-8 has become U+FFFD
		default:
			line.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		}
	}
	return line.String()
}
