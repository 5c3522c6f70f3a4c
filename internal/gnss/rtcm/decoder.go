// Package rtcm reads and writes the messages of RTCM 10403.3 that carry a station's position,
// its observations, and ephemerides.
package rtcm

import (
	"time"

	"navd/internal/clock"
	"navd/internal/geo"
	"navd/internal/gnss"
	"navd/internal/gnss/scan"
)

const (
	headerBytes, crcBytes = 3, 3

	stationUnitM = 1e-4

	// beiDouLag is how far BeiDou's time is behind GPS time, apart from whole weeks.
	beiDouLag = 14 * time.Second
)

// Counts is what a Decoder has met. No count ever falls.
type Counts struct {
	Epochs         uint64 // handed on
	Skipped        uint64 // messages of other types and systems
	SkippedSignals uint64 // on bands that navd does not use, or of SBAS
	Malformed      uint64 // messages that are too short, or hold an impossible value
	Undated        uint64 // messages of observations that came before the week was known
	Late           uint64 // messages for an epoch that had been handed on
}

// Station is what a base says of itself.
type Station struct {
	ID int

	// ECEF is the antenna's reference point. It already includes AntennaHeightM, which is
	// from the survey mark, and which only message 1006 has.
	ECEF           geo.Vec3
	AntennaHeightM float64
}

// Decoder turns the frames of one stream into epochs and ephemerides. The zero value is ready.
type Decoder struct {
	counts  Counts
	station Station
	today   clock.Time // the latest time that the stream itself has shown

	epoch   epoch
	locks   map[channel]lock
	lastMSM clock.Time // of GPS

	reversed int // by how many votes the Dopplers have the wrong sign
}

// Counts returns the counts so far.
func (d *Decoder) Counts() Counts { return d.counts }

// Station returns the last station that the stream described, or zero.
func (d *Decoder) Station() Station { return d.station }

// Frame takes the next frame, and ignores one of another protocol. Messages hold only a time of
// week: near, which must be right to within three days, supplies the rest. If it is zero the
// stream's ephemerides do, and observations before the first of those are dropped.
func (d *Decoder) Frame(f *scan.Frame, near clock.Time, sink gnss.Sink) {
	if f.Protocol != scan.RTCM3 || len(f.Data) <= headerBytes+crcBytes { // an empty frame keeps a link alive
		return
	}
	r := &reader{data: f.Data[headerBytes : len(f.Data)-crcBytes]}
	sound := true
	switch number := r.count(12); {
	case r.short():
		sound = false
	case number == 1005 || number == 1006:
		sound = d.readStation(r, number)
	case ephemerisReaders[number] != nil:
		sound = d.readEphemeris(r, number, near, sink)
	case isMSM(number) || number >= 1001 && number <= 1004 || number >= 1009 && number <= 1012:
		sound = d.readObservations(r, number, near, sink)
	default:
		d.counts.Skipped++
	}
	if !sound {
		d.counts.Malformed++
	}
}

func (d *Decoder) readStation(r *reader, number int) bool {
	s := Station{ID: r.count(12)}
	r.skip(8) // the datum's year, and two flags
	for _, axis := range []*float64{&s.ECEF.X, &s.ECEF.Y, &s.ECEF.Z} {
		r.skip(2) // more flags
		*axis = float64(r.signed(38)) * stationUnitM
	}
	if number == 1006 {
		s.AntennaHeightM = float64(r.unsigned(16)) * stationUnitM
	}
	if !r.short() {
		d.station = s
	}
	return !r.short()
}
