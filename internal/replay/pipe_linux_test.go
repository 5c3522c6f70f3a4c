package replay

import (
	"context"
	"errors"
	"io"
	"os"
	"slices"
	"syscall"
	"testing"
)

// pipeInstead puts a named pipe in the place of a file, and feeds it the file's bytes.
func pipeInstead(t *testing.T, path string) {
	content, err := os.ReadFile(path)
	must(t, errors.Join(err, os.Remove(path), syscall.Mkfifo(path, 0o600)))
	go func() { _ = os.WriteFile(path, content, 0) }() // the reader shows a failure
}

func TestPipesReplayAsFilesDo(t *testing.T) {
	for _, opts := range []Options{
		options(t, imuFile(100, 7000), fixFile(165, 8)),
		options(t, imuFile(gpsStart, 500), recording(t, "walk/gnss.ubx")),
	} {
		want, _ := play(t, opts)
		pipeInstead(t, opts.IMU)
		pipeInstead(t, opts.GNSS)
		if got, _ := play(t, opts); !slices.Equal(got, want) {
			t.Errorf("%d rows from pipes differ from the %d from files", len(got), len(want))
		}
	}
}

func TestPipesThatDoNotOverlap(t *testing.T) {
	opts := options(t, imuFile(0, 200), fixFile(gpsStart, 8))
	pipeInstead(t, opts.IMU)
	_, err := Run(t.Context(), opts, io.Discard)
	wantError(t, err, "do not overlap", "(line 201)")
}

func TestASilentPipeCanBeInterrupted(t *testing.T) {
	path := t.TempDir() + "/imu"
	must(t, syscall.Mkfifo(path, 0o600))
	ctx, cancel := context.WithCancel(t.Context())
	done := make(chan error)
	go func() {
		_, err := Run(ctx, Options{IMU: path}, io.Discard)
		done <- err
	}()
	pipe, err := os.OpenFile(path, os.O_WRONLY, 0)
	must(t, err)
	_, err = pipe.WriteString(imuFile(0, 10000)) // more than a pipe holds, so the replay is under way
	must(t, err)
	cancel()
	if err := <-done; !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	must(t, pipe.Close())
}
