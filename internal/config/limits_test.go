package config

import (
	"runtime"
	"strings"
	"testing"
)

// A log's header brings its settings as text, so the limit on files is not enough.
func TestAbsurdSettingsAreRefusedInLittleMemory(t *testing.T) {
	const capBytes = 200 * maxFileBytes
	for name, text := range map[string]string{
		"too long":    strings.Repeat("#", maxFileBytes+1),
		"deep lists":  "a=" + strings.Repeat("[", maxFileBytes/3) + strings.Repeat("]", maxFileBytes/3),
		"deep tables": "a=" + strings.Repeat("{a=", 9000) + "1" + strings.Repeat("}", 9000),
		"a long key":  strings.Repeat("a.", 20000) + "a=1",
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := Parse("x.toml", []byte(text), nil)
		runtime.ReadMemStats(&after)
		if used := after.TotalAlloc - before.TotalAlloc; err == nil || len(err.Error()) > 1000 || used > capBytes {
			t.Errorf("%s: %d MiB for %.200v", name, used>>20, err)
		}
	}
}
