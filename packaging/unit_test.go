package packaging

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"navd/internal/testenv"
)

// maxExposure is on systemd's scale from 0 to 10.
const maxExposure = 3.0

func command(t *testing.T, program string, args ...string) *exec.Cmd {
	t.Helper()
	return exec.CommandContext(t.Context(), testenv.Program(t, program), args...)
}

// output runs cmd, which must succeed, and returns all that it printed.
func output(t *testing.T, cmd *exec.Cmd) string {
	t.Helper()
	out, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %v\n%s", cmd, err, out)
	}
	return string(out)
}

func read(t *testing.T, elem ...string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(elem...))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func write(t *testing.T, path, text string, mode os.FileMode) {
	t.Helper()
	err := os.MkdirAll(filepath.Dir(path), 0o755)
	if err == nil {
		err = os.WriteFile(path, []byte(text), mode)
	}
	if err != nil {
		t.Fatal(err)
	}
}

func TestUnitVerifies(t *testing.T) {
	dir := t.TempDir()
	program, unit := filepath.Join(dir, "navd"), filepath.Join(dir, "navd.service")
	write(t, program, "#!/bin/sh\n", 0o755) // verify wants it to exist
	write(t, unit, strings.Replace(read(t, "../systemd/navd.service"), "/usr/bin/navd", program, 1), 0o644)
	if out := output(t, command(t, "systemd-analyze", "verify", "--man=no", unit)); strings.Contains(out, "navd") {
		t.Errorf("systemd-analyze verify:\n%s", out)
	}
}

func TestUnitExposure(t *testing.T) {
	out := output(t, command(t, "systemd-analyze", "security", "--offline=true", "../systemd/navd.service"))
	match := regexp.MustCompile(`exposure level for navd.service: ([\d.]+)`).FindStringSubmatch(out)
	if match == nil {
		t.Fatalf("no exposure in:\n%s", out)
	}
	t.Log(match[0])
	if exposure, err := strconv.ParseFloat(match[1], 64); err != nil || exposure > maxExposure {
		t.Errorf("the exposure is over %.1f:\n%s", maxExposure, out)
	}
}

func TestUserIsInEveryGroupOfTheUdevRules(t *testing.T) {
	users := read(t, "../systemd/navd.sysusers")
	groups := regexp.MustCompile(`GROUP="(\w+)"`).FindAllStringSubmatch(read(t, "../systemd/70-navd.rules"), -1)
	if len(groups) == 0 {
		t.Fatal("the rules name no group")
	}
	for _, group := range groups {
		if !strings.Contains(users, "\nm navd "+group[1]+"\n") {
			t.Errorf("navd is not in the group %s", group[1])
		}
	}
}

// The scripts run as dpkg calls them, with no programs but stand-ins that print their arguments.
func TestMaintainerScripts(t *testing.T) {
	const (
		users  = "systemd-sysusers --root=ROOT navd.conf\ndeb-systemd-helper --quiet was-enabled navd.service\n"
		enable = "deb-systemd-helper enable navd.service\n"
		reload = "systemctl daemon-reload\n"
		start  = reload + "deb-systemd-invoke restart navd.service\n"
	)
	for _, c := range []struct {
		name, calls, want string
		offline, disabled bool
	}{
		{name: "install", calls: "postinst configure", want: users + enable + start},
		{name: "install in an image", offline: true, calls: "postinst configure", want: users + enable},
		{name: "upgrade", calls: "prerm upgrade 2; postrm upgrade 2; postinst configure 1", want: users + enable + start},
		{name: "upgrade while disabled", offline: true, disabled: true, calls: "postinst configure 1",
			want: users + "deb-systemd-helper update-state navd.service\n"},
		{name: "purge", calls: "prerm remove; postrm remove; postrm purge",
			want: "deb-systemd-invoke stop navd.service\n" + reload + "deb-systemd-helper purge navd.service\n"},
	} {
		t.Run(c.name, func(t *testing.T) {
			root := t.TempDir()
			for _, name := range []string{"systemd-sysusers", "systemctl", "deb-systemd-helper", "deb-systemd-invoke"} {
				script := "#!/bin/sh\necho " + name + ` "$@"` + "\n"
				if name == "deb-systemd-invoke" || name == "deb-systemd-helper" && c.disabled {
					script += "exit 1\n"
				}
				write(t, filepath.Join(root, "bin", name), script, 0o755)
			}
			if !c.offline {
				write(t, root+"/run/systemd/system/unit", "", 0o644)
			}
			var got string
			for call := range strings.SplitSeq(c.calls, "; ") {
				cmd := command(t, "sh", strings.Fields(call)...)
				cmd.Env = []string{"PATH=" + root + "/bin", "DPKG_ROOT=" + root}
				got += strings.ReplaceAll(output(t, cmd), root, "ROOT")
			}
			if got != c.want {
				t.Errorf("got:\n%swant:\n%s", got, c.want)
			}
		})
	}
}
