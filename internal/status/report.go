// Package status holds the Report: the one document behind navd status, the dashboard,
// the metrics and the health check. What varies with the rig is in lists of records
// that name themselves, so a new sensor or aid needs no new code in any of those.
//
// In JSON a list is never null, and a number that is not known always is. Strings may
// hold a device's own text: show them as text.
package status

// Format is the version of the documents. Fields may be added within one.
const Format = 1

// Report is the daemon's state at one moment. Counts are since the start.
type Report struct {
	Format  int    `json:"format"`
	Version string `json:"version"`
	UptimeS Number `json:"uptime"`

	Healthy bool   `json:"healthy"` // there is a fresh position, within MaxSigmaM
	Problem string `json:"problem"` // why not
	Waiting string `json:"waiting"` // what navd waits for, in plain words; empty if nothing

	Gyrocompass string `json:"gyrocompass,omitempty"` // what has come of it, in plain words

	MaxSigmaM  Number      `json:"max_sigma"`
	Coupling   string      `json:"coupling"` // in use; empty before any GNSS input
	Solution   Solution    `json:"solution"`
	Fix        *Fix        `json:"raw_fix"` // nil before the first that has a position
	Sensors    []Sensor    `json:"sensors"`
	Aids       []Aid       `json:"aids"`
	Learned    []Value     `json:"learned"`
	Clock      Clock       `json:"clock"`
	Satellites []Satellite `json:"satellites"`
	Outputs    []Output    `json:"outputs"`  // the field log is one of them
	Counters   []Counter   `json:"counters"` // of what the daemon itself has dropped
	Events     []Event     `json:"events"`   // oldest first
}

// The couplings.
const (
	CouplingLoose = "loose" // fixes
	CouplingTight = "tight" // each satellite's raw measurements
)

// Solution is the newest row, with the names and units of the files.
type Solution struct {
	Mode    string `json:"mode"`
	Fix     string `json:"fix"`
	TimeS   Number `json:"t"`
	RowAgeS Number `json:"row_age"` // since the row was made
	AgeS    Number `json:"age"`     // of the last accepted position, when the row was made
	RateHz  Number `json:"rate"`
	Rows    uint64 `json:"rows"`
	Resets  uint32 `json:"resets"`

	LatDeg   Number `json:"lat"`
	LonDeg   Number `json:"lon"`
	HeightM  Number `json:"h"`
	VN       Number `json:"vn"`
	VE       Number `json:"ve"`
	VD       Number `json:"vd"`
	Speed    Number `json:"speed"` // horizontal, m/s
	RollDeg  Number `json:"roll"`
	PitchDeg Number `json:"pitch"`
	YawDeg   Number `json:"yaw"`

	SigmaM    Number `json:"sigma"` // horizontal: √(sn² + se²)
	SN        Number `json:"sn"`
	SE        Number `json:"se"`
	SD        Number `json:"sd"`
	CovNEM2   Number `json:"cov_ne"` // with sn² and se², the horizontal covariance
	SVN       Number `json:"svn"`
	SVE       Number `json:"sve"`
	SVD       Number `json:"svd"`
	SRollDeg  Number `json:"sroll"`
	SPitchDeg Number `json:"spitch"`
	SYawDeg   Number `json:"syaw"`
}

// Fix is the last position that a source gave, as it gave it.
type Fix struct {
	Fix        string `json:"fix"`
	AgeS       Number `json:"age"` // since it arrived
	LatDeg     Number `json:"lat"`
	LonDeg     Number `json:"lon"`
	HeightM    Number `json:"h"`
	SigmaM     Number `json:"sigma"`      // horizontal
	Satellites Number `json:"satellites"` // used
}

// The states of a sensor.
const (
	SensorOK     = "ok"
	SensorIdle   = "idle"   // it gives nothing, and need not
	SensorSilent = "silent" // it gives nothing, and should
	SensorDown   = "down"   // it cannot be read
)

