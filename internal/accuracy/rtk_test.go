package accuracy

import (
	"cmp"
	"errors"
	"io"
	"math"
	"os"
	"slices"
	"testing"

	"navd/internal/geo"
	"navd/internal/gnss"
	"navd/internal/gnss/rinex"
	"navd/internal/solver"
	"navd/internal/stats"
	"navd/internal/testenv"
)

// wrongFixM is a horizontal error that no fixed epoch may have.
const wrongFixM = 0.1

// pair is a rover's and a base's recording, and where the rover was.
type pair struct {
	rover, base []gnss.Raw
	nav         string
	baseECEF    geo.Vec3
	truth       func(*gnss.Fix) (geo.Vec3, bool)
}

// handicap is what is taken from a pair.
type handicap struct {
	systems      string
	oneFrequency bool
	baseEvery    int // epochs
}

type orbitSink struct{ *solver.Solver }

func (orbitSink) Raw(*gnss.Raw) {}

func opened(t *testing.T, path string) *os.File {
	f, err := os.Open(path)
	must(t, err)
	t.Cleanup(func() { must(t, f.Close()) })
	return f
}

func drain[T gnss.Raw | gnss.Fix](t *testing.T, next func() (*T, error), each func(T)) {
	for v, err := next(); !errors.Is(err, io.EOF); v, err = next() {
		must(t, err)
		each(*v)
	}
}

func readEpochs(t *testing.T, path string) (epochs []gnss.Raw) {
	r, err := rinex.NewObsReader(opened(t, path), path)
	must(t, err)
	drain(t, r.Next, func(raw gnss.Raw) {
		raw.Observations = slices.Clone(raw.Observations)
		epochs = append(epochs, raw)
	})
	return epochs
}

func movingPair(t *testing.T) pair {
	file := func(name string) string { return testenv.Shared(t, "data", "rtk", name) }
	reference := map[float64]geo.Vec3{}
	for _, row := range readSheet(t, file("reference.csv")).rows {
		reference[row[0]] = geo.Geodetic{LatRad: row[1] * geo.Degree, LonRad: row[2] * geo.Degree, HeightM: row[3]}.ECEF()
	}
	return pair{
		rover: readEpochs(t, file("rover.obs")), base: readEpochs(t, file("base.obs")), nav: file("broadcast.nav"),
		baseECEF: geo.Vec3{X: -3959400.631, Y: 3385704.533, Z: 3667523.111},
		truth: func(fix *gnss.Fix) (geo.Vec3, bool) {
			at, ok := reference[math.Round(fix.Time.SecondsSince(0))]
			return at, ok
		},
	}
}

func staticPair(t *testing.T) pair {
	file := func(name string) string { return testenv.Shared(t, "data", "captures", "rinex2", name) }
	r, err := rinex.NewPosReader(opened(t, file("0759.rtk.pos")), "0759.rtk.pos")
	must(t, err)
	var places []geo.Vec3
	drain(t, r.Next, func(fix gnss.Fix) { places = append(places, fix.Position.ECEF()) })
	middle := medianOf(places)
	return pair{
		rover: readEpochs(t, file("07590920.05o")), base: readEpochs(t, file("30400920.05o")), nav: file("07590920.05n"),
		baseECEF: geo.Vec3{X: -3978241.958, Y: 3382840.234, Z: 3649900.853},
		truth:    func(*gnss.Fix) (geo.Vec3, bool) { return middle, true },
	}
}

func quantile(points []geo.Vec3, share float64, of func(geo.Vec3) float64) float64 {
	if len(points) == 0 {
		return math.NaN()
	}
	values := make([]float64, len(points))
	for i, p := range points {
		values[i] = of(p)
	}
	return stats.Quantile(values, share)
}

func medianOf(points []geo.Vec3) geo.Vec3 {
	var middle [3]float64
	for i := range middle {
		middle[i] = quantile(points, 0.5, func(p geo.Vec3) float64 { return p.Array()[i] })
	}
	return geo.FromArray(middle)
}

func level(ned geo.Vec3) float64 { return math.Hypot(ned.X, ned.Y) }

// misses has the errors in NED at the epochs that have a reference.
type misses struct {
	all, ofFixed          []geo.Vec3
	epochs, fixed, inside int // inside the stated 95% ellipse
}

