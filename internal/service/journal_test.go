package service

import (
	"bytes"
	"log/slog"
	"strings"
	"testing"
)

func TestJournalLinesHaveAPriorityAndNoTime(t *testing.T) {
	var out bytes.Buffer
	log := slog.New(newJournalHandler(&out))
	log.Debug("hidden")
	log.Info("started")
	log.With("source", "/dev/ublox").WithGroup("ubx").Warn("notice", "text", "ANT\r\n<0>\x1b[2J\xff")
	log.Error("5 °/s\n<0>\x1b[2J\u202e\xff")
	want := "<6>started\n" +
		`<4>notice source=/dev/ublox ubx.text="ANT\r\n<0>\x1b[2J\xff"` + "\n" +
		`<3>5 °/s\n<0>\x1b[2J\u202e` + "\ufffd\n"
	if out.String() != want {
		t.Errorf("got:\n%swant:\n%s", &out, want)
	}
}

func TestALongMessageIsCut(t *testing.T) {
	var out bytes.Buffer
	slog.New(newJournalHandler(&out)).Info("notice", "text", strings.Repeat("°", 50000))
	if out.Len() > maxLineBytes+16 || !strings.HasSuffix(out.String(), "°…\n") {
		t.Errorf("%d bytes, ending in %q", out.Len(), out.Bytes()[out.Len()-8:])
	}
}
