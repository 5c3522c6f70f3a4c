package config

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// What is accepted must come back from the text that a log keeps of it.
func FuzzSettings(f *testing.F) {
	f.Add(string(Default().TOML()), "vehicle=car")
	f.Add("[imu]\naxes = '-y,-x,-z'\n[[output.streams]]\nurl = 'tcp://127.0.0.1:5602'\nrate = 5\n", "gnss.lever_arm=[0.3, 0, -1]")
	f.Add("base = {url = 'ntrip://127.0.0.1:2101/HILL', user = 'u'}\n", "imu.rate=400")
	f.Fuzz(func(t *testing.T, text, set string) {
		if strings.Contains(strings.ToLower(text+set), "calibration") {
			return // it names a file to read
		}
		s, err := Parse("x.toml", []byte(text), []string{set})
		if _, ok := errors.AsType[*Error](err); err != nil && !ok {
			t.Fatalf("the error has no place: %v", err)
		} else if err != nil {
			return
		}
		if again, err := Parse("log", s.TOML(), nil); err != nil || string(again.TOML()) != string(s.TOML()) {
			t.Fatalf("%v; from\n%s\ncame\n%s", err, s.TOML(), again.TOML())
		}
	})
}

func FuzzCalibration(f *testing.F) {
	sample, err := os.ReadFile(calibrationSample)
	if err != nil {
		f.Fatal(err)
	}
	f.Add(sample)
	path := filepath.Join(f.TempDir(), "imu.toml")
	f.Fuzz(func(t *testing.T, text []byte) {
		if err := os.WriteFile(path, text, 0o600); err != nil {
			t.Fatal(err)
		}
		c, err := readCalibration(path)
		if err != nil {
			if !strings.HasPrefix(err.Error(), path) {
				t.Errorf("the error names no file: %v", err)
			}
			return
		}
		s := Default()
		s.IMU.Correction = c
		roundTrip(t, s)
	})
}
