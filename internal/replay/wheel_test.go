package replay

import (
	"os"
	"testing"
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
