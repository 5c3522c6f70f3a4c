package analysis

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"navd/internal/clock"
	"navd/internal/ekf"
	"navd/internal/geo"
	"navd/internal/imu"
	"navd/internal/mech"
)

// Farrell's chapters 9, 11 and 12, on the engine's process models.

const modelRoom = 24

var (
	site  = geo.Geodetic{LatRad: 45 * geo.Degree}
	toNED = site.ECEFToNED()
)

func keeping(flow bool) *ekf.Filter {
	f, ledger := ekf.New(modelRoom), &ekf.Ledger{}
	if flow {
		ledger.Flow = ekf.NewFlow(modelRoom)
	}
	f.Keep(ledger)
	return f
}

// use updates a filter with the rows that fill adds.
func use(t *testing.T, f *ekf.Filter, fill func(*ekf.Measurement)) {
	t.Helper()
	m := ekf.NewMeasurement(9, modelRoom)
	fill(m)
	if _, ok := f.Test(m); !ok {
		t.Fatal("the measurement is refused")
	}
	f.Update(m, 1)
}

func observed(t *testing.T, f *ekf.Filter, least float64) (o Observability, directions []string) {
	t.Helper()
	o, err := observe(f.Ledger().Flow, toNED, least)
	if err != nil {
		t.Fatal(err)
	}
	for _, d := range o.Unobservable {
		directions = append(directions, d.String())
	}
	return o, directions
}

type cart struct{ mech.Encoder }

const cartRadiusM = 0.1 // the model's errors of the radii are relative

func newCart(flow bool) *cart {
	var c cart
	state := mech.EncoderState{PosECEF: site.ECEF(), LevelToECEF: toNED.T().Quat(), Drive: mech.Drive{LeftM: cartRadiusM, RightM: cartRadiusM, TrackM: 1}}
	c.Init(keeping(flow), ekf.NewTransition(modelRoom), state, mech.Slip{Along: 1e-6, Across: 1e-6, Heading: 1e-8})
	c.Unsettle(mech.Upset{PositionSigmaM: 1, HeadingSigmaRad: 1})
	for i := range 2 {
		c.Filter().Reset(c.Wheels.State(i), math.Sqrt(1e-9)/cartRadiusM)
	}
	return &c
}

// second rolls the wheels, at speeds in m/s, and ends with a fix.
func (c *cart) second(t *testing.T, left, right float64) {
	t.Helper()
	const dt, lastsS = 0.01, 36000.0
	for range 100 {
		c.Advance(mech.Sides{Left: left / cartRadiusM, Right: right / cartRadiusM}, c.Time.Add(clock.Seconds(dt)))
		for i := range 2 {
			c.Filter().Rescale(c.Wheels.State(i), math.Exp(-dt/lastsS), 2*1e-8/lastsS*dt/(cartRadiusM*cartRadiusM))
		}
	}
	use(t, c.Filter(), func(m *ekf.Measurement) {
		for _, axis := range toNED[:2] {
			m.Add(0, 0.3*0.3).AddVec(c.Position, axis)
		}
	})
}

func TestEncoderOval(t *testing.T) {
	c := newCart(false)
	want := map[int][]float64{
		10:  {0.10219, 0.13753, 0.035999, 3.1700e-5, 3.1699e-5},
		100: {0.032747, 0.072168, 0.016956, 2.5053e-5, 2.8748e-5},
	}
	for second := 1; second <= 100; second++ {
		half := float64((second-1)%10/8) * math.Pi / 4
		c.second(t, 1+half, 1-half)
		var got [5]float64
		for _, a := range c.Filter().Ledger().Accounts {
			p, radii := toNED.Transform(a.Part.Between(c.Position, c.Position)), a.Part.Between(c.Wheels, c.Wheels).Scale(cartRadiusM*cartRadiusM)
			for i, v := range []float64{p[0].X, p[1].Y, a.Part.Variance(c.Heading), radii[0].X, radii[1].Y} {
				got[i] += v
			}
		}
		for i, sigma := range want[second] {
			near(t, "9.6", math.Sqrt(got[i])/sigma, 1, 0.005)
		}
	}
}

// The model has a height too, which these fixes do not see.
func TestEncoderRanks(t *testing.T) {
	for wheels, rank := range map[[2]float64]int{{0, 0}: 2, {1, 1}: 5, {1.7, 0.3}: 5, {1, -1}: 3} {
		c := newCart(true)
		for range 6 {
			c.second(t, wheels[0], wheels[1])
		}
		o, directions := observed(t, c.Filter(), 1e-6)
		if o.Rank != rank || len(o.States) != 6 {
			t.Errorf("wheels at %v: rank %d of %v, want %d: %q", wheels, o.Rank, o.States, rank, directions)
		}
		if rank == 3 {
			radii := o.Unobservable[2]
			if directions[1] != "heading" || len(radii) != 2 || math.Abs(radii[0].Error/radii[1].Error-1) > 1e-3 {
				t.Errorf("spinning leaves %v, want the heading and the sum of the radii", o.Unobservable)
			}
		}
	}
}

type platform struct{ mech.INS }

// newPlatform returns a level IMU that points north, with a doubt of each of the book's states.
func newPlatform(biases imu.Spec, northMPerS float64) *platform {
	var p platform
	p.Init(keeping(true), ekf.NewTransition(modelRoom), mech.State{PosECEF: site.ECEF(), VelECEF: toNED[0].Scale(northMPerS), BodyToECEF: toNED.T().Quat()}, biases)
	p.Unsettle(mech.Upset{PositionSigmaM: 1, VelocitySigmaMPerS: 1, TiltSigmaRad: 1e-3, HeadingSigmaRad: 1e-3})
	return &p
}

