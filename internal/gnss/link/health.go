package link

import (
	"bytes"
	"log/slog"
	"strconv"
	"strings"
	"time"

	"navd/internal/clock"
	"navd/internal/gnss/ubx"
)

const (
	// maxNotice cuts a receiver's text to what a line of a log should hold.
	maxNotice = 200

	// imuWithin is how long the receiver's IMU may be silent: longer than any set-up.
	imuWithin = 10 * time.Second
)

// health is what the receiver last said of itself.
type health struct {
	radio    ubx.Radio
	hasRadio bool
	leap     ubx.Leap
	leapFrom ubx.ID // zero: it has not said
	lastIMU  clock.Mono
}

func (l *Link) observe(id ubx.ID, payload []byte) {
	switch id {
	case ubx.IDInfError, ubx.IDInfWarning:
		l.notice(slog.LevelWarn, payload)
	case ubx.IDInfNotice:
		l.notice(slog.LevelInfo, payload)
	case ubx.IDMonRF, ubx.IDMonHW:
		l.observeRadio(id, payload)
	case ubx.IDNavTimeGPS, ubx.IDNavTimeLS:
		l.observeLeap(id, payload)
	case ubx.IDTimTP:
		l.observePulse(payload)
	case ubx.IDEsfRaw:
		l.health.lastIMU = l.now
	default:
		if l.settings.IMU && l.now.Sub(l.health.lastIMU) > imuWithin {
			l.warnOnce(`imu.driver is "ublox", but the receiver sends no ESF-RAW: that takes a model with an IMU, ` +
				"such as the M8U, M8L or F9R, and gnss.configure = true or the message turned on")
		}
	}
}

// observeSentence passes on $--TXT,total,number,kind,text*hh.
func (l *Link) observeSentence(sentence []byte) {
	const head = len("$GPTXT,01,01,00,")
	if len(sentence) < head+len("*00") || !bytes.HasPrefix(sentence[3:], []byte("TXT,")) || sentence[head-1] != ',' {
		return
	}
	level := slog.LevelInfo
	if kind := string(sentence[head-3 : head-1]); kind == "00" || kind == "01" {
		level = slog.LevelWarn
	}
	l.notice(level, sentence[head:len(sentence)-len("*00")])
}

func (l *Link) notice(level slog.Level, raw []byte) {
	raw = raw[:min(len(raw), maxNotice)]
	if bytes.HasPrefix(raw, []byte("txbuf alloc")) {
		l.complain()
		return
	}
	// Some receivers repeat a notice at every epoch. This look-up does not allocate.
	if at, ok := l.told[string(raw)]; ok && l.now.Sub(at) < repeatAfter {
		return
	}
	if text := ubx.Text(raw); l.fresh(string(raw), repeatAfter) && strings.TrimSpace(text) != "" {
		l.listener.Note(level, "the receiver says: "+text)
	}
}

func (l *Link) observeRadio(id ubx.ID, payload []byte) {
	h, was := &l.health, l.health.radio
	var r ubx.Radio
	if !r.Decode(id, payload) || h.hasRadio && r == was {
		return
	}
	h.radio, h.hasRadio = r, true
	l.listener.Fact(FactJamming, r.Jamming.String())
	l.listener.Fact(FactAntenna, r.Antenna.String())
	switch {
	case r.Jamming == was.Jamming:
	case r.Jamming >= ubx.JammingWarning:
		l.listener.Note(slog.LevelWarn, "the receiver reports jamming ("+r.Jamming.String()+
			"): move the antenna away from USB 3, cameras and radios")
	case r.Jamming == ubx.JammingNone && was.Jamming >= ubx.JammingWarning:
		l.inform("the jamming has ended")
	}
	switch {
	case r.Antenna == was.Antenna:
	case r.Antenna >= ubx.AntennaShort:
		l.listener.Note(slog.LevelWarn, "the receiver finds its antenna's circuit "+r.Antenna.String()+": check the cable and its plugs")
	case r.Antenna == ubx.AntennaOK && was.Antenna >= ubx.AntennaShort:
		l.inform("the antenna is in order again")
	}
}

// observeLeap prefers NAV-TIMEGPS, which comes with every epoch, so that two messages
// that disagree for a moment do not make the fact flap.
func (l *Link) observeLeap(id ubx.ID, payload []byte) {
	h := &l.health
	var leap ubx.Leap
	if !leap.Decode(id, payload) || id == ubx.IDNavTimeLS && h.leapFrom == ubx.IDNavTimeGPS {
		return
	}
	if h.leapFrom == 0 || leap != h.leap {
		text := strconv.Itoa(int(leap.Seconds))
		if !leap.Confirmed {
			text += " (unconfirmed)"
		}
		l.listener.Fact(FactLeap, text)
	}
	h.leap, h.leapFrom = leap, id
}

// observePulse passes on the GPS time of the next pulse, if it is certain.
func (l *Link) observePulse(payload []byte) {
	var tp ubx.TimTP
	if !tp.Decode(payload) || tp.Unlocked || tp.Week == 0 {
		return
	}
	fraction := time.Duration(uint64(tp.TowSubMS) * uint64(time.Millisecond) >> 32)
	t := clock.FromWeek(int(tp.Week), time.Duration(tp.TowMS)*time.Millisecond+fraction)
	switch h := &l.health; {
	case tp.InGPS:
	case !tp.InUTC:
		if l.settings.Pulses {
			l.warnOnce("the receiver's pulses follow neither GPS time nor UTC, so TIM-TP is not used: set its time grid to one of them")
		}
		return
	case !tp.HasUTC || h.leapFrom != 0 && !h.leap.Confirmed:
		return
	case h.leapFrom != 0:
		t = t.Add(time.Duration(h.leap.Seconds) * time.Second)
	default:
		t = clock.FromUTC(clock.Time(0).UTC().Add(time.Duration(t)))
	}
	l.listener.PulseTime(t, l.now)
}
