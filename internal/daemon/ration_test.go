package daemon

import (
	"bytes"
	"errors"
	"testing"
	"time"

	"navd/internal/config"
	"navd/internal/ring"
)

func TestRationAdmitsItsRateAndOneBurst(t *testing.T) {
	const seconds = 10
	for _, c := range []struct{ perSecond, want int }{
		{maxRowsPerSecond, seconds * maxRowsPerSecond},
		{4 * maxRowsPerSecond, seconds*maxRowsPerSecond + maxBurstRows - 1}, // the last row comes just before the end
	} {
		r, admitted := newRation(), 0
		for i := range seconds * c.perSecond {
			if r.admits(booted.Add(time.Duration(i) * time.Second / time.Duration(c.perSecond))) {
				admitted++
			}
		}
		if admitted != c.want {
			t.Errorf("at %d rows a second, %d were admitted, want %d", c.perSecond, admitted, c.want)
		}
	}
}

func TestAFloodOfRowsIsRefusedUnreadUntilItEnds(t *testing.T) {
	const each = 1000
	source, err := listenRows(config.Endpoint{Network: "udp", Address: "127.0.0.1:0"}, true)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = source.conn.Close() }()
	feed := &Feed{inputs: ring.NewQueue[Input](1)}
	good, bad := bytes.Repeat([]byte("{"+atRest+"}\n"), each), bytes.Repeat([]byte("nonsense\n\n"), each)
	for range maxBurstRows/each + 1 {
		source.parse(good, booted, feed)
	}
	if got := feed.snapshot(); got.Inputs != maxBurstRows || got.Bad != each || !errors.Is(got.LastBad, errTooManyRows) {
		t.Fatalf("%d inputs and %d refused, the last for: %v", got.Inputs, got.Bad, got.LastBad)
	}

	// To parse a bad row would allocate, and give another cause.
	allocations := testing.AllocsPerRun(99, func() { source.parse(bad, booted, feed) })
	if got := feed.snapshot(); allocations > 0 || got.Bad != 101*each || !errors.Is(got.LastBad, errTooManyRows) {
		t.Errorf("%v allocations for a datagram; %d rows refused, the last for: %v", allocations, got.Bad, got.LastBad)
	}

	source.parse(good, booted.Add(each*time.Second/maxRowsPerSecond), feed)
	if got := feed.snapshot(); got.Inputs != maxBurstRows+each {
		t.Errorf("%d inputs after the flood, want %d", got.Inputs-maxBurstRows, each)
	}
}
