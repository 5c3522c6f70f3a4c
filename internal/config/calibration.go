package config

import (
	"errors"
	"fmt"
	"io/fs"
	"strings"

	"navd/internal/geo"
	"navd/internal/imu"
)

const (
	calibrationFormat  = "navd imu calibration"
	calibrationVersion = 1

	// Limits that no working sensor comes near. That of the matrix keeps it invertible.
	maxAccelBiasMPerS2, maxGyroBiasRadPerS = 5, 1
	maxGainError                           = 0.3
)

// calibration reads imu.calibration: the name of a file, or the table that such a file holds.
// Only the numbers are kept, so that a log's settings replay without the file.
func (v value) calibration() *imu.Correction {
	path, isText := v.data.(string)
	if !isText {
		return v.correction()
	}
	if path == "" {
		return nil
	}
	c, err := readCalibration(path)
	if err != nil {
		v.fail("%w; name a file that navd calibrate imu wrote", err)
	}
	return c
}

func readCalibration(path string) (*imu.Correction, error) {
	text, err := readFile(path)
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = fmt.Errorf("cannot read: %w", pathErr.Err)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	table, err := decodeTOML(text)
	if err != nil {
		return nil, fmt.Errorf("%s is damaged, or no IMU calibration (%s)", path, tomlCause(err))
	}
	switch {
	case table["format"] != calibrationFormat:
		return nil, fmt.Errorf("%s is no IMU calibration: it lacks format = %q", path, calibrationFormat)
	case table["version"] != int64(calibrationVersion):
		return nil, fmt.Errorf("%s has version %s, and this navd reads version %d", path, describe(table["version"]), calibrationVersion)
	case table["correction"] == nil:
		return nil, fmt.Errorf("%s is cut short: it lacks [correction]", path)
	}
	src := source{name: path, lines: keyLines(text)}
	c := value{table["correction"], "correction", &src}.correction()
	return c, src.err
}

func (v value) correction() *imu.Correction {
	var c imu.Correction
	bias := func(v value, limit float64, unit string) geo.Vec3 {
		return v.triple(around("x", limit, unit), around("y", limit, unit), around("z", limit, unit))
	}
	known := keys{
		"accel_bias":   func(v value) { c.Accel.Bias = bias(v, maxAccelBiasMPerS2, "m/s²") },
		"accel_matrix": func(v value) { c.Accel.Matrix = v.gains() },
		"gyro_bias":    func(v value) { c.Gyro.Bias = bias(v, maxGyroBiasRadPerS, "rad/s") },
		"gyro_matrix":  func(v value) { c.Gyro.Matrix = v.gains() },
	}
	v.fill(known, "")
	if table, _ := v.data.(map[string]any); len(table) < len(known) {
		v.fail("needs all of accel_bias, accel_matrix, gyro_bias and gyro_matrix")
	}
	return &c
}

// gains reads a matrix that is near the identity.
func (v value) gains() (m geo.Mat3) {
	rows, _ := v.items()
	if len(rows) != len(m) {
		v.expected("three rows of three numbers, such as [[1, 0, 0], [0, 1, 0], [0, 0, 1]]")
		return m
	}
	near := func(name string, x float64) component {
		return component{name, x - maxGainError, x + maxGainError, "times"}
	}
	for i, one := range geo.Identity() {
		m[i] = rows[i].triple(near("x", one.X), near("y", one.Y), near("z", one.Z))
	}
	return m
}

func correctionPairs(c *imu.Correction) []string {
	matrix := func(m geo.Mat3) string { return list(vector(m[0], 1), vector(m[1], 1), vector(m[2], 1)) }
	return []string{
		"accel_bias = " + vector(c.Accel.Bias, 1), "accel_matrix = " + matrix(c.Accel.Matrix),
		"gyro_bias = " + vector(c.Gyro.Bias, 1), "gyro_matrix = " + matrix(c.Gyro.Matrix),
	}
}

// CorrectionText returns a value of imu.calibration that needs no file.
func CorrectionText(c *imu.Correction) string {
	if c == nil {
		return quoted("")
	}
	return "{ " + strings.Join(correctionPairs(c), ", ") + " }"
}

// CalibrationFile returns a file for imu.calibration, with notes as its comment. The numbers
// come last, so that a file which is cut short does not load. It refuses what would not load.
func CalibrationFile(c *imu.Correction, notes string) ([]byte, error) {
	if _, err := Parse("the result", []byte("imu.calibration = "+CorrectionText(c)), nil); err != nil {
		return nil, err
	}
	var d document
	d.put("format", quoted(calibrationFormat))
	d.put("version", fmt.Sprint(calibrationVersion))
	d = append(d, '\n')
	for line := range strings.Lines(notes) {
		d = fmt.Appendln(d, strings.TrimSpace("# "+line))
	}
	d.table("correction")
	return fmt.Appendln(d, strings.Join(correctionPairs(c), "\n")), nil
}
