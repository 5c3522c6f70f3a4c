package testenv

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// Program returns the path of an installed program. It also looks in the sbin folders,
// where Debian puts gpsd and which are not on an ordinary user's PATH.
func Program(tb testing.TB, name string) string {
	tb.Helper()
	for _, dir := range []string{"", "/usr/local/sbin", "/usr/sbin"} {
		if path, err := exec.LookPath(filepath.Join(dir, name)); err == nil {
			return path
		}
	}
	Missing(tb, "the program "+name+", which .ci/run installs")
	return ""
}

// Node runs the script at a path such as "testdata/read.cjs" and returns its standard
// output. The script can require() the packages of tools/readers/package.json; import
// does not find them, since it ignores NODE_PATH.
func Node(tb testing.TB, script string, args ...string) []byte {
	tb.Helper()
	modules := filepath.Join(Root(tb), "tools", "readers", "node_modules")
	if _, err := os.Stat(modules); err != nil {
		Missing(tb, "the packages that `make readers` installs")
	}
	cmd := exec.CommandContext(tb.Context(), Program(tb, "node"), append([]string{script}, args...)...)
	cmd.Env = append(os.Environ(), "NODE_PATH="+modules)
	var messages bytes.Buffer
	cmd.Stderr = &messages
	out, err := cmd.Output()
	if err != nil {
		tb.Fatalf("node %s: %v\n%s", script, err, &messages)
	}
	return out
}
