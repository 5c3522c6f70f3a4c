package daemon

import (
	"runtime"
	"testing"

	"golang.org/x/sys/unix"
)

// priorityAfter is the real-time priority of a new goroutine's thread after f, or zero.
func priorityAfter(t *testing.T, f func()) uint32 {
	t.Helper()
	var attr *unix.SchedAttr
	done := make(chan error)
	go func() {
		runtime.LockOSThread()
		f()
		var err error
		attr, err = unix.SchedGetAttr(0, 0)
		done <- err
	}()
	if err := <-done; err != nil {
		t.Fatal(err)
	}
	return attr.Priority
}

func TestOnlyTheSamplerAmongSourcesIsHurriedAndOnlyOnRequest(t *testing.T) {
	d := &Daemon{}
	if got := priorityAfter(t, func() { d.hurrySampler(&imuSource{}) }); got != 0 {
		t.Errorf("priority %d, unasked", got)
	}
	d.realTime = true
	if got := priorityAfter(t, func() { d.hurrySampler(script{}) }); got != 0 {
		t.Errorf("priority %d for another source", got)
	}
	d.sources = []Source{script{}}
	if got := priorityAfter(t, d.hurryFastLoop); got != 0 {
		t.Errorf("priority %d for a fast loop with no sampler", got)
	}
	var refusal error
	priorityAfter(t, func() { refusal = setRealTime(samplerPriority) })
	want, wantFast := uint32(samplerPriority), uint32(fastPriority)
	if refusal != nil {
		want, wantFast = 0, 0
	}
	d.sources = append(d.sources, &imuSource{})
	if got := priorityAfter(t, d.hurryFastLoop); got != wantFast {
		t.Errorf("priority %d for the fast loop behind a sampler, want %d", got, wantFast)
	}
	if got := priorityAfter(t, func() { d.hurrySampler(&imuSource{}) }); got != want {
		t.Errorf("priority %d, want %d; the system's answer to a request is %v", got, want, refusal)
	}
}
