package rinex

import (
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strings"
	"time"

	"navd/internal/clock"
	"navd/internal/geo"
	"navd/internal/gnss"
)

const (
	jstAhead = 9 * time.Hour
	maxWeek  = 6000 // in 2095
)

// posQualities is by RTKLIB's Q: none, fixed, float, SBAS, DGPS, single, PPP and dead reckoning.
var posQualities = [...]gnss.Quality{gnss.None, gnss.Fixed, gnss.Float, gnss.DGNSS, gnss.DGNSS, gnss.Single, gnss.Float, gnss.None}

var (
	posTitles = regexp.MustCompile(`(?m)^%\s+(GPST|UTC|JST)[\s,;]`)
	posRow    = regexp.MustCompile(`^\s*(\d{4}/\d\d/\d\d[ ,]\d\d:\d\d:|\d{3,4} +\d+\.\d+ +-?\d+\.\d+ +-?\d+\.\d+ )`)
)

// IsPos reports whether a file that starts with head is a solution of RTKLIB.
func IsPos(head []byte) bool { return posTitles.Match(head) || posRow.Match(head) }

// PosReader reads the fixes in a solution file of RTKLIB.
type PosReader struct {
	lines *lines

	// From the header.
	timeSystem string
	places     map[string]int // of a column's first field in a row, by its title
	fields     int
	geodetic   bool // heights are above the geoid

	row      []string
	fix      gnss.Fix
	lastLine int64
	repeated int
}

// NewPosReader returns a reader of r. The name is for messages.
func NewPosReader(r io.Reader, name string) (*PosReader, error) {
	l, err := newLines(r, name)
	if err != nil {
		return nil, err
	}
	return &PosReader{lines: l}, nil
}

// Next returns the next fix, which holds until the next call, or io.EOF. Times increase.
func (r *PosReader) Next() (*gnss.Fix, error) {
	l := r.lines
	for l.nextFilled() {
		r.row = strings.FieldsFunc(l.text, func(c rune) bool { return strings.ContainsRune(" \t,;", c) })
		if l.char(0) == '%' {
			r.takeComment()
			continue
		}
		fix := r.readRow()
		if err := l.finish("row", l.number); err != nil {
			return nil, err
		}
		switch {
		case r.lastLine == 0 || fix.Time.Sub(r.fix.Time) >= clock.Resolution:
			r.fix, r.lastLine = fix, l.number
			return &r.fix, nil
		case fix.Time >= r.fix.Time:
			r.repeated++
		default:
			l.fail("time runs backwards, to %s from %s at line %d: split the file here, or sort a backward solution", fix.Time, r.fix.Time, r.lastLine)
		}
	}
	return nil, l.end()
}

// Line returns where the last fix stood.
func (r *PosReader) Line() int64 { return r.lastLine }

// Warnings tells what has been left out so far.
func (r *PosReader) Warnings() []string {
	warnings := r.lines.warnings("rows")
	if r.repeated > 0 {
		warnings = append(warnings, fmt.Sprintf("%s: skipped rows that repeat the time of the one before (%d in all)", r.lines.name, r.repeated))
	}
	if r.geodetic {
		warnings = append(warnings, r.lines.name+": its heights are geodetic, above sea level, so they are not used: have RTKLIB write ellipsoidal ones (out-height)")
	}
	return warnings
}

func (r *PosReader) takeComment() {
	l := r.lines
	if strings.Contains(l.text, "height=") {
		r.geodetic = strings.Contains(l.text, "/geodetic")
		if strings.Contains(l.text, "=Tokyo") {
			l.fail("the datum is Tokyo: have RTKLIB write WGS84")
		}
	}
	if !posTitles.MatchString(l.text) {
		return
	}
	r.timeSystem, r.places, r.fields = r.row[1], map[string]int{}, 2
	for _, title := range r.row[2:] {
		r.places[title] = r.fields
		if r.fields++; strings.HasSuffix(title, `(d'")`) {
			r.fields += 2
		}
	}
	if !r.has("Q") || !r.has("x-ecef(m)", "y-ecef(m)", "z-ecef(m)") &&
		!r.has("latitude(deg)", "longitude(deg)", "height(m)") && !r.has(`latitude(d'")`, `longitude(d'")`, "height(m)") {
		l.fail("these columns hold no position on the Earth with its Q: have RTKLIB write llh or xyz, not a baseline")
	}
}

func (r *PosReader) has(titles ...string) bool {
	return !slices.ContainsFunc(titles, func(title string) bool { return r.places[title] == 0 })
}

// value is zero for a column that the file lacks.
func (r *PosReader) value(title string) float64 {
	if !r.has(title) {
		return 0
	}
	return r.lines.parseFloat(r.row[r.places[title]])
}

func (r *PosReader) vector(x, y, z string) geo.Vec3 {
	return geo.Vec3{X: r.value(x), Y: r.value(y), Z: r.value(z)}
}

