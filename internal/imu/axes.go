package imu

import (
	"fmt"
	"strings"

	"navd/internal/geo"
)

// Axes says which of the sensor's axes point forward, right and down. The zero
// value is "x,y,z".
type Axes struct {
	sensorToBody geo.Mat3
	turned       bool
}

// ParseAxes reads the form of the setting imu.axes, such as "-y,-x,-z".
func ParseAxes(text string) (Axes, error) {
	const form = `name the sensor axes that point forward, right and down, such as "-y,-x,-z"`
	names := strings.Split(strings.ToLower(text), ",")
	if len(names) != 3 {
		return Axes{}, fmt.Errorf("%q is not three axes: %s", text, form)
	}
	var m geo.Mat3
	for i, name := range names {
		name, negated := strings.CutPrefix(strings.TrimPrefix(strings.TrimSpace(name), "+"), "-")
		if len(name) != 1 || name[0] < 'x' || name[0] > 'z' {
			return Axes{}, fmt.Errorf("%q is no axis: %s", names[i], form)
		}
		m[i] = geo.Identity()[name[0]-'x']
		if negated {
			m[i] = m[i].Scale(-1)
		}
	}
	switch m[0].Cross(m[1]).Dot(m[2]) {
	case 0:
		return Axes{}, fmt.Errorf("%q names an axis twice: %s", text, form)
	case -1:
		return Axes{}, fmt.Errorf("%q is a mirror image, which no mounting gives: check each sign", text)
	}
	return Axes{m, true}, nil
}

// ToBody returns a vector of the sensor's in body axes.
func (a *Axes) ToBody(sensor geo.Vec3) geo.Vec3 {
	if !a.turned {
		return sensor
	}
	return a.sensorToBody.Apply(sensor)
}
