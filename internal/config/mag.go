package config

import "navd/internal/geo"

const (
	maxHardIronMicroT = 5000 // the widest range of a compass chip
	maxSoftIron       = 10
	minSoftIronVolume = 1e-3 // a gain of a tenth on every axis
)

func (v value) hardIron() geo.Vec3 {
	return v.triple(around("x", maxHardIronMicroT, "µT"), around("y", maxHardIronMicroT, "µT"), around("z", maxHardIronMicroT, "µT"))
}

func (v value) softIron() (m geo.Mat3) {
	rows, _ := v.items()
	if len(rows) != len(m) {
		v.expected("three rows of three numbers, such as [[1, 0, 0], [0, 1, 0], [0, 0, 1]]")
		return m
	}
	for i, row := range rows {
		m[i] = row.triple(around("x", maxSoftIron, "times"), around("y", maxSoftIron, "times"), around("z", maxSoftIron, "times"))
	}
	if volume := m[0].Cross(m[1]).Dot(m[2]); max(volume, -volume) < minSoftIronVolume {
		v.fail("this matrix flattens the field: paste the one that navd calibrate mag prints")
	}
	return m
}

func (d *document) mag(m Mag) {
	if m == (Mag{}) {
		return
	}
	d.table("mag")
	if m.Unused {
		d.put("use", "false")
	}
	if m.DeclinationRad != nil {
		d.put("declination", exact(*m.DeclinationRad, geo.Degree))
	}
	if m.Iron.OffsetMicroT != (geo.Vec3{}) {
		d.put("hard_iron", vector(m.Iron.OffsetMicroT, 1))
	}
	if soft := m.Iron.Soft; soft != (geo.Mat3{}) {
		d.put("soft_iron", list(vector(soft[0], 1), vector(soft[1], 1), vector(soft[2], 1)))
	}
}
