//go:build !linux

package clock

import "time"

var processStart = time.Now()

// Now counts from the start of the process: no daemon runs here, so no other process shares the clock.
func Now() Mono { return Mono(time.Since(processStart)) }
