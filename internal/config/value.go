package config

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"navd/internal/geo"
)

// value is a TOML value that knows where it was written. Its methods read it as one
// type. If it is not of that type they record the fault in the source, which keeps
// the first, and return something harmless.
type value struct {
	data any    // as the TOML library decodes it
	path string // such as "output.streams[1].rate"
	src  *source
}

func (v value) fail(format string, args ...any) {
	v.src.fail(v.path, fmt.Errorf("%s: %w", v.path, fmt.Errorf(format, args...)))
}

func (v value) expected(what string) {
	advice := ""
	if text, ok := v.data.(string); ok && strings.Contains(what, "number") {
		if _, err := strconv.ParseFloat(text, 64); err == nil {
			advice = ": write a number with no quotes"
		}
	}
	v.fail("must be %s, not %s%s", what, describe(v.data), advice)
}

func describe(data any) string {
	switch data := data.(type) {
	case string:
		return fmt.Sprintf("%.80q", data)
	case []any:
		return fmt.Sprintf("a list of %d", len(data))
	case map[string]any:
		return "a table"
	}
	return fmt.Sprint(data)
}

// fill stores a table through the keys that begin with prefix, in the order of the file.
func (v value) fill(known keys, prefix string) {
	table, ok := v.data.(map[string]any)
	if !ok {
		v.expected("a table of keys and values")
	}
	line := func(name string) int { return v.src.lines[join(v.path, name)] }
	names := slices.Sorted(maps.Keys(table))
	slices.SortStableFunc(names, func(a, b string) int { return cmp.Compare(line(a), line(b)) })
	for _, name := range names {
		value{table[name], join(v.path, name), v.src}.store(known, join(prefix, name))
	}
}

// store takes v as the value of a key or of a whole table.
func (v value) store(known keys, key string) {
	if set, ok := known[key]; ok {
		set(v)
		return
	}
	if lastName(key) == "password" {
		v.fail("the settings are logged, so they hold no password: put it in a file, and name that in base.password_file")
		return
	}
	var tables []string
	for name := range known {
		for i, c := range name {
			if c == '.' {
				tables = append(tables, name[:i])
			}
		}
	}
	candidates := slices.Collect(maps.Keys(known))
	if _, isTable := v.data.(map[string]any); isTable {
		candidates = append(candidates, tables...)
	}
	if slices.Contains(tables, key) {
		v.fill(known, key)
		return
	}
	v.src.fail(v.path, fmt.Errorf("unknown setting %.80q: did you mean %q?", v.path, nearest(key, candidates)))
}

func join(table, name string) string {
	if table == "" {
		return name
	}
	return table + "." + name
}

func index(list string, i int) string { return list + "[" + strconv.Itoa(i) + "]" }

func (v value) items() (items []value, ok bool) {
	list, ok := v.data.([]any)
	for i, data := range list {
		items = append(items, value{data, index(v.path, i), v.src})
	}
	return items, ok
}

func (v value) text() string {
	text, ok := v.data.(string)
	if !ok {
		v.expected("text in quotes")
	}
	return text
}

func (v value) boolean() bool {
	v.src.words = []string{"true", "false"}
	b, ok := v.data.(bool)
	if !ok {
		v.expected("true or false")
	}
	return b
}

// choice returns the index of the word that v is.
func (v value) choice(words ...string) int {
	v.src.words = words
	word, isText := v.data.(string)
	if i := slices.IndexFunc(words, func(w string) bool { return strings.EqualFold(w, word) }); i >= 0 {
		return i
	}
	if !isText || word == "" || len(words) == 1 {
		v.expected(strings.Join(words, " or "))
	} else {
		v.fail("%s is not one of %s: did you mean %q?", describe(word), strings.Join(words, ", "), nearest(word, words))
	}
	return 0
}

func (v value) number(low, high float64, unit string) float64 {
	x, ok := v.data.(float64)
	if n, isInteger := v.data.(int64); isInteger {
		x, ok = float64(n), true
	}
	if !ok || math.IsNaN(x) || x < low || x > high {
		v.expected(fmt.Sprintf("a number from %s to %s %s", decimal(low), decimal(high), unit))
		return low
	}
	return x
}

func decimal(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }

func (v value) integer(low, high float64, unit string) int {
	x := v.number(low, high, unit)
	if x != math.Trunc(x) {
		v.expected("a whole number")
	}
	return int(x)
}

// component describes one number of a triple.
type component struct {
	name      string
	low, high float64
	unit      string
}

func around(name string, limit float64, unit string) component {
	return component{name, -limit, limit, unit}
}

func (v value) triple(x, y, z component) geo.Vec3 {
	items, _ := v.items()
	if len(items) != 3 {
		v.expected(fmt.Sprintf("three numbers, [%s, %s, %s]", x.name, y.name, z.name))
		return geo.Vec3{}
	}
	var numbers [3]float64
	for i, c := range [...]component{x, y, z} {
		numbers[i] = items[i].number(c.low, c.high, c.unit+" ("+c.name+")")
	}
	return geo.FromArray(numbers)
}