// Sensor is a device or a socket that gives inputs.
type Sensor struct {
	Name     string    `json:"name"`
	State    string    `json:"state"`
	Problem  string    `json:"problem"` // why it is down, or what to check while it is silent
	RateHz   Number    `json:"rate"`
	AgeS     Number    `json:"age"` // since its last input
	Inputs   uint64    `json:"inputs"`
	Bad      uint64    `json:"bad"` // rows, frames or samples skipped
	LastBad  string    `json:"last_bad"`
	Faults   uint64    `json:"faults"` // times that it went down
	Facts    []Fact    `json:"facts"`
	Counters []Counter `json:"counters"`
}

// Fact is one item of a sensor's state, such as its chip or its baud rate.
type Fact struct {
	Name  string `json:"name"`
	Value string `json:"value"`
}

// Counter is how often something has gone wrong.
type Counter struct {
	Name   string `json:"name"`
	Total  uint64 `json:"total"`
	Advice string `json:"advice"`
}

// Aid is the record that every kind of measurement fills.
type Aid struct {
	Name       string `json:"name"`
	Accepted   uint64 `json:"accepted"`
	Deweighted uint64 `json:"deweighted"`
	Rejected   uint64 `json:"rejected"`
	Resets     uint64 `json:"resets"`
	Late       uint64 `json:"late"`
	AgeS       Number `json:"age"` // since it was last used
	NIS        Number `json:"nis"` // of the last measurement, for each row; about 1 when all is well
}

// Value is something that the filter has learned: one number, or one for each body axis.
type Value struct {
	Name   string   `json:"name"`
	Unit   string   `json:"unit"`
	Values []Number `json:"values"`
	Sigma  Number   `json:"sigma"`            // of one number
	Sigmas []Number `json:"sigmas,omitempty"` // of each axis
}

// Clock is the state of the mapping from the host's clock.
type Clock struct {
	Source   string `json:"source"`
	UTC      string `json:"utc"` // of the newest row; empty unless a receiver has given the time
	DriftPPM Number `json:"drift_ppm"`
	JitterS  Number `json:"jitter"`
	DelayS   Number `json:"delay"` // the least of the messages, where pulses have shown it
}

// Satellite is one in view.
type Satellite struct {
	System       string `json:"system"`
	ID           int    `json:"id"`
	ElevationDeg Number `json:"elevation"`
	AzimuthDeg   Number `json:"azimuth"`
	CN0DBHz      Number `json:"cn0"`  // not known unless it is tracked
	Used         bool   `json:"used"` // by the receiver, or in tight coupling by navd

	// Only tight coupling gives these.
	ResidualM Number `json:"residual"` // of its pseudorange: measured less predicted
	Rejected  bool   `json:"rejected"`
}

// Output is a stream, or the field log.
type Output struct {
	Name     string `json:"name"`
	RateHz   Number `json:"rate"`
	Sent     uint64 `json:"sent"`
	Lost     uint64 `json:"lost"`
	Losing   bool   `json:"losing"` // in the last few seconds
	LastLoss string `json:"last_loss"`
}

// Event is one of the daemon's messages.
type Event struct {
	UptimeS Number `json:"uptime"`
	Level   string `json:"level"` // info, warn or error
	Text    string `json:"text"`
}

// History is the last few minutes, oldest first.
type History struct {
	UptimeS Number   `json:"uptime"` // now
	Samples []Sample `json:"samples"`
}

// Sample is one moment of a History.
type Sample struct {
	UptimeS Number `json:"uptime"`
	Mode    string `json:"mode"`
	LatDeg  Number `json:"lat"`
	LonDeg  Number `json:"lon"`
	SigmaM  Number `json:"sigma"`

	// These hold only what is new since the sample before.
	Fix *Point            `json:"raw_fix,omitempty"`
	NIS map[string]Number `json:"nis,omitempty"` // by the aid's name
}

// Point is a place on the track.
type Point struct {
	LatDeg Number `json:"lat"`
	LonDeg Number `json:"lon"`
}
