package saved

import (
	"bytes"
	"errors"
	"fmt"
	"hash/crc32"
	"strings"

	"github.com/pelletier/go-toml/v2"

	"navd/internal/clock"
	"navd/internal/gnss"
)

const (
	// OrbitsName is the file of the Orbits. It belongs to no rig, and so is no part of a State.
	OrbitsName = "orbits.toml"

	orbitsFormat = "navd orbits"
)

// Orbits is what the satellites have broadcast, which takes a receiver half a minute to
// hear again, and for the ionosphere twelve minutes.
type Orbits struct {
	Ephemerides []gnss.Ephemeris
	Ionosphere  gnss.Klobuchar
}

type orbitsFile struct {
	Format    string           `toml:"format"`
	Version   int              `toml:"version"`
	Alpha     [4]float64       `toml:"ionosphere_alpha"`
	Beta      [4]float64       `toml:"ionosphere_beta"`
	Ephemeris []ephemerisTable `toml:"ephemeris"`
}

type ephemerisTable struct {
	System   string             `toml:"system"`
	PRN      uint8              `toml:"prn"`
	Toe      int64              `toml:"toe_ns"`
	Toc      int64              `toml:"toc_ns"`
	Issue    int                `toml:"issue"`
	Health   uint32             `toml:"health"`
	FNAV     bool               `toml:"fnav"`
	Elements map[string]float64 `toml:"elements,inline"`
}

func elementsOf(e *gnss.Ephemeris) map[string]*float64 {
	return map[string]*float64{
		"accuracy": &e.AccuracyM, "fit_hours": &e.FitHours,
		"af0": &e.Af0, "af1": &e.Af1, "af2": &e.Af2, "tgd1": &e.GroupDelayS[0], "tgd2": &e.GroupDelayS[1],
		"sqrt_a": &e.SqrtA, "e": &e.Eccentricity, "m0": &e.M0, "delta_n": &e.DeltaN,
		"perigee": &e.Perigee, "node": &e.Node, "node_rate": &e.NodeRate, "i0": &e.Inclination, "i_rate": &e.InclinationRate,
		"cuc": &e.Cuc, "cus": &e.Cus, "crc": &e.Crc, "crs": &e.Crs, "cic": &e.Cic, "cis": &e.Cis,
	}
}

// seal returns the line that follows a file's text. No range check could tell a wrong
// digit of an orbit, which would move a satellite by kilometres.
func seal(text []byte) []byte { return fmt.Appendf(nil, "# crc32 %08x\n", crc32.ChecksumIEEE(text)) }

func encodeOrbits(o *Orbits) ([]byte, error) {
	file := orbitsFile{Format: orbitsFormat, Version: Version, Alpha: o.Ionosphere.Alpha, Beta: o.Ionosphere.Beta}
	for _, e := range o.Ephemerides {
		table := ephemerisTable{e.Sat.String()[:1], e.Sat.PRN, int64(e.Toe), int64(e.Toc), e.Issue, e.Health, e.FNAV, map[string]float64{}}
		for name, x := range elementsOf(&e) {
			table.Elements[name] = *x
		}
		file.Ephemeris = append(file.Ephemeris, table)
	}
	body, err := toml.Marshal(file)
	text := append([]byte("# What the satellites last broadcast. It may be removed, but not edited.\n"), body...)
	return append(text, seal(text)...), err
}

func decodeOrbits(text []byte) (*Orbits, error) {
	if _, err := parseHead(text, orbitsFormat); err != nil {
		return nil, err
	}
	if end := max(0, len(text)-len(seal(nil))); !bytes.Equal(text[end:], seal(text[:end])) {
		return nil, errors.New("it is damaged: its last line is not the checksum of the rest")
	}
	var file orbitsFile
	if err := unmarshal(text, &file); err != nil {
		return nil, err
	}
	o := &Orbits{Ionosphere: gnss.Klobuchar{Alpha: file.Alpha, Beta: file.Beta}}
	for _, table := range file.Ephemeris {
		e := gnss.Ephemeris{
			Sat: gnss.Sat{System: gnss.System(strings.Index(gnss.SystemLetters, table.System)), PRN: table.PRN},
			Toe: clock.Time(table.Toe), Toc: clock.Time(table.Toc), Issue: table.Issue, Health: table.Health, FNAV: table.FNAV,
		}
		for name, x := range elementsOf(&e) {
			*x = table.Elements[name]
		}
		if e.Sat.Valid() { // a later navd may know more systems
			o.Ephemerides = append(o.Ephemerides, e)
		}
	}
	return o, nil
}

// LoadOrbits returns those in the folder, or nil. It sets a file that is of no use aside, and says why.
func (f *Folder) LoadOrbits() (o *Orbits, warnings []string) {
	warnings = f.load(OrbitsName, func(text []byte) (err error) {
		o, err = decodeOrbits(text)
		return err
	})
	return o, warnings
}

// SaveOrbits replaces their file.
func (f *Folder) SaveOrbits(o *Orbits) error {
	text, err := encodeOrbits(o)
	if err == nil {
		err = f.write(OrbitsName, text)
	}
	return f.failure("write", OrbitsName, err)
}
