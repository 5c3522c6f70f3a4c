package config

import (
	"maps"
	"slices"

	"navd/internal/engine"
)

// Keys returns every dotted key, sorted.
func Keys() []string {
	return slices.Sorted(maps.Keys(new(Settings).allKeys(new(engine.Initial), fileTables{})))
}

// Words returns the values of a key that takes one of a few words, and nil for any other.
// It asks the key's own check, so there is no second list to keep in step.
func Words(key string) []string {
	var src source
	if store, ok := new(Settings).allKeys(new(engine.Initial), fileTables{})[key]; ok {
		store(value{"", key, &src})
	}
	return src.words
}
