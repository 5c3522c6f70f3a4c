package version

import (
	"regexp"
	"testing"
)

func TestOnlyACleanTreeIsNamedWithoutAHash(t *testing.T) {
	for _, c := range []struct{ release, module, want string }{
		{"1.2.3", "v0.1.0", "1.2.3"},
		{"", "v0.1.0", "v0.1.0"},
		{"1.2.3-dirty", "", "1.2.3-dirty.abc"},
		{"", "v0.1.0+dirty", "v0.1.0+dirty.abc"},
		{"", "(devel)", "devel.abc"},
		{"", "", "devel.abc"},
	} {
		if got := choose(c.release, c.module, func() string { return "abc" }); got != c.want {
			t.Errorf("%+v: got %q", c, got)
		}
	}
	if got := executableHash(); !regexp.MustCompile(`^[0-9a-f]{12}$`).MatchString(got) {
		t.Errorf("the executable's hash is %q", got)
	}
}
