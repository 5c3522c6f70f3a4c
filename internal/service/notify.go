package service

import (
	"context"
	"log/slog"
	"os"
	"time"

	sd "github.com/coreos/go-systemd/v22/daemon"
)

const (
	// statusInterval is how often the status line is renewed.
	statusInterval = time.Second

	// looksPerWatchdog is twice what systemd advises, so that one look that finds a loop
	// in the middle of a step costs nothing.
	looksPerWatchdog = 4
)

// Vitals is what systemd is told of the daemon.
type Vitals struct {
	Started <-chan struct{} // closed once the daemon is up
	Stalled func() string   // names a loop that has stood still since the last call, or is empty
	Summary func() string   // the state, in plain words
}

// Notify tells systemd that the daemon is ready, keeps the status line, and feeds the watchdog
// while no loop is stalled. When ctx ends it says that the daemon is stopping, and returns.
func Notify(ctx context.Context, v Vitals, log *slog.Logger) {
	if os.Getenv("NOTIFY_SOCKET") == "" {
		return
	}
	n := notifier{log: log}
	defer n.send(sd.SdNotifyStopping + "\nSTATUS=stopping")
	select {
	case <-v.Started:
	case <-ctx.Done():
		return
	}
	n.send(sd.SdNotifyReady + "\nSTATUS=" + oneLine(v.Summary()))

	interval := statusInterval
	watchdog, err := sd.SdWatchdogEnabled(false)
	if err != nil {
		log.Warn("the watchdog is not fed", "cause", err)
	}
	if watchdog > 0 {
		interval = min(interval, watchdog/looksPerWatchdog)
	}
	ticker := time.NewTicker(interval)
	defer ticker.Stop()
	for {
		select {
		case <-ticker.C:
			n.look(v, watchdog > 0)
		case <-ctx.Done():
			return
		}
	}
}

type notifier struct {
	log     *slog.Logger
	stalls  int // looks in a row that found one
	failing bool
}

func (n *notifier) look(v Vitals, feed bool) {
	if loop := v.Stalled(); loop != "" {
		n.send("STATUS=the " + loop + " has stalled")
		if n.stalls++; n.stalls == 2 { // one look may just have caught the first step after a silence
			n.log.Error("a loop has stalled; the watchdog is not fed until it moves", "loop", loop)
		}
		return
	}
	n.stalls = 0
	state := "STATUS=" + oneLine(v.Summary())
	if feed {
		state = sd.SdNotifyWatchdog + "\n" + state
	}
	n.send(state)
}

func (n *notifier) send(state string) {
	_, err := sd.SdNotify(false, state)
	if err != nil && !n.failing {
		n.log.Warn("systemd cannot be notified", "cause", err)
	}
	n.failing = err != nil
}
