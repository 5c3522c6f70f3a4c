package config

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"navd/internal/geo"
	"navd/internal/imu"
	"navd/internal/wheel"
)

// TOML returns the settings in effect, defaults included, as a file from which Parse
// gives the same numbers bit for bit. It goes into the field log, which people pass
// around, so a setting that is a secret must never be added to it.
func (s Settings) TOML() []byte {
	var d document
	d.put("vehicle", quoted(s.Vehicle.String()))
	d.imu(s.IMU)
	d.gnss(s.GNSS)
	d.base(s.Base)
	d.mag(s.Mag)
	if w := s.Wheel; w != (wheel.Geometry{}) {
		d.table("wheel")
		d.optional("radius", exact(w.RadiusM, 1))
		d.optional("ticks_per_turn", exact(w.TicksPerTurn, 1))
		d.optional("track", exact(w.TrackM, 1))
	}
	d.sensors(s.Sensors)
	d.table("filter")
	d.put("max_delay", exact(s.Filter.MaxDelay.Seconds(), 1))
	if i := s.Initial; i != nil {
		d.table("initial")
		d.put("position", position(i.Position))
		d.put("velocity", vector(geo.Vec3{X: i.Velocity.N, Y: i.Velocity.E, Z: i.Velocity.D}, 1))
		d.put("position_sigma", exact(i.PositionSigmaM, 1))
		d.put("velocity_sigma", exact(i.VelocitySigmaMPerS, 1))
		if !i.NoAttitude {
			d.put("attitude", angles(i.Attitude))
			d.put("attitude_sigma", exact(i.AttitudeSigmaRad, geo.Degree))
		}
	}
	d.table("input")
	d.put("listen", quoted(s.Input.Listen.String()))
	d.output(s.Output)

	d.table("log")
	d.put("enabled", strconv.FormatBool(s.Log.Enabled))
	d.put("dir", quoted(s.Log.Dir))
	d.put("max_size", exact(float64(s.Log.BudgetBytes)/bytesPerMB, 1))
	d.put("part_size", exact(float64(s.Log.PartBytes)/bytesPerMB, 1))
	d.table("state")
	d.put("dir", quoted(s.State.Dir))
	d.table("web")
	d.put("listen", quoted(s.Web.Listen))
	return d
}

// document is a TOML file in the making.
type document []byte

func (d *document) table(name string)     { *d = fmt.Appendf(*d, "\n[%s]\n", name) }
func (d *document) put(key, value string) { *d = fmt.Appendf(*d, "%s = %s\n", key, value) }

// optional puts a key whose absence is its default.
func (d *document) optional(key, value string) {
	if value != `""` && value != "0.0" && value != "0" {
		d.put(key, value)
	}
}

func (d *document) imu(i IMU) {
	d.table("imu")
	d.put("driver", quoted(i.Driver))
	d.put("grade", quoted(i.Grade.String()))
	d.put("axes", quoted(AxesText(i.Axes)))
	d.optional("calibration", CorrectionText(i.Correction))
	d.optional("accel_noise", exact(i.Measured.Accel.Noise, 1))
	d.optional("gyro_noise", exact(i.Measured.Gyro.Noise, geo.Degree))
	d.optional("accel_bias_walk", exact(i.Measured.Accel.BiasWalk, 1))
	d.optional("gyro_bias_walk", exact(i.Measured.Gyro.BiasWalk, geo.Degree))
	d.optional("accel_bias_sigma", exact(i.Measured.Accel.Bias, 1))
	d.optional("gyro_bias_sigma", exact(i.Measured.Gyro.Bias, geo.Degree))
	d.optional("bus", quoted(i.Bus.Path))
	d.optional("gyro_bus", quoted(i.GyroBus.Path))
	d.optional("address", strconv.Itoa(int(i.Address)))
	d.optional("gyro_address", strconv.Itoa(int(i.GyroAddress)))
	d.optional("device", quoted(i.Device))
	d.optional("rate", exact(i.RateHz, 1))
	d.optional("accel_range", exact(i.AccelRangeMPerS2, geo.StandardGravity))
	d.optional("gyro_range", exact(i.GyroRangeRadPerS, geo.Degree))
	d.optional("data_ready", quoted(i.DataReady.String()))
	d.optional("accept_id", strconv.Itoa(int(i.AcceptID)))
}

func (d *document) gnss(g GNSS) {
	d.table("gnss")
	d.optional("device", quoted(g.Device))
	d.put("baud", strconv.Itoa(g.Baud))
	d.optional("rate", exact(g.RateHz, 1))
	d.optional("pps", quoted(g.PPS.String()))
	d.put("configure", strconv.FormatBool(g.Configure))
	d.put("lever_arm", vector(g.LeverBody, 1))
	d.put("coupling", map[bool]string{false: `"loose"`, true: `"tight"`}[g.Tight])
	d.put("systems", quoted(g.Systems))
}

func (d *document) output(o Output) {
	d.table("output")
	if o.AtAntenna {
		d.put("point", `"antenna"`)
	} else {
		d.put("point", vector(o.PointBody, 1))
	}
	d.put("max_sigma", exact(o.MaxSigmaM, 1))
	if o.Origin != nil {
		d.put("origin", position(*o.Origin))
	}
	d.put("streams", "[")
	for _, s := range o.Streams {
		views := s.Views.Names()
		for i, name := range views {
			views[i] = quoted(name)
		}
		*d = fmt.Appendf(*d, "  { url = %s, format = %s, rate = %s, views = %s },\n",
			quoted(s.URL.String()), quoted(s.Format), exact(s.RateHz, 1), list(views...))
	}
	*d = append(*d, "]\n"...)
}

// AxesText is the inverse of imu.ParseAxes.
func AxesText(axes imu.Axes) string {
	names := [...]string{"-z", "-y", "-x", "", "x", "y", "z"}
	body := axes.ToBody(geo.Vec3{X: 1, Y: 2, Z: 3})
	return names[3+int(body.X)] + "," + names[3+int(body.Y)] + "," + names[3+int(body.Z)]
}

func list(items ...string) string { return "[" + strings.Join(items, ", ") + "]" }

func vector(v geo.Vec3, unit float64) string {
	return list(exact(v.X, unit), exact(v.Y, unit), exact(v.Z, unit))
}

func position(p geo.Geodetic) string {
	return list(exact(p.LatRad, geo.Degree), exact(p.LonRad, geo.Degree), exact(p.HeightM, 1))
}

// exact returns the shortest float that, times unit, is si again. The quotient itself
// may be one step away from the number that was first given.
func exact(si, unit float64) string {
	quotient := si / unit
	var best string
	for _, x := range [...]float64{quotient, math.Nextafter(quotient, math.Inf(-1)), math.Nextafter(quotient, math.Inf(1))} {
		if text := decimal(x); x*unit == si && (best == "" || len(text) < len(best)) {
			best = text
		}
	}
	if best == "" { // si came from no file
		best = decimal(quotient)
	}
	if !strings.Contains(best, ".") {
		best += ".0" // an integer has no negative zero
	}
	return best
}

// quoted returns a TOML string, whose escapes are not Go's.
func quoted(text string) string {
	out := []byte{'"'}
	for _, r := range text {
		if r < ' ' || r == 0x7F || r == '"' || r == '\\' {
			out = fmt.Appendf(out, `\u%04X`, r)
		} else {
			out = append(out, string(r)...)
		}
	}
	return string(out) + `"`
}
