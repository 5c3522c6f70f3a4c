package imu

import (
	"math"

	"navd/internal/geo"
)

const (
	// The shares that are tried, as ratios of variance: auditSteps of them, each
	// auditRatio times the one before, from leastShare.
	auditSteps = 6
	auditRatio = 2.5
	leastShare = 0.025

	// Before there is evidence, a share is priorShare, within a factor of e^priorLogSigma.
	// It lies between white noise, which counts in full, and the 0.1 to 0.3 of road vehicles.
	priorShare    = 0.35
	priorLogSigma = 1.0

	// auditMemoryS is how long evidence lasts.
	auditMemoryS = 300.0

	// auditTemper discounts the evidence of a model that leaves much out.
	auditTemper = 0.5

	// auditNISLimit bounds what one bad fix can say.
	auditNISLimit = 16.0

	// auditGapS is the gap in the fixes after which the trials start again.
	auditGapS = 2.5
)

// fixNoiseFactors are the factors on the fixes' own variance that are tried, so that an
// error in it is not put down to the IMU.
var fixNoiseFactors = [...]float64{0.4, 1}

// Exposure is the noise to which a level axis was exposed between two fixes, as the
// integrals of squared densities: what the grade allows, and the vibration beyond that.
type Exposure struct {
	Seconds               float64
	Accel, AccelVibration float64 // m²/s²
	Gyro, GyroVibration   float64 // rad²
}

// Sighting is a fix, set against the track that the IMU alone would give.
type Sighting struct {
	OffsetECEF   geo.Vec3 // fix − track, m
	RateECEF     geo.Vec3 // about how fast that changes, m/s
	AccelFixECEF geo.Vec3 // correction of the track's acceleration since the last fix
	DownECEF     geo.Vec3
	WhiteM2      float64 // variance of the fix, for each level axis
	WalkM2PerS   float64 // growth of its wander
}

// Audit finds what share of the measured vibration acts as noise.
//
// The readings alone cannot tell: vibration that is sampled well cancels in the integral,
// and vibration that is aliased does not. So for each pair of shares, of the
// accelerometers and of the gyros, a small filter follows the position, velocity and tilt
// errors of one level axis, and the pairs are weighed by how well they predict the fixes.
type Audit struct {
	Grade Grade

	trials [auditSteps][auditSteps][len(fixNoiseFactors)]trial
	begun  bool

	accel, gyro float64 // the shares; zero before the first fix
}

type trial struct {
	pos, vel, acc          geo.Vec3
	pp, pv, pa, vv, va, aa float64
	logLikelihood          float64
}

// Shares returns the share of each sensor's vibration, in variance, that is noise.
func (a *Audit) Shares() (accel, gyro float64) {
	if a.accel == 0 {
		return a.ladder().first, a.ladder().first
	}
	return a.accel, a.gyro
}

// Interrupt marks a break in the fixes or in the track. The evidence so far stays.
func (a *Audit) Interrupt() { a.begun = false }

// Add takes in the next fix.
func (a *Audit) Add(e *Exposure, s *Sighting) {
	const g2 = geo.StandardGravity * geo.StandardGravity
	restart, keep := !a.begun || e.Seconds > auditGapS, math.Exp(-min(e.Seconds, auditGapS)/auditMemoryS)
	best, shares := math.Inf(-1), &a.ladder().shares
	for i := range a.trials {
		for j := range a.trials[i] {
			for k := range a.trials[i][j] {
				t := &a.trials[i][j][k]
				if restart {
					*t = trial{pos: s.OffsetECEF, vel: s.RateECEF, pp: s.WhiteM2, vv: 1, aa: 0.1, logLikelihood: t.logLikelihood}
					continue
				}
				t.acc = t.acc.Sub(s.AccelFixECEF)
				t.predict(e.Seconds, s.WalkM2PerS*e.Seconds, e.Accel+shares[i]*e.AccelVibration, g2*(e.Gyro+shares[j]*e.GyroVibration))
				t.logLikelihood = keep*t.logLikelihood + auditTemper*t.update(s, fixNoiseFactors[k]*s.WhiteM2)
				best = max(best, t.logLikelihood)
			}
		}
	}
	if a.begun = true; !restart {
		a.weigh(best)
	}
}

