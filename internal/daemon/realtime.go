package daemon

import (
	"runtime"
	"slices"
)

// Real-time priorities. They are below the kernel's interrupt threads, at 50, which bring
// the samples, and within the LimitRTPRIO of systemd/navd.service.
const (
	samplerPriority = 20 // a late read loses samples; a late row loses nothing
	fastPriority    = 19
)

// WantRealTime makes Run give the IMU's sampler, if it has one, and the fast loop behind it real-time priority, where
// the system allows it. It is not for a daemon in virtual time, whose sampler never sleeps.
//
// A single core gets none: Go's runtime spins here and there until another thread has
// moved, which a real-time thread would then keep from running.
func (d *Daemon) WantRealTime() { d.realTime = runtime.NumCPU() > 1 }

// hurry gives the calling goroutine a real-time thread of its own, if it can. That thread
// ends with the goroutine, so that no other work inherits the priority.
func (d *Daemon) hurry(priority uint32) {
	if !d.realTime {
		return
	}
	runtime.LockOSThread()
	if setRealTime(priority) != nil {
		runtime.UnlockOSThread()
	}
}

// hurrySampler is hurry for the one kind of source that has a deadline.
func (d *Daemon) hurrySampler(source Source) {
	if isSampler(source) {
		d.hurry(samplerPriority)
	}
}

// hurryFastLoop is hurry for a fast loop that a sampler feeds. Rows from a socket have waited
// for an ordinary thread already, and are out sooner if that thread goes on to work them.
func (d *Daemon) hurryFastLoop() {
	if slices.ContainsFunc(d.sources, isSampler) {
		d.hurry(fastPriority)
	}
}

func isSampler(source Source) bool {
	_, ok := source.(*imuSource)
	return ok
}
