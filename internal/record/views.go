package record

// Views is a set of the optional groups of fields that may follow a solution's own.
type Views uint16

// The views, in the order of their fields.
const (
	ViewQuaternion Views = 1 << iota
	ViewRates
	ViewCovariance
	ViewReset
	ViewENU
	ViewNED
	ViewOdometry
	ViewVehicle
)

// ViewNames returns the name of each view, in the order of their bits.
func ViewNames() []string {
	return []string{"quaternion", "rates", "covariance", "reset", "enu", "ned", "odometry", "vehicle"}
}

// Names returns the names of the views in the set.
func (v Views) Names() (names []string) {
	for i, name := range ViewNames() {
		if v&(1<<i) != 0 {
			names = append(names, name)
		}
	}
	return names
}
