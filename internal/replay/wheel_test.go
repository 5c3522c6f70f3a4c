package replay

import (
	"bytes"
	"encoding/binary"
	"math"
	"os"
	"testing"
	"time"

	"navd/internal/clock"
	"navd/internal/engine"
	"navd/internal/gnss"
	"navd/internal/gnss/ubx"
)

func TestWheelSamplesGoBeforeTheIMUsAndAddNoRow(t *testing.T) {
	opts := options(t, imuFile(gpsStart, 100), fixFile(gpsStart, 4))
	opts.Wheel = opts.IMU + ".wheel"
	must(t, os.WriteFile(opts.Wheel, []byte("t,speed,arrival\n1440437440.1,0,\n1440437440.2,0,1440437440.305\n"), 0o600))
	var r run
	must(t, r.open(t.Context(), opts))
	for _, s := range r.streams {
		s.close()
	}
	if r.wheel.count == 0 || r.streams[len(r.streams)-1] != r.imu {
		t.Error("the wheels are not read, or the IMU does not lose a tie")
	}
	if rows, _ := play(t, opts); len(rows) != 100 {
		t.Errorf("%d rows for 100 samples", len(rows))
	}
}

func TestACapturesWheelsAreTimedByItsEpochs(t *testing.T) {
	const start = clock.Time(1440437440e9)
	var data []byte
	for i := range uint32(20) {
		meas := binary.LittleEndian.AppendUint32(nil, 5000+100*i)
		meas = binary.LittleEndian.AppendUint32(append(meas, 0, 1<<3, 0, 0), ubx.EsfSpeed<<24|1000*i)
		if data = ubx.AppendFrame(data, ubx.IDEsfMeas, meas); i%5 == 4 {
			data = ubx.AppendEpoch(data, &gnss.Fix{Time: start.Add(time.Duration(i) * 100 * time.Millisecond), Quality: gnss.Single, HasHeight: true})
		}
	}
	fixes := newCapture(bytes.NewReader(data), "in.ubx", nil)
	c, wheels := withWheels(fixes, &fixes.decoder), 0
	for row, err := c.Next(); err == nil; row, err = c.Next() {
		if w := row.Event.Wheel; row.Event.Kind == engine.KindWheel {
			if wheels++; math.Abs(w.SpeedMPerS()/10-w.Time.SecondsSince(start)) > 1e-3 {
				t.Errorf("%v m/s at %v", w.SpeedMPerS(), w.Time)
			}
		}
	}
	if wheels != 19 {
		t.Errorf("%d wheel samples, want all but the first", wheels)
	}
}
