package saved

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/pelletier/go-toml/v2"
)

// Version is that of the files which this build writes, and the latest that it reads.
const Version = 1

// begin returns the start of a file, up to its values.
func begin(format, comment string, rig Rig) []byte {
	text := fmt.Appendf(nil, "# %s\nformat = %q\nversion = %d\n\n[rig]\n", comment, format, Version)
	for _, s := range rig {
		if s.value != "" {
			text = fmt.Appendf(text, "%q = %q\n", s.key, s.value)
		}
	}
	return append(text, "\n[values]\n"...)
}

// exact returns the shortest TOML float that reads back as x.
func exact(x float64) string {
	text := strconv.FormatFloat(x, 'g', -1, 64)
	if !strings.ContainsAny(text, ".e") {
		text += ".0"
	}
	return text
}

// parseHead checks a file's format and returns its version. It reads nothing else, since a
// later version may shape the rest otherwise.
func parseHead(text []byte, format string) (version int64, err error) {
	var head struct {
		Format  string
		Version int64
	}
	switch err := unmarshal(text, &head); {
	case err != nil:
		return 0, err
	case head.Format != format:
		return 0, fmt.Errorf("it is empty, or another program's: there is no format = %q", format)
	case head.Version > Version:
		return 0, fmt.Errorf("it has version %d, and this navd reads up to %d: use a later navd", head.Version, Version)
	}
	return head.Version, nil
}

// parse checks a file's format, version and rig, and returns its values.
func parse[Value any](text []byte, format string, rig Rig) (map[string]Value, error) {
	version, err := parseHead(text, format)
	if err != nil {
		return nil, err
	}
	var body struct {
		Rig    map[string]string
		Values map[string]Value
	}
	if err := unmarshal(text, &body); err != nil {
		return nil, err
	}
	if version < 1 || len(body.Rig) == 0 || len(body.Values) == 0 {
		return nil, errors.New("it is damaged: it lacks its version, its rig or its values")
	}
	if text[len(text)-1] != '\n' {
		return nil, errors.New("it may be damaged: its last line has no end; if the line is whole, add one")
	}
	return body.Values, rig.check(body.Rig)
}

func unmarshal[T any](text []byte, into *T) error {
	err := toml.Unmarshal(text, into)
	if place, ok := errors.AsType[*toml.DecodeError](err); ok {
		line, _ := place.Position()
		return fmt.Errorf("it is damaged, or another program's: line %d: %.120q", line, strings.TrimPrefix(err.Error(), "toml: "))
	}
	if err != nil {
		return fmt.Errorf("it is damaged: %.120q", err.Error())
	}
	return nil
}
