package accuracy

import (
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"sort"
	"strconv"
	"strings"
	"testing"
	"time"

	"navd/internal/geo"
	"navd/internal/testenv"
)

// alteration is what is done to a recording before it is replayed. The zero value does nothing.
type alteration struct {
	turn        geo.Vec3      // of the IMU and the lever arm, as a rotation vector, rad
	clock       time.Duration // added to the IMU's times
	gyroRadPerS geo.Vec3      // added to the gyros
	wanderM     float64       // sigma of an error that is added to the fixes, on each axis
	trackM      float64       // the speed is given as that of two wheels this far apart
}

const (
	wanderTimeS = 60 // correlation time of the fixes' added error, about that of a standalone receiver
	cutLengthS  = 58 // holds the outage of a cut, and a little more
)

// sheet is a CSV file of numbers whose first column is the time.
type sheet struct {
	columns []string
	rows    [][]float64
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func readSheet(t *testing.T, path string) *sheet {
	text, err := os.ReadFile(path)
	must(t, err)
	lines := strings.Fields(string(text))
	s := &sheet{columns: strings.Split(lines[0], ",")}
	for _, line := range lines[1:] {
		row := make([]float64, len(s.columns))
		for i, field := range strings.Split(line, ",") {
			if row[i], err = strconv.ParseFloat(field, 64); err != nil {
				t.Fatalf("%s: %v", path, err)
			}
		}
		s.rows = append(s.rows, row)
	}
	return s
}

func (s *sheet) write(t *testing.T, path string) {
	text := []byte(strings.Join(s.columns, ",") + "\n")
	for _, row := range s.rows {
		text = strconv.AppendFloat(text, row[0], 'f', 4, 64)
		for _, x := range row[1:] {
			text = strconv.AppendFloat(append(text, ','), x, 'f', 9, 64)
		}
		text = append(text, '\n')
	}
	must(t, os.WriteFile(path, text, 0o600))
}

// from returns the index of the first row that is not before a time.
func (s *sheet) from(timeS float64) int {
	return sort.Search(len(s.rows), func(i int) bool { return s.rows[i][0] >= timeS })
}

// change applies f to the vector that starts at a column, in every row.
func (s *sheet) change(column string, f func(timeS float64, v geo.Vec3) geo.Vec3) {
	i := slices.Index(s.columns, column)
	for _, row := range s.rows {
		v := f(row[0], geo.FromArray([3]float64(row[i:])))
		row[i], row[i+1], row[i+2] = v.X, v.Y, v.Z
	}
}

// folder returns where the trial's CSV files are: the recording itself, or an altered copy.
// If cutS is not zero, the copy starts that long after the recording's first IMU sample.
func (tr trial) folder(t *testing.T, cutS float64) string {
	source, a := testenv.Shared(t, "data", tr.recording), tr.altered
	if a == (alteration{}) && cutS == 0 {
		return source
	}
	sheets := map[string]*sheet{}
	for _, name := range []string{"imu.csv", "reference.csv", tr.gnss, tr.wheel} {
		if name != "" {
			sheets[name] = readSheet(t, filepath.Join(source, name))
		}
	}
	imu := sheets["imu.csv"]
	if cutS != 0 {
		startS := imu.rows[0][0] + cutS
		for _, s := range sheets {
			s.rows = s.rows[s.from(startS):s.from(startS+cutLengthS)]
		}
	}
	if a.trackM != 0 {
		splitSpeed(sheets[tr.wheel], imu, a.trackM)
	}
	if a.wanderM != 0 {
		wander(sheets[tr.gnss], a.wanderM, uint64(cutS))
	}
	turn := geo.Exp(a.turn)
	imu.change("ax", func(_ float64, v geo.Vec3) geo.Vec3 { return turn.Apply(v) })
	imu.change("gx", func(_ float64, v geo.Vec3) geo.Vec3 { return turn.Apply(v).Add(a.gyroRadPerS) })
	for _, row := range imu.rows {
		row[0] += a.clock.Seconds()
	}
	dir := t.TempDir()
	for name, s := range sheets {
		s.write(t, filepath.Join(dir, name))
	}
	return dir
}

// splitSpeed makes left and right speeds from one speed and the yaw gyro.
func splitSpeed(wheel, imu *sheet, trackM float64) {
	gz := slices.Index(imu.columns, "gz")
	wheel.columns = []string{"t", "left", "right"}
	for i, row := range wheel.rows {
		speed, half := row[1], 0.0
		if speed != 0 { // standing wheels do not show the gyro's noise
			half = imu.rows[min(imu.from(row[0]), len(imu.rows)-1)][gz] * trackM / 2
		}
		wheel.rows[i] = []float64{row[0], speed + half, speed - half}
	}
}

// wander adds a first-order Gauss-Markov error to the fixes' positions.
func wander(fixes *sheet, sigmaM float64, seed uint64) {
	random := rand.New(rand.NewPCG(seed, 0))
	var errorM geo.Vec3 // north, east, up
	lastS := math.Inf(-1)
	fixes.change("lat", func(timeS float64, p geo.Vec3) geo.Vec3 {
		kept := math.Exp((lastS - timeS) / wanderTimeS)
		fresh := geo.Vec3{X: random.NormFloat64(), Y: random.NormFloat64(), Z: random.NormFloat64()}
		errorM, lastS = errorM.Scale(kept).Add(fresh.Scale(sigmaM*math.Sqrt(1-kept*kept))), timeS
		const degreeM = geo.SemiMajorM * geo.Degree
		return p.Add(geo.Vec3{X: errorM.X / degreeM, Y: errorM.Y / (degreeM * math.Cos(p.X*geo.Degree)), Z: errorM.Z})
	})
}
