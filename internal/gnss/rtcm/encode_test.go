package rtcm

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"navd/internal/clock"
	"navd/internal/geo"
	"navd/internal/gnss"
)

func TestRandomEpochsComeBack(t *testing.T) {
	random := rand.New(rand.NewPCG(9, 2))
	within := func(limit float64) float64 { return limit * (2*random.Float64() - 1) }
	for range 100 {
		want := gnss.Raw{Time: clock.FromWeek(2400, time.Duration(random.IntN(604800e3))*time.Millisecond)}
		station := geo.Vec3{X: within(3e6), Y: within(3e6), Z: 5e6}
		for system, signal := range [gnss.Systems]gnss.Signal{
			gnss.GPS: {Band: '1', Mode: 'C'}, gnss.Galileo: {Band: '7', Mode: 'Q'}, gnss.BeiDou: {Band: '2', Mode: 'I'}, gnss.QZSS: {Band: '5', Mode: 'Q'},
		} {
			system := gnss.System(system)
			for _, prn := range random.Perm(10)[:1+random.IntN(10)] {
				rangeM := 23e6 + within(3e6)
				want.Observations = append(want.Observations, gnss.Observation{
					Sat: gnss.Sat{System: system, PRN: uint8(1 + prn)}, Signal: signal, RangeM: rangeM, DopplerHz: within(5000),
					PhaseCycles: (rangeM + within(100)) * system.FrequencyHz(signal.Band) / 299792458, CN0DBHz: float64(20 + random.IntN(35)),
				})
			}
		}
		var e Encoder
		got := decode(e.AppendEpoch(e.AppendStation(nil, station), &want), want.Time).epochs
		if len(got) != 1 || got[0].Time != want.Time || got[0].StationECEF.Sub(station).Norm() > 1e-4 || len(got[0].Observations) != len(want.Observations) {
			t.Fatalf("got %+v\nwant %+v", got, want)
		}
		for _, w := range want.Observations {
			g, _ := find(&got[0], w.Sat, w.Signal)
			if max(math.Abs(g.RangeM-w.RangeM), math.Abs(math.Remainder(g.PhaseCycles-w.PhaseCycles, 1)), math.Abs(g.DopplerHz-w.DopplerHz)) > 0.001 || g.CN0DBHz != w.CN0DBHz {
				t.Fatalf("got %+v\nwant %+v", g, w)
			}
		}
	}
}
