package config

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"strings"

	"github.com/pelletier/go-toml/v2"

	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/imu"
	"navd/internal/text"
)

// maxFileBytes stops a recording or a device that was named by mistake.
const maxFileBytes = 256 << 10

var errTooLarge = fmt.Errorf("larger than %d KiB, so it is no settings file", maxFileBytes>>10)

// Load returns the defaults, changed by the file at path unless that is empty, and
// then by each "key=value" of sets in turn. Any error is an *Error, and may come with Warnings.
func Load(path string, sets []string) (Settings, error) {
	if path == "" {
		return Parse(path, nil, sets)
	}
	text, err := readFile(path)
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = fmt.Errorf("cannot read the settings: %w", pathErr.Err)
	}
	if err != nil {
		return Settings{}, &Error{path, err}
	}
	text, cutLine := withoutCutLine(text)
	s, err := Parse(path, text, sets)
	if cutLine > 0 {
		s.Warnings = []string{fmt.Sprintf("%s:%d: dropped the last line, which has no end and looks cut short", path, cutLine)}
	}
	return s, err
}

// Parse is Load for the text of a file, which errors call by name.
func Parse(name string, text []byte, sets []string) (Settings, error) {
	s := Default()
	var initial engine.Initial
	files := fileTables{}
	known := s.allKeys(&initial, files)
	places := map[string]string{} // where each key that was given stands
	for key, store := range known {
		known[key] = func(v value) {
			places[key] = v.src.place(v.path)
			store(v)
		}
	}

	if err := applyFile(known, name, text); err != nil {
		return Settings{}, err
	}
	for _, set := range sets {
		if err := applySet(known, set); err != nil {
			return Settings{}, err
		}
	}
	if key, why := s.Base.conflict(s.GNSS.Device); key != "" {
		return Settings{}, &Error{places[key], fmt.Errorf("%s: %s", key, why)}
	}
	err := cmp.Or(s.Log.fitParts(places["log.part_size"]), checkPoseFrame(s.Sensors.Pose, places))
	if err != nil {
		return Settings{}, err
	}
	if s.Files, err = files.complete(places); err != nil {
		return Settings{}, err
	}
	if s.Initial, err = completeInitial(initial, s.IMU.Grade, places); err != nil {
		return Settings{}, err
	}
	return s, nil
}

func (s *Settings) allKeys(initial *engine.Initial, files fileTables) keys {
	known := s.keys(initial)
	maps.Copy(known, sensorKeys(&s.Sensors))
	maps.Copy(known, files.keys())
	return known
}

// source is a file or an override, with the first fault found in it.
type source struct {
	name  string
	lines map[string]int
	err   error
	words []string // those that the last key with a choice would take
}

// place returns the line of a path, or failing that, of the nearest thing that holds it.
func (s *source) place(path string) string {
	for ; path != ""; path = path[:max(0, strings.LastIndexAny(path, ".["))] {
		if line := s.lines[path]; line > 0 {
			return fmt.Sprintf("%s:%d", s.name, line)
		}
	}
	return s.name
}

func (s *source) fail(path string, err error) {
	if s.err == nil {
		s.err = &Error{s.place(path), err}
	}
}

func applyFile(known keys, path string, document []byte) error {
	if len(document) > maxFileBytes { // a log's header brings its settings with no file
		return &Error{path, errTooLarge}
	}
	table, err := decodeTOML(document)
	if err != nil {
		if decodeErr, ok := errors.AsType[*toml.DecodeError](err); ok {
			line, _ := decodeErr.Position()
			path = fmt.Sprintf("%s:%d", path, line)
		}
		return &Error{path, fmt.Errorf(`not valid TOML (%s): a line reads key = "text", key = 1.5 or [table], each once`, tomlCause(err))}
	}
	src := source{name: path, lines: keyLines(document)}
	value{table, "", &src}.fill(known, "")
	return src.err
}

func tomlCause(err error) string { return strings.TrimPrefix(err.Error(), "toml: ") }

func readFile(path string) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = f.Close() }() // it was only read
	document, err := io.ReadAll(io.LimitReader(f, maxFileBytes+1))
	switch {
	case err != nil:
		return nil, err
	case len(document) > maxFileBytes:
		return nil, errTooLarge
	}
	return text.Decode(document), nil
}

func applySet(known keys, set string) error {
	src := source{name: "--set"}
	key, text, ok := strings.Cut(set, "=")
	key, text = strings.ToLower(strings.TrimSpace(key)), strings.TrimSpace(text)
	if !ok || key == "" {
		return &Error{src.name, fmt.Errorf("%s is not key=value, such as vehicle=car", withheld("", set))}
	}
	var data any = text // a bare word
	switch table, err := decodeTOML([]byte("v = " + text)); {
	case err == nil && len(table) == 1:
		data = table["v"]
	case err != nil && strings.IndexAny(text, `[{"'`) == 0:
		return &Error{src.name, fmt.Errorf("%s: %s is no TOML value (%s): put the whole argument in single quotes, and text within it in double quotes",
			key, withheld(key, text), tomlCause(err))}
	}
	value{data, key, &src}.store(known, key)
	return src.err
}

// initialSigmas are the default uncertainties of [initial]. Those who buy a better
// IMU also take more care over its starting pose.
var initialSigmas = [...]struct{ positionM, velocityMPerS, attitudeDeg float64 }{
	imu.Consumer:   {3, 0.5, 5},
	imu.Industrial: {2, 0.2, 2},
	imu.Tactical:   {1, 0.1, 0.5},
	imu.Navigation: {1, 0.05, 0.1},
}

// completeInitial returns nil if no key of [initial] was given.
func completeInitial(initial engine.Initial, grade imu.Grade, places map[string]string) (*engine.Initial, error) {
	place := cmp.Or(places["initial.position"], places["initial.attitude"], places["initial.velocity"],
		places["initial.position_sigma"], places["initial.velocity_sigma"], places["initial.attitude_sigma"])
	if place == "" {
		return nil, nil
	}
	if places["initial.position"] == "" {
		return nil, &Error{place, errors.New("initial.position is missing: give it, or leave [initial] out and navd aligns itself")}
	}
	if initial.NoAttitude = places["initial.attitude"] == ""; initial.NoAttitude && places["initial.attitude_sigma"] != "" {
		return nil, &Error{places["initial.attitude_sigma"], errors.New("initial.attitude is missing: give it, or leave attitude_sigma out and navd finds the attitude")}
	}
	sigmas := initialSigmas[grade]
	initial.PositionSigmaM = cmp.Or(initial.PositionSigmaM, sigmas.positionM)
	initial.VelocitySigmaMPerS = cmp.Or(initial.VelocitySigmaMPerS, sigmas.velocityMPerS)
	initial.AttitudeSigmaRad = cmp.Or(initial.AttitudeSigmaRad, sigmas.attitudeDeg*geo.Degree)
	return &initial, nil
}
