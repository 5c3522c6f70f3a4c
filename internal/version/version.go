// Package version names the build. A log promises an exact replay to the build that
// wrote it, so builds from different code never share a name.
package version

import (
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"io"
	"os"
	"runtime/debug"
	"strings"
	"sync"
)

// release is set with -ldflags "-X navd/internal/version.release=1.2.3".
var release string

// hashBytes is how much of the executable's SHA-256 goes into a name.
const hashBytes = 6

var name = sync.OnceValue(func() string {
	var module string
	if info, ok := debug.ReadBuildInfo(); ok {
		module = info.Main.Version
	}
	return choose(release, module, executableHash)
})

// String returns the release, or else the module's version, which names the commit. If
// there is neither, or the tree had changes, it adds a hash of the executable.
func String() string { return name() }

func choose(release, module string, hash func() string) string {
	base := release
	if base == "" {
		base = module
	}
	switch {
	case base == "" || base == "(devel)":
		return "devel." + hash()
	case strings.Contains(base, "dirty"):
		return base + "." + hash()
	}
	return base
}

// executableHash gives a name that nothing matches if the executable cannot be read.
func executableHash() string {
	sum := sha256.New()
	if err := copyExecutable(sum); err != nil {
		return "unknown-" + rand.Text()
	}
	return hex.EncodeToString(sum.Sum(nil)[:hashBytes])
}

func copyExecutable(dst io.Writer) error {
	path, err := os.Executable()
	if err != nil {
		return err
	}
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }() // it was only read
	_, err = io.Copy(dst, file)
	return err
}
