package solver

import (
	"math"

	"navd/internal/geo"
	"navd/internal/gnss"
	"navd/internal/stats"
)

const (
	// The errors of a signal of clearDBHz from high in the sky: the code's noise with its
	// multipath, which smoothing hardly touches, and the Doppler's noise.
	clearDBHz, codeSigmaM, dopplerSigmaMPerS = 45.0, 0.8, 0.05

	// A system's bias against GPS is at first known to unknownBiasM, and once it has been seen
	// to learnedBiasM. So any four satellites give a position. QZSS is built to have none.
	unknownBiasM, learnedBiasM, qzssBiasM, pinnedM = 100.0, 3.0, 1.0, 1e-3

	// biasGain is the share of each epoch in a learned bias.
	biasGain = 0.05

	// A range is linear to 0.1 mm within settledM. Five steps reach that from the Earth's centre.
	settledM, maxSteps = 50.0, 10

	// A position that is in doubt by more than this is none.
	worstSigmaM, worstDilution = 1000.0, 200.0
)

// A reflection only ever lengthens a range, so the code is given less room above.
var codeGate, dopplerGate = gate{below: 4.5, above: 3.5}, gate{below: 4, above: 4}

// weakness returns how many times larger a signal's errors are than those of a clear one.
func weakness(cn0DBHz, elevationRad float64) float64 {
	sin := max(math.Sin(elevationRad), 0.1)
	low := math.Sqrt(0.5 + 0.5/(sin*sin))
	if cn0DBHz <= 0 {
		return low
	}
	return math.Sqrt(low) * max(math.Pow(10, (clearDBHz-cn0DBHz)/20), 0.8)
}

// systemBiases is what earlier epochs showed of each system's bias in the receiver.
type systemBiases [gnss.Systems]struct {
	valueM  float64
	learned bool
}

func (b *systemBiases) prior(system gnss.System) equation {
	q := equation{value: b[system].valueM, sigma: unknownBiasM}
	q.slope[biasesAt+int(system)] = 1
	switch {
	case system == gnss.GPS:
		q.sigma = pinnedM
	case system == gnss.QZSS:
		q.sigma = qzssBiasM
	case b[system].learned:
		q.sigma = learnedBiasM
	}
	return q
}

// learn takes in the biases that a point has measured well.
func (b *systemBiases) learn(p *point) {
	for _, system := range []gnss.System{gnss.Galileo, gnss.BeiDou} {
		at, bias := biasesAt+int(system), &b[system]
		switch {
		case p.used <= fewestAfterExclusion || p.scale*math.Sqrt(p.covariance[at][at]) >= learnedBiasM:
		case bias.learned:
			bias.valueM += biasGain * (p.x[at] - bias.valueM)
		default:
			bias.valueM, bias.learned = p.x[at], true
		}
	}
}

// point is a position and a clock from the code of one epoch.
type point struct {
	screened
	ecef geo.Vec3
}

// codeEquations returns those of a view's ranges about a place, and then the priors.
func codeEquations(view *gnss.View, about geo.Vec3, biases *systemBiases) []equation {
	equations := make([]equation, 0, len(view.Sights)+maxUnknowns)
	for i := range view.Sights {
		s := &view.Sights[i]
		line := s.PosECEF.Sub(about)
		q := equation{slope: along(line.Unit()), value: s.RangeM - line.Norm()}
		q.sigma = math.Hypot(codeSigmaM*s.NoiseGain*weakness(s.CN0DBHz, s.ElevationRad), s.SlowSigmaM)
		q.slope[ionosphereAt], q.slope[biasesAt+int(s.Sat.System)] = s.IonoFactor, 1
		equations = append(equations, q)
	}
	// The ionosphere's error is shared, so it does not average out over the satellites.
	equations = append(equations, equation{slope: vector{ionosphereAt: 1}, sigma: max(view.ZenithIonoSigmaM, pinnedM)})
	for system := range gnss.Systems {
		equations = append(equations, biases.prior(system))
	}
	return equations
}

// locate solves a view's code (Farrell 8.2.2), and marks its sights with what it made of them.
func locate(view *gnss.View, from geo.Vec3, biases *systemBiases) (p point, ok bool) {
	if len(view.Sights) < fewest {
		return p, false
	}
	p.ecef = from
	// A fault can be told only near the solution, so the first steps take every satellite.
	near := from != geo.Vec3{}
	for range maxSteps {
		equations := codeEquations(view, p.ecef, biases)
		if near {
			p.screened, ok = screen(equations, len(view.Sights), maxUnknowns, codeGate)
		} else {
			p.estimate, ok = leastSquares(equations, maxUnknowns)
		}
		if !ok {
			return p, false
		}
		p.ecef = p.ecef.Add(p.x.xyz())
		settled := p.x.xyz().Norm() < settledM
		if settled && near {
			for i := range view.Sights {
				view.Sights[i].ResidualM, view.Sights[i].Excluded = p.residual(&equations[i]), equations[i].out
			}
			return p, p.credible()
		}
		near = near || settled
	}
	return p, false
}

func (p *point) credible() bool {
	at, ecefToNED := geo.Locate(p.ecef)
	return at.HeightM > gnss.MinHeightM && at.HeightM < gnss.MaxHeightM && p.sigmaNED(ecefToNED, p.scale).Vec().Norm() < worstSigmaM
}

// fix returns the point as a fix, with the velocity that the view's Doppler gives. It has no time yet.
func (p *point) fix(view *gnss.View) gnss.Fix {
	if d, ok := Dilution(view); !ok || d.Geometric > worstDilution {
		return gnss.Fix{}
	}
	at, ecefToNED := geo.Locate(p.ecef)
	fix := gnss.Fix{
		Position: at, PositionSigma: p.sigmaNED(ecefToNED, p.scale), HasHeight: true,
		Quality: gnss.Single, Satellites: uint8(p.used),
	}
	if view.Differential {
		fix.Quality = gnss.DGNSS
	}
	if v, ok := velocity(view, p.ecef); ok {
		fix.Velocity, fix.VelocitySigma = geo.AsNED(ecefToNED.Apply(v.x.xyz())), v.sigmaNED(ecefToNED, v.scale)
		fix.HasVelocity, fix.HasVelocityDown = true, true
	}
	return fix
}

func velocity(view *gnss.View, at geo.Vec3) (screened, bool) {
	equations := make([]equation, 0, len(view.Sights))
	for i := range view.Sights {
		if s := &view.Sights[i]; s.HasRate {
			toward := s.PosECEF.Sub(at).Unit()
			equations = append(equations, equation{
				slope: along(toward), value: s.RateMPerS - toward.Dot(s.VelECEF),
				sigma: dopplerSigmaMPerS * weakness(s.CN0DBHz, s.ElevationRad),
			})
		}
	}
	if len(equations) < fewest {
		return screened{}, false
	}
	v, ok := screen(equations, len(equations), clockAt+1, dopplerGate)
	return v, ok && v.x.xyz().Norm() < gnss.MaxSpeedMPerS
}

// clockAtPlace returns the receiver's clock if it is at a place, and gives the sights their residuals.
// A kilometre of error there is only 3 µs.
func clockAtPlace(view *gnss.View, at geo.Vec3) float64 {
	misses := make([]float64, len(view.Sights))
	for i := range view.Sights {
		s := &view.Sights[i]
		misses[i] = s.RangeM - s.PosECEF.Sub(at).Norm()
		s.ResidualM, s.Excluded = misses[i], false
	}
	clockM := stats.Median(misses)
	for i := range view.Sights {
		view.Sights[i].ResidualM -= clockM
	}
	return clockM
}
