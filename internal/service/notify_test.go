package service

import (
	"bytes"
	"context"
	"log/slog"
	"maps"
	"strings"
	"sync"
	"testing"

	"navd/internal/testenv"
)

func TestReadyWatchdogStallAndStop(t *testing.T) {
	systemd := testenv.ListenNotify(t)
	t.Setenv("NOTIFY_SOCKET", systemd.Path)
	t.Setenv("WATCHDOG_USEC", "4000")
	started, looks := make(chan struct{}), make(chan string)
	ctx, stop := context.WithCancel(t.Context())
	var log bytes.Buffer
	var wg sync.WaitGroup
	wg.Go(func() {
		Notify(ctx, Vitals{
			Started: started,
			Stalled: func() string { return <-looks },
			Summary: func() string { return "no fix\nMAINPID=1" },
		}, slog.New(newJournalHandler(&log)))
	})
	want := func(state map[string]string) {
		t.Helper()
		if got := systemd.Next(); !maps.Equal(got, state) {
			t.Errorf("got %v, want %v", got, state)
		}
	}
	const status = `no fix\nMAINPID=1`

	close(started)
	want(map[string]string{"READY": "1", "STATUS": status})
	for _, stalled := range []string{"", "", "filter", "filter", "filter", ""} {
		if looks <- stalled; stalled == "" {
			want(map[string]string{"WATCHDOG": "1", "STATUS": status})
		} else {
			want(map[string]string{"STATUS": "the filter has stalled"})
		}
	}
	stop()
	close(looks)
	systemd.Await("STOPPING", "1")
	wg.Wait()
	if got := log.String(); strings.Count(got, "\n") != 1 || !strings.HasPrefix(got, "<3>a loop has stalled") {
		t.Errorf("one stall gave the messages:\n%s", got)
	}
}

func TestNeverReadyBeforeTheDaemonIsUp(t *testing.T) {
	systemd := testenv.ListenNotify(t)
	t.Setenv("NOTIFY_SOCKET", systemd.Path)
	ctx, stop := context.WithCancel(t.Context())
	stop()
	Notify(ctx, Vitals{Started: make(chan struct{})}, slog.New(slog.DiscardHandler))
	if got := systemd.Next(); got["STOPPING"] != "1" || got["READY"] != "" {
		t.Errorf("the first notification is %v", got)
	}
}

func TestAnAbsentSocketIsReportedOnce(t *testing.T) {
	t.Setenv("NOTIFY_SOCKET", t.TempDir()+"/absent")
	var log bytes.Buffer
	n := notifier{log: slog.New(newJournalHandler(&log))}
	n.send("READY=1")
	n.send("WATCHDOG=1")
	if got := strings.Count(log.String(), "<4>systemd cannot be notified"); got != 1 {
		t.Errorf("messages:\n%s", &log)
	}
}
