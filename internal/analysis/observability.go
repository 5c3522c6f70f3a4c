package analysis

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"navd/internal/ekf"
	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/imu"
	"navd/internal/sim"
)

const (
	// leastStrength parts the observable from the rest. Below it, a whole run of measurements says
	// less of a direction than was known at the start. A test against rounding alone would count
	// what the Earth's turn shows in theory, and no such sensor could.
	leastStrength = 1.0

	// leastShare is the part of a direction, in each state's own doubt, that is worth naming.
	leastShare = 0.03
)

// Observability is what a run's measurements can tell of the errors at its start.
type Observability struct {
	States []string `json:"states"`
	Rank   int      `json:"rank"`

	// Strengths are the singular values of the stacked H·Φ, with each row over its noise and each
	// state in its first doubt: how many times better than that doubt a direction is seen.
	Strengths    []float64   `json:"strengths"`
	Unobservable []Direction `json:"unobservable"`
	Restarts     int         `json:"restarts"` // only what follows the last one counts
}

// Direction is a set of errors that together change no measurement.
type Direction []Term

// Term is one error of a Direction, in SI units and radians.
type Term struct {
	State string  `json:"state"`
	Error float64 `json:"error"`
}

func (d Direction) String() string {
	if len(d) == 1 {
		return d[0].State
	}
	var others []string
	for _, t := range d[1:] {
		others = append(others, t.State)
	}
	return d[0].State + ", which cannot be told from " + strings.Join(others, " with ")
}

// Observe plays the design with perfect sensors, so that noise does not pass for motion.
func Observe(ctx context.Context, d Design) (Observability, error) {
	quieten(&d.Scenario)
	end, err := d.run(ctx, func(capacity int) *ekf.Ledger { return &ekf.Ledger{Flow: ekf.NewFlow(capacity)} }, func(*engine.Audited) {})
	if err != nil {
		return Observability{}, err
	}
	o, err := observe(end.Ledger().Flow, d.Scenario.Origin.ECEFToNED(), leastStrength)
	o.Restarts = end.Ledger().Starts - 1
	return o, err
}

func quieten(s *sim.Scenario) {
	u, g := &s.IMU, &s.GNSS
	u.Errors, u.AccelBiasMPerS2, u.GyroBiasRadPerS = imu.Spec{}, geo.Vec3{}, geo.Vec3{}
	u.AccelVibration, u.GyroVibration, u.Mag.NoiseMicroT = sim.Vibration{}, sim.Vibration{}, 0
	g.NoiseM, g.WanderM, g.VelocityNoiseMPerS, g.HasSigmas = geo.NED{}, geo.NED{}, geo.NED{}, false
	s.Raw.CodeM, s.Raw.PhaseM, s.Raw.RateMPerS, s.Raw.MultipathM, s.Raw.BroadcastM = 0, 0, 0, 0, 0
	s.Wheels.NoiseMPerS, s.Baro.NoisePa, s.Heading.NoiseRad, s.LBL.NoiseS, s.LBL.SoundErrorMPerS = 0, 0, 0, 0, 0
	s.DVL.NoiseMPerS, s.DVL.ScaleError, s.DVL.Misalignment, s.Depth.NoiseM, s.Depth.SwellM = 0, 0, geo.Euler{}, 0, 0
	s.Attitude.TiltNoiseRad, s.Attitude.YawNoiseRad, s.Attitude.HasSigmas = 0, 0, false
	s.Pose.NoiseM, s.Pose.NoiseRad, s.Pose.NoiseMPerS, s.Pose.HasSigmas = 0, 0, 0, false
	s.Pose.DriftMPerRootM, s.Pose.DriftRadPerRootM = 0, 0
}

// localAxes are the names of the blocks that the filter keeps in ECEF, once turned to NED.
var localAxes = map[string][3]string{
	"position": {"position north", "position east", "height"},
	"velocity": {"velocity north", "velocity east", "velocity down"},
	"attitude": {"tilt about north", "tilt about east", "heading"},
}

