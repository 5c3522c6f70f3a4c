package daemon

import (
	"bytes"

	"navd/internal/gnss/scan"
)

// baseFrames is how many of the base's frames may wait for the solver: some 20 s of a
// usual stream, which holds the station's position while the receiver finds the time.
const baseFrames = 128

// onBaseFrame takes a frame of corrections, on the goroutine of their source. It logs the
// frame and leaves it for the receiver's goroutine, which alone knows the week and works the
// solver. It never waits: the oldest frame makes way.
func (d *Daemon) onBaseFrame(f *scan.Frame) {
	if d.fieldLog != nil {
		d.fieldLog.ReceiveBase(f.Data, f.LastRead)
	}
	kept := *f
	kept.Data = bytes.Clone(f.Data)
	for {
		select {
		case d.base <- kept:
			return
		default:
		}
		select {
		case <-d.base:
		default:
		}
	}
}
