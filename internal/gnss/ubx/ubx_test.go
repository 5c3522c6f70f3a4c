package ubx

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"navd/internal/clock"
	"navd/internal/geo"
	"navd/internal/gnss"
)

func TestAppendFrame(t *testing.T) {
	const want = "ab\xB5\x62\x06\x08\x06\x00\xC8\x00\x01\x00\x01\x00\xDE\x6A" // CFG-RATE, as ubxtool reads it
	if got := AppendFrame([]byte("ab"), 0x0608, []byte{200, 0, 1, 0, 1, 0}); string(got) != want {
		t.Errorf("got % X", got)
	}
}

func payload(frame []byte) []byte {
	_, p := Split(frame)
	return p
}

func TestFixRoundTrips(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	within := func(limit float64) float64 { return limit * (2*random.Float64() - 1) }
	for i := range 2000 {
		want := gnss.Fix{
			Time:          clock.FromWeek(2400, time.Duration(within(math.Pow(10, float64(5+i%10))))),
			Position:      geo.Geodetic{LatRad: within(math.Pi / 2), LonRad: within(math.Pi), HeightM: within(9000)},
			Velocity:      geo.NED{N: within(300), E: within(300), D: within(50)},
			PositionSigma: geo.NED{N: 0.01, E: 0.01, D: 0.03}, VelocitySigma: geo.NED{N: 0.05, E: 0.05, D: 0.05},
			Quality: gnss.Single + gnss.Quality(i%4), Satellites: 17, HasHeight: true, HasVelocity: true, HasVelocityDown: true,
		}
		sentPVT, sentHP := NewNavPVT(&want), NewNavHPPosLLH(&want)
		var pvt NavPVT
		var hp NavHPPosLLH
		if !pvt.Decode(payload(sentPVT.Append(nil))) || !hp.Decode(payload(sentHP.Append(nil))) || pvt != sentPVT || hp != sentHP {
			t.Fatalf("sent %+v and %+v\ngot %+v and %+v", sentPVT, sentHP, pvt, hp)
		}
		date, _ := pvt.Date()
		got := pvt.Fix(date.Nearest(pvt.TimeOfWeek()))
		coarseM := got.Position.ECEF().Sub(want.Position.ECEF()).Norm()
		hp.Refine(&got)
		if coarseM > 8e-3 || got.Position.ECEF().Sub(want.Position.ECEF()).Norm() > 1e-4 ||
			got.Velocity.Vec().Sub(want.Velocity.Vec()).Norm() > 1e-3 || got.PositionSigma.Vec().Sub(want.PositionSigma.Vec()).Norm() > 1e-4 {
			t.Fatalf("got %+v\nwant %+v", got, want)
		}
		got.Position, got.Velocity, got.PositionSigma = want.Position, want.Velocity, want.PositionSigma
		if got != want {
			t.Fatalf("got %+v\nwant %+v", got, want)
		}
	}
}

func TestAbsentValuesStayAbsent(t *testing.T) {
	for _, want := range []gnss.Fix{
		{Satellites: 2},
		{Quality: gnss.Fixed, HasHeight: true},
		{Quality: gnss.Single, HasVelocity: true},
	} {
		pvt := NewNavPVT(&want)
		if got := pvt.Fix(0); got != want {
			t.Errorf("got %+v\nwant %+v", got, want)
		}
	}
}

func TestOnlyMeasuredPositionsAreFixes(t *testing.T) {
	for _, m := range []NavPVT{
		{FixType: NoFix, Flags: GNSSFixOK}, {FixType: DeadReckoningOnly, Flags: GNSSFixOK}, {FixType: TimeOnly, Flags: GNSSFixOK},
		{FixType: Fix3D, Flags: CarrSolnFixed}, {FixType: Fix3D, Flags: GNSSFixOK, InvalidLlh: true},
	} {
		m.Lat, m.VelN, m.HAcc = 1e8, 100, 100
		if got := m.Fix(5); got != (gnss.Fix{Time: 5}) {
			t.Errorf("%+v gave %+v", m, got)
		}
	}
}

func TestShortPVTHasNoFlags3(t *testing.T) {
	m := NavPVT{InvalidLlh: true}
	p := payload(m.Append(nil))
	if !m.Decode(p[:pvtShortSize]) || m.InvalidLlh || m.Decode(p[:pvtShortSize-1]) {
		t.Errorf("got %+v", m)
	}
}
