package report

import (
	_ "embed"
	"fmt"
	"html/template"
	"io"
	"math"
	"slices"
	"strings"

	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/status"
)

//go:embed page.html
var pageText string

// page is what the template sees.
type page struct {
	*Report
	Facts                                            string
	Track, Uncertainty, Accuracy, Innovation, Biases []chart
	Vibration                                        []chart
}

var (
	bodyAxes = [3]string{"forward", "right", "down"}
	nedAxes  = [3]string{"north", "east", "down"}
	angles   = [3]string{"roll", "pitch", "yaw"}
)

// WriteHTML writes the page, which needs no script and no other file.
func (r *Report) WriteHTML(out io.Writer) error {
	// It is parsed here, so that the daemon's start does not pay for it.
	t, err := template.New("page").Funcs(template.FuncMap{"figure": figure, "estimates": estimates, "percent": percent}).Parse(pageText)
	if err != nil {
		return err
	}
	c := r.run
	p := page{Report: r, Facts: c.facts()}
	p.Track = slices.Concat(c.trackChart(),
		c.overTime("Speed over ground, m/s", linear, curve{"", "a", &c.speed}),
		c.overTime("Height above the ellipsoid, m", linear, curve{"", "a", &c.height}),
		c.overTime("Tilt, °", linear, triple(angles, c.attitude[:])[:2]...),
		c.overTime("Yaw, °", linear, curve{"", "a", &c.attitude[2]}))
	p.Uncertainty = slices.Concat(
		c.overTime("Position sigma, m", logarithmic, triple(nedAxes, c.sigmas[:])...),
		c.overTime("Velocity sigma, m/s", logarithmic, triple(nedAxes, c.sigmas[3:])...),
		c.overTime("Attitude sigma, °", logarithmic, triple(angles, c.sigmas[firstAngle:])...))
	if c.reference != nil {
		for i, q := range quantities {
			s := &c.reference.scores[i]
			p.Accuracy = append(p.Accuracy, c.overTime("Error in "+q.name+", "+q.unit, signedLog,
				curve{"±3 sigma", "bound", &s.upper}, curve{"", "bound", &s.lower}, curve{"error", "a", &s.err})...)
		}
	}
	if c.inputs != nil {
		p.addInputs(c, c.inputs)
	}
	return t.Execute(out, p)
}

func (p *page) addInputs(c *Collector, in *inputs) {
	for i := range in.aids {
		for _, each := range c.overTime(sentenceCase(in.status.Aids[i].Name), logarithmic, curve{"", "a", &in.aids[i].nis}) {
			each.Shades = append(each.Shades, shades(c.timeAxis(), &in.aids[i].rejected, "rejected")...)
			p.Innovation = append(p.Innovation, each)
		}
	}
	if in.worstDelayS > 2*in.imu.usualS && in.imu.started { // or the recording has no times of arrival
		p.Innovation = append(p.Innovation, c.overTime("Age of each fix on arrival, s", linear, curve{"", "a", &in.fixDelay})...)
	}
	p.Biases = slices.Concat(
		c.overTime("Accelerometer bias, m/s²", linear, triple(bodyAxes, in.accelBias[:])...),
		c.overTime("Gyro bias, °/s", linear, triple(bodyAxes, in.gyroBias[:])...),
		c.overTime("Lever arm correction, m", linear, triple(bodyAxes, in.antennaError[:])...),
		c.overTime("IMU time offset, ms", linear, curve{"", "a", &in.imuLate}))
	p.Vibration = slices.Concat(in.accel.chart("Accelerometer, m/s²/√Hz", 1), in.gyro.chart("Gyro, °/s/√Hz", geo.Degree))
}

func (s *spectrum) chart(title string, unit float64) []chart {
	axes := []series{*s.density(0, unit), *s.density(1, unit), *s.density(2, unit)}
	x := axis{linear, 0, axes[0].widthS * segmentSamples / 2, leftPx, rightPx}
	return plot(title, "Hz", x, logarithmic, triple(bodyAxes, axes)...)
}

func (c *Collector) timeAxis() axis { return axis{linear, 0, max(c.nowS, 1), leftPx, rightPx} }

func (c *Collector) overTime(title string, s scale, curves ...curve) []chart {
	charts := plot(title, "s", c.timeAxis(), s, curves...)
	for i := range charts {
		charts[i].Shades = shades(c.timeAxis(), &c.outages, "outage")
	}
	return charts
}

// facts sums the run up in a line.
func (c *Collector) facts() string {
	const earliestYear = 2000 // an earlier t is a logger's own count
	facts := []string{fmt.Sprintf("%.1f s", c.nowS), fmt.Sprintf("%d rows", c.rows)}
	if utc := c.origin.UTC(); utc.Year() >= earliestYear {
		facts = slices.Insert(facts, 0, utc.Format("2006-01-02 15:04:05 UTC"))
	}
	if c.plane != nil {
		facts = append(facts, fmt.Sprintf("from %.5f°, %.5f°", c.start.LatRad/geo.Degree, c.start.LonRad/geo.Degree))
	}
	if in := c.inputs; in != nil {
		if facts = append(facts, in.config.Vehicle.String()); in.imu.usualS > 0 {
			facts = append(facts, fmt.Sprintf("IMU at %.0f Hz", 1/in.imu.usualS))
		}
	}
	if c.seen.Has(engine.KnownYaw) {
		facts = append(facts, fmt.Sprintf("heading known after %.1f s", c.headingS))
	}
	return strings.Join(facts, " · ")
}

// estimates gives a learned value, axis by axis, with its sigmas.
func estimates(v status.Value) (words []string) {
	for i, x := range v.Values {
		word := "unknown"
		if sigma := float64(v.SigmaOf(i)); sigma > 0 {
			decimals := max(1-int(math.Floor(math.Log10(sigma))), 0)
			word = fmt.Sprintf("%.*f ± %.*f", decimals, float64(x), decimals, sigma)
		} else if geo.Finite(float64(x)) {
			word = figure(float64(x))
		}
		words = append(words, word)
	}
	return words
}

func percent(x status.Number) string {
	if !geo.Finite(float64(x)) {
		return "no sigma"
	}
	return fmt.Sprintf("%.1f%%", float64(x))
}
