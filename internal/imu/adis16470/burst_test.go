package adis16470

import (
	"encoding/binary"
	"math"
	"strings"
	"testing"

	"periph.io/x/conn/v3/conntest"
	"periph.io/x/conn/v3/spi/spitest"

	"navd/internal/geo"
	"navd/internal/imu"
)

// answer is a burst with 10°/s about y, −1 g along z and −5 °C.
func answer(status, counter uint16) []byte {
	b := make([]byte, 2)
	for _, w := range []int16{int16(status), 0, 100, 0, 0, 0, -800, -50, int16(counter)} {
		b = binary.BigEndian.AppendUint16(b, uint16(w))
	}
	var sum uint16
	for _, x := range b {
		sum += uint16(x)
	}
	return binary.BigEndian.AppendUint16(b, sum)
}

func TestTheCounterShowsRepeatsAndLosses(t *testing.T) {
	corrupt := answer(0, 1)
	corrupt[7] ^= 0x10
	script := []struct {
		answer []byte
		want   imu.Burst
		err    string
	}{
		{answer: answer(0, 65535), want: imu.Burst{N: 1}},
		{answer: answer(0, 65535)},
		{answer: answer(0, 0), want: imu.Burst{N: 1}},
		{answer: corrupt, err: "checksum"},
		{answer: make([]byte, burstBytes), err: "checksum"},
		{answer: answer(1<<4, 3), err: "low supply"},
		{answer: answer(1<<3, 4), want: imu.Burst{N: 1, Broken: true, Lost: 3}},
	}
	var port spitest.Playback
	for _, s := range script {
		port.Ops = append(port.Ops, conntest.IO{W: append([]byte{0x68}, make([]byte, 21)...), R: s.answer})
	}
	d, err := NewSPI(&port, imu.Opts{})
	if err != nil {
		t.Fatal(err)
	}
	into := make([]imu.Reading, 2)
	for i, s := range script {
		got, err := d.Read(into)
		if got != s.want || (err == nil) != (s.err == "") || err != nil && !strings.Contains(err.Error(), s.err) {
			t.Errorf("burst %d: %+v, %v; want %+v, %q", i, got, err, s.want, s.err)
		}
	}
	r := into[0]
	rate := geo.Vec3{X: 0.05, Y: 10.05, Z: 0.05}.Scale(geo.Degree) // the middle of each count
	force := geo.Vec3{X: 0.000625, Y: 0.000625, Z: -0.999375}.Scale(geo.StandardGravity)
	if r.GyroRadPerS.Sub(rate).Norm()+r.AccelMPerS2.Sub(force).Norm()+math.Abs(r.TempC+5) > 1e-9 {
		t.Errorf("%+v", r)
	}
}
