package mech

import (
	"navd/internal/clock"
	"navd/internal/geo"
)

// tetherLastsS is how long after the last Tether the velocity counts as held in body axes.
const tetherLastsS = 5.0

// tether is the velocity that the covariance takes an error of heading to turn.
type tether struct {
	velECEF geo.Vec3
	time    clock.Time
	tied    bool
}

// Tether is for a sensor of velocity in body axes to call before each update.
//
// Such a sensor cannot see a turn of heading and velocity together. The covariance knows
// that only for the velocity that it has seen accelerate, and not for what corrections and
// faint accelerations have added, so the filter would grow sure of a heading that nothing
// shows. This makes an error of heading turn the rest too, as in an invariant filter.
func (n *INS) Tether() {
	if n.tethered() {
		down := n.Down()
		turned := down.Cross(n.VelECEF.Sub(n.tether.velECEF)).Array()
		for to := range 3 {
			for from, share := range down.Array() {
				n.filter.Integrate(n.Velocity.State(to), n.Attitude.State(from), turned[to]*share)
			}
		}
	}
	n.tether = tether{n.VelECEF, n.Time, true}
}

func (n *INS) tethered() bool {
	return n.tether.tied && n.Time.SecondsSince(n.tether.time) < tetherLastsS
}
