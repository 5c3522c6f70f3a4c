package calibrate

import (
	"encoding/json"
	"fmt"
	"math"
	"strings"

	"navd/internal/geo"
)

// Decimals that are printed: each is worth under 0.05° of heading.
const microTDecimals, softDecimals = 2, 4

func round(x float64, decimals int) float64 {
	return math.Round(x*math.Pow10(decimals))/math.Pow10(decimals) + 0 // adding zero drops the sign of −0
}

func rounded(v geo.Vec3, decimals int) [3]float64 {
	return [3]float64{round(v.X, decimals), round(v.Y, decimals), round(v.Z, decimals)}
}

func list(v geo.Vec3, decimals int) string {
	r := rounded(v, decimals)
	return fmt.Sprintf("[%.*f, %.*f, %.*f]", decimals, r[0], decimals, r[1], decimals, r[2])
}

// TOML returns the settings to paste.
func (c Mag) TOML() string {
	soft := c.Iron.Soft
	return fmt.Sprintf("[mag]\nhard_iron = %s\nsoft_iron = [%s, %s, %s]\n", list(c.Iron.OffsetMicroT, microTDecimals),
		list(soft[0], softDecimals), list(soft[1], softDecimals), list(soft[2], softDecimals))
}

// MarshalJSON gives the settings and the findings, in µT and degrees.
func (c Mag) MarshalJSON() ([]byte, error) {
	soft := c.Iron.Soft
	return json.Marshal(struct {
		HardIron      [3]float64    `json:"hard_iron"`
		SoftIron      [3][3]float64 `json:"soft_iron"`
		Level         bool          `json:"level"`
		VerticalKnown bool          `json:"vertical_known"`
		Strength      float64       `json:"strength"`
		Scatter       float64       `json:"scatter"`
		HeadingError  float64       `json:"heading_error"`
		LeftOut       float64       `json:"left_out"`
		Missing       []string      `json:"missing"`
	}{
		rounded(c.Iron.OffsetMicroT, microTDecimals),
		[3][3]float64{rounded(soft[0], softDecimals), rounded(soft[1], softDecimals), rounded(soft[2], softDecimals)},
		c.Level, c.VerticalKnown, round(c.StrengthMicroT, microTDecimals), round(c.ScatterMicroT, microTDecimals),
		round(c.HeadingErrorRad/geo.Degree, 2), round(c.LeftOut, 2), append([]string{}, c.Missing...),
	})
}

// Summary says in words what was found, and how far it can be trusted.
func (c Mag) Summary() string {
	var b []byte
	line := func(label, format string, args ...any) {
		b = fmt.Appendf(b, "%-10s%s\n", label, fmt.Sprintf(format, args...))
	}
	field, where := "", ""
	if c.Level {
		field, where = " horizontally", " on the level, plus any turn of the magnetometer on its mount, which a level fit cannot see"
		line("fit", "level: the sensor hardly tilted, so this holds only near level, and at this magnetic latitude")
	} else {
		line("fit", "full: hard iron, soft iron, and the magnetometer's alignment with the IMU")
	}
	if line("hard iron", "%.1f µT", c.Iron.OffsetMicroT.Norm()); !c.VerticalKnown {
		line("", "its vertical part is unknown, and left at zero: rock the vehicle by 10° as it turns to find it")
	}
	line("field", "%.1f µT%s, with a scatter of %.2f µT", c.StrengthMicroT, field, c.ScatterMicroT)
	line("left out", "%.0f%% of the readings, as disturbed", 100*c.LeftOut)
	if len(c.Missing) == 0 {
		line("missing", "no orientation")
	} else {
		line("missing", "%s", strings.Join(c.Missing, ", "))
	}
	line("heading", "expect an error of about %.1f°%s", max(c.HeadingErrorRad/geo.Degree, 0.1), where)
	return string(b)
}
