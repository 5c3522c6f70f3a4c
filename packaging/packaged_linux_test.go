//go:build packaged

package packaging

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"syscall"
	"testing"

	"navd/internal/testenv"
)

// nobody is the user and the group that navd runs as when the test is root.
const nobody = 65534

// publicDir is a temporary folder that any user can enter.
func publicDir(t *testing.T) string {
	t.Helper()
	dir := t.TempDir()
	for _, path := range []string{filepath.Dir(dir), dir} {
		if err := os.Chmod(path, 0o755); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

// checkDemo runs the demo as an ordinary user in an empty folder, which must stay empty.
// It uses ports of its own, since a real navd may have the default ones.
func checkDemo(t *testing.T, navd ...string) {
	t.Helper()
	rows, err := net.ListenUDP("udp", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = rows.Close() }()
	cmd := command(t, navd[0], append(navd[1:], "demo", "--duration", "5s", "--set=web.listen=127.0.0.1:0",
		fmt.Sprintf(`--set=output.streams=[{url="udp://%s"}]`, rows.LocalAddr()))...)
	cmd.Dir = publicDir(t)
	cmd.Env = []string{"HOME=" + cmd.Dir, "TMPDIR=" + cmd.Dir}
	if os.Geteuid() == 0 {
		cmd.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: nobody, Gid: nobody}}
		if err := os.Chown(cmd.Dir, nobody, nobody); err != nil {
			t.Fatal(err)
		}
	}
	out := output(t, cmd)
	if !strings.Contains(out, "mode=aided") || !regexp.MustCompile(`msg=stopped .* rows=[1-9]\d\d`).MatchString(out) {
		t.Errorf("the demo did not navigate:\n%s", out)
	}
	if left, err := os.ReadDir(cmd.Dir); err != nil || len(left) > 0 {
		t.Errorf("the demo left %v (%v)", left, err)
	}
}

// checkTree compares the files below an installation's prefix with their sources.
func checkTree(t *testing.T, prefix, zshFolder string) {
	t.Helper()
	for installed, source := range map[string]string{
		"lib/sysusers.d/navd.conf":                  "../systemd/navd.sysusers",
		"lib/udev/rules.d/70-navd.rules":            "../systemd/70-navd.rules",
		"share/bash-completion/completions/navd":    "completion/navd.bash",
		"share/zsh/" + zshFolder + "/_navd":         "completion/navd.zsh",
		"share/fish/vendor_completions.d/navd.fish": "completion/navd.fish",
		"share/doc/navd/service.md":                 "../docs/service.md",
		"share/doc/navd/examples/reference.toml":    "../configs/reference.toml",
	} {
		if read(t, prefix, installed) != read(t, source) {
			t.Errorf("%s is not %s", installed, source)
		}
	}
}

func TestDebs(t *testing.T) {
	for arch, qemu := range map[string][]string{
		"amd64": {"qemu-x86_64"},
		"arm64": {"qemu-aarch64"},
		"armhf": {"qemu-arm", "-cpu", "arm1176"}, // the first Raspberry Pi's
	} {
		t.Run(arch, func(t *testing.T) {
			debs, _ := filepath.Glob("../dist/navd_*_" + arch + ".deb")
			if len(debs) != 1 {
				t.Fatalf("dist holds %v: run make package", debs)
			}
			root := filepath.Join(publicDir(t), "root")
			output(t, command(t, "dpkg-deb", "--raw-extract", debs[0], root))
			checkTree(t, root+"/usr", "vendor-completions")
			for installed, source := range map[string]string{
				"usr/lib/systemd/system/navd.service": "../systemd/navd.service", "etc/navd/navd.toml": "navd.toml",
				"DEBIAN/postinst": "postinst", "DEBIAN/prerm": "prerm", "DEBIAN/postrm": "postrm",
			} {
				if read(t, root, installed) != read(t, source) {
					t.Errorf("%s is not %s", installed, source)
				}
			}
			if got := strings.TrimSpace(read(t, root, "DEBIAN/conffiles")); got != "/etc/navd/navd.toml" {
				t.Errorf("the conffiles are %q", got)
			}
			if _, err := os.Stat(root + "/var"); err == nil {
				t.Error("the package owns something in /var, where the logs are")
			}
			if out := output(t, command(t, "systemd-sysusers", "--dry-run", "--root="+root, "navd.conf")); !strings.Contains(out, "user 'navd'") {
				t.Errorf("systemd-sysusers:\n%s", out)
			}

			navd := []string{root + "/usr/bin/navd"}
			if arch != runtime.GOARCH {
				navd = append(qemu, navd...)
			}
			want := "navd " + strings.TrimSpace(output(t, command(t, "dpkg-deb", "--field", debs[0], "Version")))
			if got := output(t, command(t, navd[0], append(navd[1:], "--version")...)); !strings.HasPrefix(got, want) {
				t.Errorf("--version gives %q, want %q", got, want)
			}
			checkDemo(t, navd...)
		})
	}
}

func TestGoInstallFromAClone(t *testing.T) {
	clone, bin := t.TempDir(), publicDir(t)
	output(t, command(t, "git", "clone", "--quiet", testenv.Root(t), clone))
	install := command(t, "go", "install", "./cmd/navd")
	install.Dir, install.Env = clone, append(os.Environ(), "GOBIN="+bin)
	output(t, install)
	if err := os.RemoveAll(clone); err != nil {
		t.Fatal(err)
	}
	checkDemo(t, bin+"/navd")
}

func TestMakeInstallKeepsSettings(t *testing.T) {
	root := publicDir(t)
	install := func() *exec.Cmd {
		return command(t, "make", "-C", "..", "install", "DESTDIR="+root, "PREFIX=/opt/navd")
	}
	output(t, install())
	checkTree(t, root+"/opt/navd", "site-functions")
	if unit := read(t, root, "opt/navd/lib/systemd/system/navd.service"); !strings.Contains(unit,
		"\nExecStart=/opt/navd/bin/navd run --config /etc/navd/navd.toml\n") {
		t.Errorf("the unit does not start the installed program:\n%s", unit)
	}
	settings := root + "/etc/navd/navd.toml"
	if read(t, settings) != read(t, "navd.toml") {
		t.Error("the first installation has other settings than the package")
	}
	const mine = "vehicle = \"marine\"\n"
	write(t, settings, mine, 0o644)
	output(t, install())
	if read(t, settings) != mine {
		t.Error("a second installation overwrote the settings")
	}
	checkDemo(t, root+"/opt/navd/bin/navd")
}