// coast keeps the speed, and turns at a rate.
func (p *platform) coast(seconds, dt, yawRadPerS float64) {
	for range int(math.Round(seconds / dt)) {
		toBody, earth := p.BodyToECEF.Inverse(), geo.EarthRateECEF()
		force := earth.Scale(2).AddScaled(yawRadPerS, toNED[2]).Cross(p.VelECEF).Sub(geo.Gravity(p.PosECEF))
		iv := mech.Interval{Start: p.Time, End: p.Time.Add(clock.Seconds(dt)), Accel: toBody.Apply(force), Gyro: toBody.Apply(earth).Add(geo.Vec3{Z: yawRadPerS})}
		p.Advance(&iv, iv.End, &mech.Noise{})
	}
}

// phi returns a block of the flow's Φ, in NED axes.
func (p *platform) phi(to, from ekf.Block) (m geo.Mat3) {
	for i := range m {
		at := func(j int) float64 { return p.Filter().Ledger().Flow.Phi(to.Index()+i, from.Index()+j) }
		m[i] = geo.Vec3{X: at(0), Y: at(1), Z: at(2)}
	}
	return toNED.Transform(m)
}

// The book holds the height, on a sphere. The flow is linear, so its level part can be chained
// to do the same; the ellipsoid leaves some parts in a thousand.
func TestSchulerLoop(t *testing.T) {
	p := newPlatform(imu.Spec{}, 0)
	p.coast(1, 0.05, 0)
	step, blocks := mat.NewDense(9, 9, nil), []ekf.Block{p.Position, p.Velocity, p.Attitude}
	for i := range 9 {
		for j := range 9 {
			step.Set(i, j, p.phi(blocks[i/3], blocks[j/3])[i%3].Array()[j%3])
		}
	}
	rates := func() (growth, turn []float64) {
		var eigen mat.Eigen
		eigen.Factorize(step, mat.EigenNone)
		return logParts(eigen.Values(nil))
	}
	growth, _ := rates()
	near(t, "e-folding of the height, s", 1/growth[8], 570.3, 2)

	step.SetRow(2, make([]float64, 9))
	step.SetRow(5, make([]float64, 9))
	_, turns := rates()
	for i, want := range []float64{7.292115e-5, 1.189485e-3, 1.292611e-3} {
		near(t, "eq. 11.90", turns[6+i]/want, 1, 0.003)
	}
	near(t, "Schuler's period, min", 4*math.Pi/(turns[7]+turns[8])/60, 84.453, 0.2)
	near(t, "Foucault's period, h", 4*math.Pi/(turns[8]-turns[7])/3600, 33.848, 0.1)

	var hour mat.Dense
	hour.Pow(step, 3600)
	for _, c := range []struct {
		state       int
		size        float64
		north, east float64
	}{{3, 1, -768.353, -144.288}, {7, geo.Degree, -134006.8, -25316.95}, {8, geo.Degree, -24837.01, -2969.085}} {
		near(t, "north after an hour", hour.At(0, c.state)*c.size/c.north, 1, 0.01)
		near(t, "east after an hour", hour.At(1, c.state)*c.size/c.east, 1, 0.01)
	}
}

// logParts returns the parts of the logarithms of eigenvalues, each sorted.
func logParts(values []complex128) (growth, turn []float64) {
	for _, v := range values {
		growth, turn = append(growth, math.Log(math.Hypot(real(v), imag(v)))), append(turn, math.Atan2(imag(v), real(v)))
	}
	slices.Sort(growth)
	slices.Sort(turn)
	return growth, turn
}

// Farrell 11.9. The engine adds a position, which is not seen, and a vertical velocity and bias, which are seen.
func TestVelocityAidingAtRest(t *testing.T) {
	for lacking, spec := range map[int]imu.Spec{0: {}, 3: {Accel: imu.Errors{Bias: 1e-2}, Gyro: imu.Errors{Bias: 5e-8}}} {
		p := newPlatform(spec, 0)
		p.Filter().Reset(p.Position, 0)
		for range 100 {
			p.coast(20, 0.5, 0)
			use(t, p.Filter(), func(m *ekf.Measurement) {
				for _, axis := range toNED {
					m.Add(0, 1e-4).AddVec(p.Velocity, axis)
				}
			})
		}
		o, _ := observed(t, p.Filter(), 1e-2)
		o.Unobservable = o.Unobservable[3:] // the position
		if len(o.Unobservable) != lacking {
			t.Fatalf("rank %d of %v, want %d less, and the position: %.3g", o.Rank, o.States, lacking, o.Strengths)
		}
		// Each direction is a turn ε with the biases that hide it: −[f×]·ε and −[ω×]·ε.
		for _, d := range o.Unobservable {
			of := func(names ...string) geo.Vec3 {
				var v [3]float64
				for _, term := range d {
					if i := slices.Index(names, term.State); i >= 0 {
						v[i] = term.Error
					}
				}
				return geo.FromArray(v)
			}
			turn := of("tilt about north", "tilt about east", "heading")
			accel, gyro := toNED.Apply(geo.Gravity(site.ECEF())).Cross(turn), turn.Cross(toNED.Apply(geo.EarthRateECEF()))
			near(t, d.String(), of("accelerometer bias x", "accelerometer bias y").Sub(accel).Norm()/spec.Accel.Bias, 0, 2*leastShare)
			near(t, d.String(), of("gyro bias x", "gyro bias y", "gyro bias z").Sub(gyro).Norm()/spec.Gyro.Bias, 0, 2*leastShare)
		}
	}
}
