package config

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2"
)

// booleanLine matches a line that sets a key to true or false, in any letter case.
var booleanLine = regexp.MustCompile(`(?im)^[\w. \t]+=[ \t]*(true|false)\b`)

// textOrNoBreakSpace matches a comment or a string whole, so that a space within one is not matched alone.
var textOrNoBreakSpace = regexp.MustCompile(`#.*|"""(?s:\\.|[^\\])*?"{3,5}|'''(?s:.*?)'{3,5}|"(?:\\.|[^"\\\n])*"|'[^'\n]*'|\x{a0}`)

// decodeTOML reads a document whose keys and booleans may be in any letter case.
// The keys come out in lower case.
func decodeTOML(document []byte) (map[string]any, error) {
	var table map[string]any
	if err := toml.Unmarshal(tidy(document), &table); err != nil {
		return nil, err
	}
	lower := map[string]any{}
	return lower, mergeLower(lower, table)
}

// tidy makes TOML of what has only one reading: booleans in any letter case, and the
// no-break spaces that come with a line copied from a web page. Lines keep their numbers.
func tidy(document []byte) []byte {
	document = textOrNoBreakSpace.ReplaceAllFunc(document, func(match []byte) []byte {
		if string(match) == "\u00a0" {
			return []byte(" ")
		}
		return match
	})
	return booleanLine.ReplaceAllFunc(document, func(line []byte) []byte { return []byte(strings.ToLower(string(line))) })
}

// mergeLower adds a table's keys to into. [IMU] and [imu] are one table, but a value is given once.
func mergeLower(into, table map[string]any) error {
	for _, name := range slices.Sorted(maps.Keys(table)) {
		key := strings.ToLower(name)
		earlier, isRepeat := into[key]
		earlierTable, wasTable := earlier.(map[string]any)
		var err error
		switch later, isTable := table[name].(map[string]any); {
		case wasTable && isTable:
			err = mergeLower(earlierTable, later)
		case isRepeat:
			err = fmt.Errorf("%.80q is given twice, in different letter case, as %s and as %s",
				key, withheld(key, fmt.Sprint(earlier)), withheld(key, fmt.Sprint(table[name])))
		default:
			into[key], err = lowerKeys(table[name])
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// lowerKeys returns a value with the keys of all its tables in lower case.
func lowerKeys(data any) (_ any, err error) {
	switch data := data.(type) {
	case map[string]any:
		lower := map[string]any{}
		return lower, mergeLower(lower, data)
	case []any:
		for i := 0; i < len(data) && err == nil; i++ {
			data[i], err = lowerKeys(data[i])
		}
	}
	return data, err
}
