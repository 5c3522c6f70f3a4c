package sensor

import "navd/internal/geo"

// Kind is a kind of sensor.
type Kind uint8

// The kinds. Their numbers are no part of any format.
const (
	DVL Kind = iota
	Depth
	Baro
	Heading
	LBL
	Attitude
	Pose
	Kinds // their number
)

// Column is one value of a row.
type Column struct {
	Name        string
	What        string  // for messages, with the unit
	Unit        float64 // that of files and streams, in SI units or radians
	Least, Most float64 // in that unit
	Whole       bool
}

// Spec describes a kind.
type Spec struct {
	Name    string // of its rows, its flag, its file and its topic
	About   string
	Columns []Column

	// Forms lists the sets of columns of which a file must have at least one.
	Forms [][]int
}

// The columns of a DVL: its velocity over the ground, or that along each beam.
const (
	DVLVelocity = 0 // three
	DVLBeam     = 3 // four
)

// The columns of Depth, Baro, Heading and LBL.
const (
	DepthM      = 0
	PressurePa  = 0
	Yaw         = 0
	YawSigma    = 1
	Transponder = 0
	TravelTime  = 1
)

// The columns of Attitude: roll, pitch and yaw, and their deviations.
const (
	AttitudeAngles = 0
	AttitudeSigmas = 3
)

// The columns of Pose: three each of position, angles and velocity in its own frame, and one
// deviation for each of those.
const (
	PosePosition      = 0
	PoseAngles        = 3
	PoseVelocity      = 6
	PosePositionSigma = 9
	PoseAngleSigma    = 10
	PoseVelocitySigma = 11
)

func speed(name string) Column { return Column{name, "a speed in m/s", 1, -500, 500, false} }
func place(name string) Column { return Column{name, "a distance in m", 1, -1e7, 1e7, false} }
func angle(name string) Column {
	return Column{name, "an angle in degrees", geo.Degree, -720, 720, false}
}
func spread(name string) Column {
	return Column{name, "a deviation in degrees", geo.Degree, 0, 360, false}
}

var specs = [Kinds]Spec{
	DVL: {
		"dvl", "a Doppler velocity log",
		[]Column{speed("vx"), speed("vy"), speed("vz"), speed("beam1"), speed("beam2"), speed("beam3"), speed("beam4")},
		[][]int{{0, 1, 2}, {3}, {4}, {5}, {6}},
	},
	Depth:   {"depth", "a depth gauge", []Column{{"depth", "a depth in m", 1, -100, 12e3, false}}, [][]int{{0}}},
	Baro:    {"baro", "a barometer", []Column{{"pressure", "a pressure in Pa (multiply hPa by 100)", 1, 2e3, 130e3, false}}, [][]int{{0}}},
	Heading: {"heading", "true heading, as from two antennas", []Column{angle("yaw"), spread("syaw")}, [][]int{{0}}},
	LBL: {
		"lbl", "round-trip times to acoustic transponders",
		[]Column{{"transponder", "a whole number", 1, 0, 1e6, true}, {"travel_time", "a time in s", 1, 0, 30, false}},
		[][]int{{0, 1}},
	},
	Attitude: {
		"attitude", "an attitude sensor",
		[]Column{angle("roll"), angle("pitch"), angle("yaw"), spread("sroll"), spread("spitch"), spread("syaw")},
		[][]int{{0, 1}},
	},
	Pose: {
		"pose", "pose or velocity from SLAM or motion capture",
		[]Column{
			place("x"), place("y"), place("z"), angle("roll"), angle("pitch"), angle("yaw"), speed("vx"), speed("vy"), speed("vz"),
			{"sposition", "a deviation in m", 1, 0, 1e4, false}, spread("sattitude"), {"svelocity", "a deviation in m/s", 1, 0, 500, false},
		},
		[][]int{{0, 1}, {6, 7}},
	},
}

// Spec returns the kind's description, which is not to be changed.
func (k Kind) Spec() *Spec { return &specs[k] }

func (k Kind) String() string { return specs[k].Name }
