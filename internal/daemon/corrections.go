package daemon

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"strings"

	"navd/internal/clock"
	"navd/internal/config"
	"navd/internal/gnss/scan"
	"navd/internal/ntrip"
)

// maxListedTypes is more than any base sends.
const maxListedTypes = 40

// The keys of the corrections' facts.
const (
	factTypes     = "RTCM messages"
	factForwarded = "to the receiver"
)

var errCorrectionCRC = errors.New("wrong CRC: check the link to the base")

// correctionSource reads a base's RTCM, for the receiver and for navd's own solution.
type correctionSource struct {
	client      ntrip.Client
	onBaseFrame func(*scan.Frame) // must not wait, nor keep the frame
	forwarder   *forwarder        // nil: nothing goes to the receiver
	feed        *Feed
	types       MessageTypes
}

// addCorrections gives the daemon the source that base.url names, before it runs.
func (d *Daemon) addCorrections(s config.Settings) {
	c := &correctionSource{client: ntrip.Client{Base: s.Base, Timing: ntrip.DefaultTiming(), Rover: d.rover}, onBaseFrame: d.onBaseFrame}
	c.feed = &Feed{inputs: d.inputs, status: SourceStatus{SourceInfo: c.Info()}}
	why, isFault := WhyNotForwarded(s)
	if isFault {
		c.feed.Note(slog.LevelWarn, "corrections do not reach the receiver: "+why)
	}
	if why != "" {
		c.feed.Fact(factForwarded, "none: "+why)
	}
	for _, source := range d.sources {
		if receiver, ok := source.(*serialSource); ok && why == "" {
			c.forwarder = newForwarder(c.feed)
			receiver.forwarder = c.forwarder
		}
	}
	d.sources, d.feeds = append(d.sources, c), append(d.feeds, c.feed)
}

// WhyNotForwarded returns what in the settings keeps corrections from the receiver, or "", and
// whether that is against their wish.
func WhyNotForwarded(s config.Settings) (why string, isFault bool) {
	switch {
	case !s.Base.Forward:
		return "base.forward is false", false
	case s.GNSS.Device == "":
		return "gnss.device is not set; set it, or base.forward = false", true
	case !s.GNSS.Configure:
		return "with gnss.configure = false navd sends it nothing; set that to true, or base.forward = false", true
	}
	return "", false
}

// rover takes the time from the rows only where a receiver with a position vouches for it.
func (d *Daemon) rover() (r ntrip.Rover) {
	s := d.Status()
	if fix, _ := s.lastFix(); fix != nil {
		r.Fix = *fix
	}
	located := slices.ContainsFunc(s.Sources, func(x SourceStatus) bool { return x.Receiver && x.LastFixAt != 0 })
	if located && s.Rows > 0 && !s.Row.TimeUnknown {
		r.Now = s.Row.Time.Add(clock.Now().Sub(s.Row.Mono))
	}
	return r
}

// Info leaves silence to the client, which is more patient than the reporter.
func (c *correctionSource) Info() SourceInfo {
	return SourceInfo{Name: c.client.Base.URL.String(), Unit: unitFrames}
}

func (c *correctionSource) Run(ctx context.Context, feed *Feed) { c.client.Follow(ctx, c, feed.Down) }

func (c *correctionSource) Frame(f *scan.Frame) {
	if c.forwarder != nil {
		c.forwarder.offer(f)
	}
	c.onBaseFrame(f)
	if c.types.Add(f) {
		c.feed.Fact(factTypes, c.types.String())
	}
	c.feed.heard(f.LastRead)
}

func (c *correctionSource) Damaged(n uint64) { c.feed.Skip(n, errCorrectionCRC) }

// heard counts an input that does not go to the fast loop, and shows that the source is up.
func (f *Feed) heard(at clock.Mono) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.status.Inputs++
	f.status.LastInputAt, f.status.Down = at, false
}

// MessageTypes is the numbers of the RTCM messages that a base has sent, in order.
type MessageTypes []int

// Add reports whether the frame is of a new type.
func (m *MessageTypes) Add(f *scan.Frame) bool {
	const shortest = 8 // a header, a number and a CRC; an empty frame only keeps a link alive
	if len(f.Data) < shortest || len(*m) == maxListedTypes {
		return false
	}
	number := int(f.Data[3])<<4 | int(f.Data[4])>>4
	i, known := slices.BinarySearch(*m, number)
	if !known {
		*m = slices.Insert(*m, i, number)
	}
	return !known
}

func (m MessageTypes) String() string { return strings.Trim(fmt.Sprint([]int(m)), "[]") }