// A trial this far behind keeps a token weight, e to that power.
const hopelessLog, hopelessWeight = -50, 2e-22

// weigh sets the shares to their means over the trials.
func (a *Audit) weigh(best float64) {
	var sum, accel, gyro float64
	shares, priors := &a.ladder().shares, &a.ladder().priors
	for i := range a.trials {
		for j := range a.trials[i] {
			for k := range a.trials[i][j] {
				t := &a.trials[i][j][k]
				t.logLikelihood -= best
				w := priors[i] * priors[j] * hopelessWeight
				if t.logLikelihood > hopelessLog {
					w = priors[i] * priors[j] * math.Exp(t.logLikelihood)
				}
				sum, accel, gyro = sum+w, accel+w*shares[i], gyro+w*shares[j]
			}
		}
	}
	a.accel, a.gyro = accel/sum, gyro/sum
}

// ladder is the shares that are tried, their weights, and the share before any fix.
type ladder struct {
	shares, priors [auditSteps]float64
	first          float64
}

// wary is for a part that samples its signal, and so may alias it.
var wary = func() ladder {
	l := ladder{first: priorShare}
	for i := range l.shares {
		l.shares[i] = leastShare * math.Pow(auditRatio, float64(i))
		z := math.Log(l.shares[i]/priorShare) / priorLogSigma
		l.priors[i] = math.Exp(-z * z / 2)
	}
	return l
}()

// trusting is for a part that integrates. Vibration may be a million times its own noise, in
// variance, so none counts until the fixes leave no doubt, as when a logger drops the sums.
var trusting = ladder{
	shares: [...]float64{0, 1e-4, 1e-3, 0.01, 0.1, 1},
	priors: [...]float64{1, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9},
}

func (a *Audit) ladder() *ladder {
	if a.Grade.Integrates() {
		return &trusting
	}
	return &wary
}

// predict moves on by dt, in which each of the three states gains the given variance.
func (t *trial) predict(dt, qp, qv, qa float64) {
	h := dt * dt / 2
	t.pos, t.vel = t.pos.AddScaled(dt, t.vel).AddScaled(h, t.acc), t.vel.AddScaled(dt, t.acc)
	pp, pv, pa := t.pp+dt*t.pv+h*t.pa, t.pv+dt*t.vv+h*t.va, t.pa+dt*t.va+h*t.aa // first row of Φ·P
	vv, va := t.vv+dt*t.va, t.va+dt*t.aa
	t.pp = pp + dt*pv + h*pa + qp + qv*h*2/3 + qa*h*h/5
	t.pv = pv + dt*pa + qv*dt/2 + qa*h*dt/4
	t.pa = pa + qa*h/3
	t.vv = vv + dt*va + qv + qa*h*2/3
	t.va = va + qa*dt/2
	t.aa += qa
}

// update uses a fix, and returns the log likelihood of its two level axes.
func (t *trial) update(s *Sighting, variance float64) float64 {
	r, total := s.OffsetECEF.Sub(t.pos), t.pp+variance
	kp, kv, ka := t.pp/total, t.pv/total, t.pa/total
	t.pos, t.vel, t.acc = t.pos.AddScaled(kp, r), t.vel.AddScaled(kv, r), t.acc.AddScaled(ka, r)
	t.aa, t.va, t.vv = t.aa-ka*t.pa, t.va-kv*t.pa, t.vv-kv*t.pv
	t.pa, t.pv, t.pp = t.pa*(1-kp), t.pv*(1-kp), t.pp*(1-kp)
	level := r.Cross(s.DownECEF)
	return -math.Log(total) - min(level.Dot(level)/total, auditNISLimit)/2
}
