package config

import (
	"math"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"navd/internal/geo"
	"navd/internal/gnss/link"
	"navd/internal/imu"
	"navd/internal/imu/chip"
	"navd/internal/record"
	"navd/internal/sensor"
	"navd/internal/testenv"
)

var (
	codeSpan = regexp.MustCompile("`([^`]+)`")
	literal  = regexp.MustCompile("^(?:about )?`([^`]+)`(?:$|[,;])") // a default that is a value, not a description
	unitName = regexp.MustCompile(`a number from \S+ to \S+ ([^ ,]+)`)
)

// manualRow is what a table in the manual says of a key.
type manualRow struct {
	text     string
	defaults []string // one, or one for each grade
}

// manualRows reads the tables that are headed Key.
func manualRows(t *testing.T) map[string]manualRow {
	t.Helper()
	rows, header := map[string]manualRow{}, ""
	for line := range strings.Lines(read(t, testenv.Root(t), "docs", "settings.md")) {
		cells := strings.Split(strings.Trim(line, "| \n"), " | ")
		switch {
		case !strings.HasPrefix(line, "|"):
			header = ""
		case header == "":
			header = line
		case strings.HasPrefix(header, "| Key |") && len(cells) > 1:
			row := manualRow{line, cells[1:2]}
			if strings.Contains(header, strings.Join(imu.GradeNames(), " | ")) {
				row.defaults = cells[1:]
			}
			for _, key := range codeSpan.FindAllStringSubmatch(cells[0], -1) {
				for _, kind := range record.Kinds() {
					rows[strings.Replace(key[1], "KIND", kind.String(), 1)] = row
				}
			}
		}
	}
	return rows
}

func TestManualGivesEachKeyItsUnitAndWords(t *testing.T) {
	rows := manualRows(t)
	for key := range rows {
		if !slices.Contains(Keys(), key) {
			t.Errorf("the manual has %s, which is no setting", key)
		}
	}
	for _, key := range Keys() {
		row, ok := rows[key]
		if !ok {
			t.Errorf("%s has no row in docs/settings.md", key)
			continue
		}
		for _, word := range Words(key) {
			if word != "true" && word != "false" && !strings.Contains(row.text, word) {
				t.Errorf("%s: the manual leaves out the value %s", key, word)
			}
		}
		// A key names its unit when it refuses a number.
		for _, wrong := range []string{"nan", "[nan, 0, 0]", "[0, 0, nan]", "[nan, 0, 0, 0]"} {
			_, err := Parse("", nil, []string{key + "=" + wrong})
			if err == nil {
				continue
			}
			unit := unitName.FindStringSubmatch(err.Error())
			if unit != nil && !regexp.MustCompile(`(?i)[ (]`+regexp.QuoteMeta(unit[1])+`[ ,;.:)]`).MatchString(row.text) {
				t.Errorf("%s: the manual leaves out the unit %s", key, unit[1])
			}
		}
	}
}

func TestManualGivesTheTrueDefaults(t *testing.T) {
	// Some keys are refused unless another is given.
	context := []string{"initial.position=[1, 2, 3]", "initial.attitude=[1, 2, 3]", "pose.origin=[1, 2, 3]"}
	plain, elsewhere := mustLoad(t, "", context...), defaultsElsewhere(t)
	for key, row := range manualRows(t) {
		value := literal.FindStringSubmatch(row.defaults[0])
		switch want, isElsewhere := elsewhere[key]; {
		case len(row.defaults) > 1:
			for grade, text := range row.defaults {
				sets := append([]string{"imu.grade=" + imu.Grade(grade).String()}, context...)
				given := gradedFigures(mustLoad(t, "", append(sets, key+"="+text)...))
				if !roughlyEqual(given, gradedFigures(mustLoad(t, "", sets...)), 0.05) { // the manual has two digits
					t.Errorf("%s: %s is not the default for the grade %v", key, text, imu.Grade(grade))
				}
			}
		case isElsewhere:
			if value == nil || !roughlyEqual(numbersIn(t, value[1]), want, 1e-9) {
				t.Errorf("%s: the default is %v, not %s", key, want, row.defaults[0])
			}
		case value != nil:
			if !reflect.DeepEqual(mustLoad(t, "", append(context, key+"="+value[1])...), plain) {
				t.Errorf("%s: %s is not the default", key, value[1])
			}
		}
	}
}

// defaultsElsewhere has, in the manual's units, the defaults that Settings leaves as zero for its user to fill.
func defaultsElsewhere(t *testing.T) map[string][]float64 {
	t.Helper()
	var anything chip.Menu // a chip that offers every whole number
	for n := 1.0; n <= maxIMURateHz; n++ {
		anything.Rates = append(anything.Rates, chip.Choice{Hz: n})
		anything.AccelG = append(anything.AccelG, chip.Range{Full: n})
		anything.GyroDegPerS = append(anything.GyroDegPerS, chip.Range{Full: 10 * n})
	}
	plan, err := anything.Choose(imu.Opts{})
	if err != nil {
		t.Fatal(err)
	}
	var azimuthsDeg []float64
	for beam := range len(sensor.DVLRig{}.BeamAzimuthsRad) {
		azimuthsDeg = append(azimuthsDeg, sensor.DefaultBeamAzimuthRad(beam)/geo.Degree)
	}
	return map[string][]float64{
		"gnss.rate":         {link.DefaultRateHz},
		"imu.rate":          {plan.Rate.Hz},
		"imu.accel_range":   {plan.Accel.Full / geo.StandardGravity},
		"imu.gyro_range":    {plan.Gyro.Full / geo.Degree},
		"dvl.beam_tilt":     {sensor.DefaultBeamTiltRad / geo.Degree},
		"dvl.beam_azimuths": azimuthsDeg,
		"lbl.sound_speed":   {sensor.DefaultSoundMPerS},
	}
}

func gradedFigures(s Settings) []float64 {
	spec := s.IMU.Grade.Spec().With(s.IMU.Measured)
	return []float64{
		spec.Accel.Noise, spec.Accel.Bias, spec.Accel.BiasWalk, spec.Gyro.Noise, spec.Gyro.Bias, spec.Gyro.BiasWalk,
		s.Initial.PositionSigmaM, s.Initial.VelocitySigmaMPerS, s.Initial.AttitudeSigmaRad,
	}
}

func numbersIn(t *testing.T, text string) (numbers []float64) {
	t.Helper()
	for field := range strings.SplitSeq(strings.Trim(text, "[]"), ", ") {
		x, err := strconv.ParseFloat(field, 64)
		if err != nil {
			t.Fatal(err)
		}
		numbers = append(numbers, x)
	}
	return numbers
}

func roughlyEqual(a, b []float64, share float64) bool {
	return slices.EqualFunc(a, b, func(x, y float64) bool { return math.Abs(x-y) <= share*math.Abs(y) })
}
