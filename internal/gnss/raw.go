package gnss

import (
	"navd/internal/clock"
	"navd/internal/geo"
)

// MaxObservations is the most signals in one epoch. A receiver has about 200 channels.
const MaxObservations = 512

// Observation is one signal of one satellite, with RINEX's signs. A value of zero is absent.
type Observation struct {
	Sat    Sat
	Signal Signal

	RangeM      float64
	PhaseCycles float64 // grows with the range
	DopplerHz   float64 // positive as the satellite approaches
	CN0DBHz     float64

	Slipped   bool // the phase may have slipped since the last epoch
	HalfCycle bool // the phase may be off by half a cycle
}

// Raw is what a rover or a base measured at one epoch.
type Raw struct {
	Time         clock.Time // by the receiver's clock, on the scale of GPS time
	Observations []Observation

	// StationECEF is where a base says that its antenna is. Zero is unknown.
	StationECEF geo.Vec3
}

// Ephemeris is a satellite's broadcast orbit and clock (Farrell, table C.1), in radians,
// metres and seconds. Toe and Toc are GPS time, for BeiDou too.
type Ephemeris struct {
	Sat      Sat
	Toe, Toc clock.Time
	Issue    int // IODE, IODnav or AODE

	Health    uint32  // as in RINEX; zero is well
	AccuracyM float64 // URA or SISA; zero if none is stated
	FitHours  float64 // zero if none is stated

	// FNAV marks a Galileo clock for E1 with E5a, and not with E5b.
	FNAV bool

	Af0, Af1, Af2 float64

	// GroupDelayS is TGD for GPS and QZSS; BGD of E5a and of E5b for Galileo; TGD1 and TGD2 for BeiDou.
	GroupDelayS [2]float64

	SqrtA, Eccentricity, M0, DeltaN float64
	Perigee, Node, NodeRate         float64 // ω, Ω₀ and Ω̇
	Inclination, InclinationRate    float64
	Cuc, Cus, Crc, Crs, Cic, Cis    float64
}

// Klobuchar is the ionosphere that GPS broadcasts, in its units of seconds and semicircles.
// The zero value is none.
type Klobuchar struct{ Alpha, Beta [4]float64 }

// Sink takes what a decoder or a reader finds. What it is given holds only during the call.
type Sink interface {
	Raw(*Raw)
	Ephemeris(*Ephemeris)
	Ionosphere(Klobuchar)
}
