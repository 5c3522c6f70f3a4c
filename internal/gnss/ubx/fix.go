package ubx

import (
	"math"
	"time"

	"navd/internal/clock"
	"navd/internal/geo"
	"navd/internal/gnss"
)

// UnknownSAcc is the speed accuracy, in mm/s, at and above which velocity counts as absent.
const UnknownSAcc = 999_000

// TimeOfWeek returns the epoch's GPS time of week to the nanosecond, which may lie just
// outside the week. GPS time and UTC differ by whole seconds, so Nano holds what ITOW
// rounds off, whatever the leap count.
func (m *NavPVT) TimeOfWeek() time.Duration {
	rounded := time.Duration(m.ITOW) * time.Millisecond
	rest := time.Duration(m.Nano) - rounded
	rest -= rest.Round(time.Second)
	if rest.Abs() > time.Millisecond { // the two disagree, and ITOW names the epoch
		return rounded
	}
	return rounded + rest
}

// Date returns the GPS time that the date and the time of day give. It may be a few
// seconds off, since the receiver's leap count may be.
func (m *NavPVT) Date() (t clock.Time, ok bool) {
	utc := time.Date(int(m.Year), time.Month(m.Month), int(m.Day), int(m.Hour), int(m.Min), int(m.Sec), 0, time.UTC)
	if m.Valid&ValidDate == 0 || utc.Before(clock.Time(0).UTC()) || utc.After(clock.MaxTime.UTC()) {
		return 0, false
	}
	return clock.FromUTC(utc), true
}

// TimeOfDay returns the receiver's UTC, which is 24 h and more in a leap second.
func (m *NavPVT) TimeOfDay() time.Duration {
	return time.Duration((int(m.Hour)*60+int(m.Min))*60+int(m.Sec))*time.Second + time.Duration(m.Nano)
}

// Quality returns the kind of the position. One that is dead-reckoned, held for timing,
// or outside the receiver's own accuracy masks is no measurement, and gives gnss.None.
func (m *NavPVT) Quality() gnss.Quality {
	switch {
	case m.FixType < Fix2D || m.FixType > GNSSAndDeadReckoning || m.Flags&GNSSFixOK == 0 || m.InvalidLlh:
		return gnss.None
	case m.Flags&CarrSolnFixed != 0:
		return gnss.Fixed
	case m.Flags&CarrSolnFloat != 0:
		return gnss.Float
	case m.Flags&DiffSoln != 0:
		return gnss.DGNSS
	}
	return gnss.Single
}

// Fix returns the solution, given its time. A 2D fix keeps the height that the receiver
// assumed, though HasHeight is false.
func (m *NavPVT) Fix(t clock.Time) gnss.Fix {
	f := gnss.Fix{Time: t, Quality: m.Quality(), Satellites: m.NumSV}
	if f.Quality == gnss.None {
		return f
	}
	f.HasHeight = m.FixType != Fix2D
	f.Position = geodetic(float64(m.Lat)/1e7, float64(m.Lon)/1e7, float64(m.Height)/1e3)
	f.PositionSigma = positionSigma(float64(m.HAcc)/1e3, float64(m.VAcc)/1e3, f.HasHeight)
	setVelocity(&f, geo.NED{N: float64(m.VelN) / 1e3, E: float64(m.VelE) / 1e3, D: float64(m.VelD) / 1e3}, float64(m.SAcc))
	return f
}

func setVelocity(f *gnss.Fix, v geo.NED, sAccMmPerS float64) {
	if sAccMmPerS >= UnknownSAcc {
		return
	}
	sigma := sAccMmPerS / 1e3
	f.HasVelocity = true
	f.Velocity = geo.NED{N: v.N, E: v.E}
	f.VelocitySigma = geo.NED{N: sigma, E: sigma}
	if f.HasHeight {
		f.HasVelocityDown, f.Velocity.D, f.VelocitySigma.D = true, v.D, sigma
	}
}

// Refine puts the position and its accuracy, if they are valid, into the same epoch's fix.
func (m *NavHPPosLLH) Refine(f *gnss.Fix) {
	if m.InvalidLlh || f.Quality == gnss.None {
		return
	}
	f.Position = geodetic(sum(m.Lat, m.LatHp, 100)/1e9, sum(m.Lon, m.LonHp, 100)/1e9, sum(m.Height, m.HeightHp, 10)/1e4)
	f.PositionSigma = positionSigma(float64(m.HAcc)/1e4, float64(m.VAcc)/1e4, f.HasHeight)
}

// Refine puts the position, if it is valid, into the same epoch's fix.
func (m *NavHPPosECEF) Refine(f *gnss.Fix) {
	if m.InvalidEcef || f.Quality == gnss.None {
		return
	}
	ecef := geo.Vec3{X: sum(m.EcefX, m.EcefXHp, 100), Y: sum(m.EcefY, m.EcefYHp, 100), Z: sum(m.EcefZ, m.EcefZHp, 100)}
	f.Position, _ = geo.Locate(ecef.Scale(1e-4))
}

// sum joins a field and its high-precision part, in the unit of the latter.
func sum(coarse int32, fine int8, ratio float64) float64 {
	return float64(coarse)*ratio + float64(fine)
}

func geodetic(latDeg, lonDeg, heightM float64) geo.Geodetic {
	return geo.Geodetic{LatRad: latDeg * geo.Degree, LonRad: lonDeg * geo.Degree, HeightM: heightM}
}

// positionSigma shares hAcc between north and east: NAV-COV shows that its square is
// the sum of their variances.
func positionSigma(hAccM, vAccM float64, hasHeight bool) geo.NED {
	sigma := geo.NED{N: hAccM / math.Sqrt2, E: hAccM / math.Sqrt2}
	if hasHeight {
		sigma.D = vAccM
	}
	return sigma
}
