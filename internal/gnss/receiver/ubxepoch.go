package receiver

import (
	"time"

	"navd/internal/clock"
	"navd/internal/gnss"
	"navd/internal/gnss/ubx"
)

// precision says which high-precision position an epoch has. NAV-HPPOSLLH ranks first,
// since it states finer accuracies too.
type precision uint8

const (
	pvtOnly precision = iota
	withECEF
	withLLH
)

// ubxParts is a set of the things that an epoch has. NAV-PVT makes the others needless.
type ubxParts uint8

const (
	partPVT ubxParts = 1 << iota
	partStatus
	partTime
	partPosECEF
	partPosLLH
	partVelECEF
	partVelNED
	partPrecise

	partsOfPosition = partPosECEF | partPosLLH | partPrecise
)

// unfixedSigmaM is the accuracy beyond which a position that comes with no status is
// taken for the receiver's placeholder.
const unfixedSigmaM = 1000

// ubxEpoch collects the messages that share an iTOW.
type ubxEpoch struct {
	iTOW      uint32
	parts     ubxParts
	precision precision

	pvt     ubx.NavPVT
	llh     ubx.NavHPPosLLH
	ecef    ubx.NavHPPosECEF
	sol     ubx.NavSol // also holds the messages that are parts of it
	posLLH  ubx.NavPosLLH
	velNED  ubx.NavVelNED
	arrival clock.Mono
	offset  int64

	hasEOE, done bool
}

// solved reports whether the epoch has a position and says what that is worth.
func (e *ubxEpoch) solved() bool {
	return e.parts&partPVT != 0 || e.parts&partStatus != 0 && e.parts&partsOfPosition != 0
}

// summary returns NAV-PVT, or one with the time and the status that other messages give.
func (e *ubxEpoch) summary() ubx.NavPVT {
	if e.parts&partPVT != 0 {
		return e.pvt
	}
	m := ubx.NavPVT{
		ITOW: e.iTOW, Nano: int32(e.iTOW%1000)*int32(time.Millisecond) + e.sol.Time.FTOW,
		NumSV: e.sol.NumSV, SAcc: ubx.UnknownSAcc,
		InvalidLlh: e.parts&(partPosECEF|partPosLLH) == 0 && (e.precision == pvtOnly || e.llh.InvalidLlh || e.ecef.InvalidEcef),
		FixType:    ubx.Fix3D, Flags: ubx.GNSSFixOK,
	}
	if e.parts&partStatus != 0 {
		m.FixType, m.Flags = e.sol.Status.GPSFix, e.sol.Status.Flags
	}
	if e.parts&partTime != 0 || e.sol.Status.TOWSet {
		m.Valid = ubx.ValidTime
	}
	return m
}

// fix returns the solution that goes with a summary, without its time.
func (e *ubxEpoch) fix(summary *ubx.NavPVT) gnss.Fix {
	f := summary.Fix(0)
	if f.Quality == gnss.None {
		return f
	}
	parts := e.parts
	if parts&partPVT != 0 {
		parts = partPVT | partStatus
	}
	if parts&partPosLLH != 0 {
		e.posLLH.Refine(&f)
	} else if parts&partPosECEF != 0 {
		e.sol.Position.Refine(&f)
	}
	switch e.precision {
	case withLLH:
		e.llh.Refine(&f)
	case withECEF:
		e.ecef.Refine(&f)
	case pvtOnly:
	}
	if parts&partVelNED != 0 {
		e.velNED.Refine(&f)
	} else if parts&partVelECEF != 0 {
		e.sol.Velocity.Refine(&f)
	}
	if parts&partStatus == 0 {
		if f.Quality = gnss.Unstated; f.PositionSigma.N > unfixedSigmaM {
			return gnss.Fix{}
		}
	}
	return f
}

// shown is fix, whether or not the receiver vouches for the position.
func (e *ubxEpoch) shown(summary ubx.NavPVT) gnss.Fix {
	if summary.Flags |= ubx.GNSSFixOK; summary.FixType == ubx.TimeOnly {
		summary.FixType = ubx.Fix3D
	}
	return e.fix(&summary)
}
