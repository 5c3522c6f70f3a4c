package clock_test

import (
	"os"
	"os/exec"
	"strings"
	"testing"

	"navd/internal/clock"
)

func TestNowIsSharedWithAnotherProcess(t *testing.T) {
	const role = "NAVD_TEST_PRINT_NOW"
	if os.Getenv(role) != "" {
		_, _ = os.Stderr.WriteString(clock.Now().String())
		return
	}
	child := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$")
	child.Env = append(os.Environ(), role+"=1")
	var printed strings.Builder
	child.Stderr = &printed
	before := clock.Now()
	if err := child.Run(); err != nil {
		t.Fatal(err)
	}
	after := clock.Now()
	if got, err := clock.ParseTime(printed.String()); err != nil || clock.Mono(got) < before || clock.Mono(got) > after {
		t.Errorf("the child read %q, want between %s and %s", printed.String(), before, after)
	}
}