func (m *misses) fixedShare() float64 { return float64(m.fixed) / float64(m.epochs) }

// solve adds the misses of a run that begins at the rover's epoch first.
func (p *pair) solve(t *testing.T, h handicap, first int, m *misses) {
	s := solver.New(solver.Config{Systems: h.systems, BaseECEF: p.baseECEF, Tight: true})
	_, err := rinex.ReadNav(opened(t, p.nav), p.nav, orbitSink{s})
	must(t, err)
	next := 0
	for _, raw := range p.rover[first:] {
		for ; next < len(p.base) && p.base[next].Time.SecondsSince(raw.Time) < 0.1; next += cmp.Or(h.baseEvery, 1) {
			s.Base(&p.base[next])
		}
		if h.oneFrequency {
			raw.Observations = slices.DeleteFunc(slices.Clone(raw.Observations), func(o gnss.Observation) bool { return o.Signal.Band != '1' })
		}
		event, _ := s.Rover(&raw)
		fix := &event.Fix
		if m.epochs++; fix.Quality == gnss.Fixed {
			m.fixed++
		}
		truth, ok := p.truth(fix)
		if !ok {
			continue
		}
		miss := fix.Position.ECEFToNED().Apply(fix.Position.ECEF().Sub(truth))
		if m.all = append(m.all, miss); fix.Quality == gnss.Fixed {
			m.ofFixed = append(m.ofFixed, miss)
		}
		if math.Hypot(miss.X/fix.PositionSigma.N, miss.Y/fix.PositionSigma.E) <= math.Sqrt(5.991) {
			m.inside++
		}
	}
}

func (m *misses) check(t *testing.T, leastFixed float64) {
	worstM, inside := quantile(m.ofFixed, 1, level), float64(m.inside)/float64(len(m.all))
	t.Logf("%.1f%% fixed; horizontal p95 %.3f m; worst fixed %.3f m; median %.3f m off; inside95 %.2f",
		100*m.fixedShare(), quantile(m.all, 0.95, level), worstM, medianOf(m.all).Norm(), inside)
	if m.fixedShare() < leastFixed || worstM > wrongFixM || inside < 0.85 {
		t.Errorf("want %.0f%% fixed, none of them over %g m off, and inside95 of 0.85", 100*leastFixed, wrongFixM)
	}
}

func TestRTKMoving(t *testing.T) {
	p, m := movingPair(t), misses{}
	p.solve(t, handicap{}, 0, &m)
	if m.check(t, 0.95); !(quantile(m.all, 0.95, level) <= 0.03) {
		t.Error("want a horizontal p95 of 0.03 m")
	}
}

func TestRTKStatic(t *testing.T) {
	p, m := staticPair(t), misses{}
	p.solve(t, handicap{}, 0, &m)
	if m.check(t, 0.9); !(medianOf(m.all).Norm() <= 0.02) {
		t.Error("want the median within 0.02 m of the reference's")
	}
}

// Each case pools runs from several starts to the end.
func TestRTKHandicapped(t *testing.T) {
	moving, static := movingPair(t), staticPair(t)
	starts := 2
	if *all {
		starts = 12
	}
	for _, c := range []struct {
		name string
		pair *pair
		handicap
		leastFixed float64
	}{
		{"moving", &moving, handicap{}, 0.95},
		{"moving, base every 5 s", &moving, handicap{baseEvery: 5}, 0.95},
		{"moving, base every 10 s", &moving, handicap{baseEvery: 10}, 0.95},
		{"moving, GPS and Galileo", &moving, handicap{systems: "GE"}, 0.95},
		{"moving, GPS", &moving, handicap{systems: "G"}, 0.9},
		{"moving, Galileo", &moving, handicap{systems: "E"}, 0},
		{"moving, L1", &moving, handicap{oneFrequency: true}, 0.5},
		{"moving, GPS L1", &moving, handicap{systems: "G", oneFrequency: true}, 0},
		{"static", &static, handicap{}, 0.9},
		{"static, L1", &static, handicap{oneFrequency: true}, 0},
	} {
		t.Run(c.name, func(t *testing.T) {
			var m misses
			for i := range starts {
				c.pair.solve(t, c.handicap, i*len(c.pair.rover)/starts, &m)
			}
			m.check(t, c.leastFixed)
		})
	}
}
