package ubx

import (
	"math"
	"time"

	"navd/internal/geo"
	"navd/internal/gnss"
)

// AppendEpoch appends what a high-precision receiver sends for a fix: NAV-HPPOSLLH,
// NAV-PVT and NAV-EOE.
func AppendEpoch(b []byte, f *gnss.Fix) []byte {
	hp, pvt := NewNavHPPosLLH(f), NewNavPVT(f)
	eoe := NavEOE{pvt.ITOW}
	return eoe.Append(pvt.Append(hp.Append(b)))
}

// NewNavPVT returns the message that reports f, whose time must not be negative.
// NAV-PVT has one accuracy for all of velocity, and gives vd exactly when it gives height.
func NewNavPVT(f *gnss.Fix) NavPVT {
	utc := f.Time.UTC()
	second := utc.Round(10 * time.Millisecond).Truncate(time.Second)
	hp := NewNavHPPosLLH(f)
	m := NavPVT{
		ITOW: hp.ITOW,
		Year: uint16(second.Year()), Month: uint8(second.Month()), Day: uint8(second.Day()),
		Hour: uint8(second.Hour()), Min: uint8(second.Minute()), Sec: uint8(second.Second()),
		Valid: ValidDate | ValidTime | FullyResolved, Nano: int32(utc.Sub(second)),
		NumSV: f.Satellites, InvalidLlh: hp.InvalidLlh, SAcc: UnknownSAcc,
	}
	if f.Quality == gnss.None {
		return m
	}
	m.FixType = Fix2D
	if f.HasHeight {
		m.FixType = Fix3D
	}
	m.Flags = GNSSFixOK | [...]uint8{
		gnss.DGNSS: DiffSoln, gnss.Float: DiffSoln | CarrSolnFloat, gnss.Fixed: DiffSoln | CarrSolnFixed,
	}[f.Quality]
	m.Lon, m.Lat, m.Height = hp.Lon, hp.Lat, hp.Height
	m.HAcc, m.VAcc = accuracy(math.Hypot(f.PositionSigma.N, f.PositionSigma.E)*1e3), accuracy(f.PositionSigma.D*1e3)
	if f.HasVelocity {
		v := f.Velocity.Vec().Scale(1e3)
		m.VelN, m.VelE, m.VelD = int32(math.Round(v.X)), int32(math.Round(v.Y)), int32(math.Round(v.Z))
		m.SAcc = accuracy(max(f.VelocitySigma.N, f.VelocitySigma.E, f.VelocitySigma.D) * 1e3)
	}
	return m
}

// NewNavHPPosLLH returns the message that reports f's position to 0.1 mm.
func NewNavHPPosLLH(f *gnss.Fix) NavHPPosLLH {
	_, timeOfWeek := f.Time.Add(time.Millisecond / 2).Week()
	m := NavHPPosLLH{ITOW: uint32(timeOfWeek / time.Millisecond), InvalidLlh: f.Quality == gnss.None}
	if m.InvalidLlh {
		return m
	}
	m.Lon, m.LonHp = split(geo.WrapAngle(f.Position.LonRad)/geo.Degree*1e9, 100)
	m.Lat, m.LatHp = split(f.Position.LatRad/geo.Degree*1e9, 100)
	m.Height, m.HeightHp = split(f.Position.HeightM*1e4, 10)
	m.HAcc, m.VAcc = accuracy(math.Hypot(f.PositionSigma.N, f.PositionSigma.E)*1e4), accuracy(f.PositionSigma.D*1e4)
	return m
}

// split is the inverse of sum.
func split(x, ratio float64) (coarse int32, fine int8) {
	whole := math.Round(x / ratio)
	return int32(whole), int8(math.Round(x - whole*ratio))
}

// accuracy rounds to a field's range, and never to zero, which means that none is stated.
func accuracy(x float64) uint32 {
	if x == 0 {
		return 0
	}
	return uint32(min(max(math.Round(x), 1), math.MaxUint32))
}