func observe(flow *ekf.Flow, ecefToNED geo.Mat3, least float64) (o Observability, err error) {
	unknowns := slices.DeleteFunc(flow.Unknowns(), func(u ekf.Unknown) bool { return u.Name == "sway" }) // new at each instant, so a noise
	n, rows := len(unknowns), unknowns[len(unknowns)-1].Index+1
	stack, sigmas := mat.NewDense(rows, n, nil), make([]float64, n)
	for j, u := range unknowns {
		first := slices.IndexFunc(unknowns, func(v ekf.Unknown) bool { return v.Name == u.Name })
		size := len(slices.DeleteFunc(slices.Clone(unknowns), func(v ekf.Unknown) bool { return v.Name != u.Name }))
		name, along, from := u.Name, []float64{1}, u.Index
		switch axes, local := localAxes[u.Name]; {
		case local && size == 3:
			axis := ecefToNED[j-first].Array()
			name, along, from, u.Sigma = axes[j-first], axis[:], unknowns[first].Index, unknowns[first].Sigma
		case u.Name == "wheel radii and track" && size == 3:
			name = [...]string{"left radius", "right radius", "track"}[j-first]
		case size == 3 && unknowns[first+2].Index == unknowns[first].Index+2 && j < first+3:
			name += " " + "xyz"[j-first:][:1]
		case size > 1:
			name += fmt.Sprint(" ", u.Index-unknowns[first].Index+1)
		}
		o.States, sigmas[j] = append(o.States, name), u.Sigma
		for i := range rows {
			for k, share := range along {
				stack.Set(i, j, stack.At(i, j)+flow.Root(i, from+k)*share*u.Sigma)
			}
		}
	}
	var svd mat.SVD
	if !geo.Finite(mat.Sum(stack)) || !svd.Factorize(stack, mat.SVDThinV) {
		return o, errLong
	}
	// The height's error grows e-fold in 570 s, and in the end its rounding outweighs the rest.
	const rounding = 1e-15
	if o.Strengths = svd.Values(nil); o.Strengths[0]*rounding > least {
		return o, errLong
	}
	var v mat.Dense
	svd.VTo(&v)
	var null [][]float64
	for j, strength := range o.Strengths {
		if strength < least {
			null = append(null, mat.Col(nil, j, &v))
		}
	}
	o.Rank, o.Unobservable = n-len(null), []Direction{}
	for _, vector := range untangle(null) {
		o.Unobservable = append(o.Unobservable, direction(vector, o.States, sigmas))
	}
	return o, nil
}

var errLong = errors.New("the run is too long for its weak directions to stand out of the rounding: lower --duration")

// untangle gives each vector of a basis a state that no other has, by Gauss-Jordan elimination,
// and sorts them by that state.
func untangle(basis [][]float64) [][]float64 {
	largest := func(v []float64) int {
		return slices.IndexFunc(v, func(x float64) bool { return math.Abs(x) == floats.Norm(v, math.Inf(1)) })
	}
	for k := range basis {
		for i := k + 1; i < len(basis); i++ {
			if floats.Norm(basis[i], math.Inf(1)) > floats.Norm(basis[k], math.Inf(1)) {
				basis[i], basis[k] = basis[k], basis[i]
			}
		}
		pivot := largest(basis[k])
		floats.Scale(1/basis[k][pivot], basis[k])
		for i, other := range basis {
			if i != k {
				floats.AddScaled(other, -other[pivot], basis[k])
			}
		}
	}
	slices.SortFunc(basis, func(a, b []float64) int { return cmp.Compare(largest(a), largest(b)) })
	return basis
}

// direction names the states that matter in a scaled vector, the largest first.
func direction(vector []float64, states []string, sigmas []float64) (d Direction) {
	var named []int
	for j, x := range vector {
		if math.Abs(x) >= leastShare {
			named = append(named, j)
		}
	}
	slices.SortStableFunc(named, func(a, b int) int { return cmp.Compare(math.Abs(vector[b]), math.Abs(vector[a])) })
	for _, j := range named {
		d = append(d, Term{states[j], vector[j] * sigmas[j]})
	}
	return d
}