func (r *PosReader) readRow() (fix gnss.Fix) {
	l := r.lines
	switch {
	case r.places == nil:
		l.fail("no line such as \"%%  GPST  latitude(deg) ...\" names the time system and the columns: have RTKLIB write its header (out-outhead)")
	case len(r.row) != r.fields:
		l.fail("there are %d fields, and the header names %d: mend or remove the line", len(r.row), r.fields)
	case l.open:
		l.err = errCut
	}
	if l.err != nil {
		return fix
	}
	fix.Time, fix.Satellites = r.time(), uint8(min(max(r.value("ns"), 0), math.MaxUint8))
	q := l.parseWhole(r.row[r.places["Q"]])
	if q >= len(posQualities) {
		l.bad(r.row[r.places["Q"]], "a Q from 0 to 7")
	} else if fix.Quality = posQualities[q]; fix.Quality == gnss.None {
		return fix
	}
	if r.has("x-ecef(m)") {
		r.readECEF(&fix)
	} else {
		r.readGeodetic(&fix)
	}
	// RTKLIB writes zeros where it has solved for no velocity.
	fix.HasVelocity = fix.Velocity != geo.NED{} || fix.VelocitySigma != geo.NED{}
	fix.HasVelocityDown = fix.HasVelocity
	if err := fix.Check(); err != nil {
		l.fail("%v: mend or remove the line", err)
	}
	return fix
}

func (r *PosReader) time() (t clock.Time) {
	l := r.lines
	if strings.Contains(r.row[0], "/") {
		t = l.date(append(strings.Split(r.row[0], "/"), strings.Split(r.row[1], ":")...))
	} else {
		week := l.parseWhole(r.row[0])
		seconds, err := clock.ParseTime(r.row[1])
		if err != nil || seconds < 0 || seconds > clock.Time(clock.Week) || week > maxWeek {
			l.bad(r.row[0]+" "+r.row[1], "a GPS week and its seconds")
			return 0
		}
		t = clock.FromWeek(week, time.Duration(seconds))
	}
	switch r.timeSystem {
	case "UTC":
		return fromUTC(t)
	case "JST":
		return fromUTC(t.Add(-jstAhead))
	}
	return t
}

func (r *PosReader) readGeodetic(fix *gnss.Fix) {
	fix.Position = geo.Geodetic{LatRad: r.angleRad("latitude"), LonRad: r.angleRad("longitude"), HeightM: r.value("height(m)")}
	if fix.HasHeight = !r.geodetic; r.geodetic {
		fix.SeaLevelM, fix.HasSeaLevel = fix.Position.HeightM, true
	}
	fix.PositionSigma = geo.AsNED(r.vector("sdn(m)", "sde(m)", "sdu(m)"))
	fix.Velocity = geo.NED{N: r.value("vn(m/s)"), E: r.value("ve(m/s)"), D: 0 - r.value("vu(m/s)")}
	fix.VelocitySigma = geo.AsNED(r.vector("sdvn", "sdve", "sdvu"))
}

func (r *PosReader) angleRad(name string) float64 {
	at := r.places[name+`(d'")`]
	if at == 0 {
		return r.value(name+"(deg)") * geo.Degree
	}
	l := r.lines
	degrees := l.parseFloat(r.row[at]) // may be "-0"
	return math.Copysign(math.Abs(degrees)+l.parseFloat(r.row[at+1])/60+l.parseFloat(r.row[at+2])/3600, degrees) * geo.Degree
}

func (r *PosReader) readECEF(fix *gnss.Fix) {
	var ecefToNED geo.Mat3
	fix.Position, ecefToNED = geo.Locate(r.vector("x-ecef(m)", "y-ecef(m)", "z-ecef(m)"))
	fix.HasHeight = true
	fix.Velocity = geo.AsNED(ecefToNED.Apply(r.vector("vx(m/s)", "vy(m/s)", "vz(m/s)")))
	fix.PositionSigma = sigmaNED(ecefToNED, r.vector("sdx(m)", "sdy(m)", "sdz(m)"), r.vector("sdxy(m)", "sdyz(m)", "sdzx(m)"))
	fix.VelocitySigma = sigmaNED(ecefToNED, r.vector("sdvx", "sdvy", "sdvz"), r.vector("sdvxy", "sdvyz", "sdvzx"))
}

// sigmaNED turns a covariance that is written as signed roots: of xx, yy and zz, and of xy, yz and zx.
func sigmaNED(ecefToNED geo.Mat3, own, cross geo.Vec3) geo.NED {
	square := func(root float64) float64 { return root * math.Abs(root) }
	xy, yz, zx := square(cross.X), square(cross.Y), square(cross.Z)
	v := ecefToNED.Transform(geo.Mat3{
		{X: square(own.X), Y: xy, Z: zx},
		{X: xy, Y: square(own.Y), Z: yz},
		{X: zx, Y: yz, Z: square(own.Z)},
	}).Diagonal()
	return geo.NED{N: math.Sqrt(max(v.X, 0)), E: math.Sqrt(max(v.Y, 0)), D: math.Sqrt(max(v.Z, 0))}
}
