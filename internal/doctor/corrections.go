package doctor

import (
	"context"
	"errors"
	"time"

	"navd/internal/clock"
	"navd/internal/config"
	"navd/internal/daemon"
	"navd/internal/gnss"
	"navd/internal/gnss/link"
	"navd/internal/gnss/scan"
	"navd/internal/ntrip"
)

const (
	// A source has correctionsWithin to answer, and as long again for a frame. With the
	// slowest survey of the receiver that stays within timeLimit.
	correctionsWithin = 6 * time.Second

	// correctionsFor holds two epochs of a base at 1 Hz.
	correctionsFor = 2 * time.Second
)

// correctionSurvey listens for correctionsFor from the first frame.
type correctionSurvey struct {
	stop          func()
	frames, bytes int
	damaged       uint64
	types         daemon.MessageTypes
}

func (v *correctionSurvey) Frame(f *scan.Frame) {
	if v.frames == 0 {
		time.AfterFunc(correctionsFor, v.stop)
	}
	v.frames, v.bytes = v.frames+1, v.bytes+len(f.Data)
	v.types.Add(f)
}

func (v *correctionSurvey) Damaged(n uint64) { v.damaged += n }

func examineCorrections(ctx context.Context, s config.Settings, receiver *link.Report, f *findings) {
	if s.Base.URL == (config.Endpoint{}) {
		return
	}
	rover := ntrip.Rover{Fix: receiver.Fix}
	if receiver.Fix.Quality != gnss.None && receiver.Dated {
		rover.Now = receiver.Fix.Time
	}
	client := ntrip.Client{Base: s.Base, Timing: ntrip.DefaultTiming(), Rover: func() ntrip.Rover { return rover }}
	client.Timing.Answer, client.Timing.Stall = correctionsWithin, correctionsWithin
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	v, began := correctionSurvey{stop: stop}, clock.Now()
	_, err := client.Listen(ctx, &v)
	switch {
	case v.frames > 0 && ctx.Err() != nil:
		f.add(pass, "base", "%v: %d frames, %d bytes in %.0f s; messages %v", s.Base.URL, v.frames, v.bytes, clock.Now().Sub(began).Seconds(), v.types)
	case errors.Is(err, ntrip.ErrSilent) && s.Base.IsCaster() && s.Base.GGA && rover.Fix.Quality == gnss.None:
		f.add(warn, "base", "%v: %v", s.Base.URL, err)
	default:
		f.add(fail, "base", "%v: %v", s.Base.URL, err)
	}
	if v.damaged > 0 {
		f.add(warn, "base", "%d frames had a wrong CRC: check the link to the base", v.damaged)
	}
	if why, isFault := daemon.WhyNotForwarded(s); isFault {
		f.add(warn, "base", "corrections will not reach the receiver: %s", why)
	}
	if s.Base.User != "" && s.Base.URL.Network == config.SchemeNTRIP {
		f.add(warn, "base", "the login crosses the network unencrypted: use ntrips:// if the caster offers it")
	}
}
