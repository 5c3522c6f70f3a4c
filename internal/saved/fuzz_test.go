package saved

import (
	"bytes"
	"os"
	"reflect"
	"testing"

	"navd/internal/config"
)

// What is accepted must come back once it is saved again.
func FuzzState(f *testing.F) {
	rig := RigOf(config.Default())
	files := drawn(1).Files(rig)
	f.Add(files[CalibrationName], files[PoseName])
	f.Fuzz(func(t *testing.T, calibration, pose []byte) {
		s, warnings := Files{CalibrationName: calibration, PoseName: pose}.State(rig)
		if len(s.Files(rig))+len(warnings) != len(Names()) {
			t.Fatalf("a file is neither used nor warned of: %+v, %v", s, warnings)
		}
		if again, warnings := s.Files(rig).State(rig); !reflect.DeepEqual(again.Pose, s.Pose) || s.Calibration != nil && again.Calibration != nil && *again.Calibration != *s.Calibration {
			t.Fatalf("%v; it was saved as %s", warnings, s.Files(rig))
		}
	})
}

// FuzzOrbits seals each text, since a fuzzer does not get past the checksum.
func FuzzOrbits(f *testing.F) {
	sample, err := os.ReadFile("testdata/version1/orbits.toml")
	if err != nil {
		f.Fatal(err)
	}
	f.Add(sample[:len(sample)-len(seal(nil))])
	f.Fuzz(func(t *testing.T, text []byte) {
		o, err := decodeOrbits(append(bytes.Clone(text), seal(text)...))
		if err != nil {
			return
		}
		first, err := encodeOrbits(o)
		must(t, err)
		o, err = decodeOrbits(first)
		must(t, err)
		if second, err := encodeOrbits(o); err != nil || !bytes.Equal(first, second) {
			t.Fatalf("%v; from\n%s\ncame\n%s", err, first, second)
		}
	})
}
