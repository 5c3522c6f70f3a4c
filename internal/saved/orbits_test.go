package saved

import (
	"bytes"
	"math/rand/v2"
	"os"
	"reflect"
	"strings"
	"testing"

	"navd/internal/gnss"
)

// orbitsSample has a satellite of each system of the scenario demo. It is never made again.
const orbitsSample = "testdata/version1/" + OrbitsName

func TestEveryElementOfEverySatelliteComesBack(t *testing.T) {
	r, want := rand.New(rand.NewPCG(1, 1)), new(Orbits)
	fill(reflect.ValueOf(&want.Ionosphere).Elem(), r)
	for i := range int(gnss.Systems) * gnss.MaxPRN {
		e := gnss.Ephemeris{Sat: gnss.Sat{System: gnss.System(i / gnss.MaxPRN), PRN: uint8(1 + i%gnss.MaxPRN)}, Toe: 1<<60 + 1, Toc: 2, Issue: i, Health: 3, FNAV: i%2 == 0}
		for _, field := range reflect.ValueOf(&e).Elem().Fields() {
			if field.CanFloat() || field.Kind() == reflect.Array {
				fill(field, r)
			}
		}
		want.Ephemerides = append(want.Ephemerides, e)
	}
	f, _, _ := Open(t.TempDir(), nil)
	must(t, f.SaveOrbits(want))
	if got, warnings := f.LoadOrbits(); !reflect.DeepEqual(got, want) {
		t.Errorf("they differ, with warnings %v", warnings)
	}
}

func TestVersion1OfTheOrbitsStillOpens(t *testing.T) {
	text, err := os.ReadFile(orbitsSample)
	must(t, err)
	o, err := decodeOrbits(text)
	must(t, err)
	if again, err := encodeOrbits(o); err != nil || !bytes.Equal(again, text) || o.Ephemerides[2].Sat.String() != "C19" || o.Ephemerides[2].Crc != 229.78125 {
		t.Errorf("%v; it reads as %+v", err, o)
	}
}

func TestOrbitsOfNoUseAreSetAside(t *testing.T) {
	sample, err := os.ReadFile(orbitsSample)
	must(t, err)
	good := string(sample)
	for text, want := range map[string]string{
		strings.Replace(good, "5153.", "5158.", 1):             "checksum",
		good[:strings.LastIndex(good, "[[")]:                   "checksum",
		strings.Replace(good, "version = 1", "version = 2", 1): "use a later navd",
		"": "empty",
	} {
		f, _, _ := Open(t.TempDir(), nil)
		must(t, os.WriteFile(f.Path(OrbitsName), []byte(text), 0o600))
		o, warnings := f.LoadOrbits()
		kept, err := os.ReadFile(f.Path(OrbitsName + ".aside-1"))
		if o != nil || len(warnings) != 1 || !strings.Contains(warnings[0], want) || err != nil || string(kept) != text {
			t.Errorf("want %q: warnings %v, %v", want, warnings, err)
		}
	}
}
