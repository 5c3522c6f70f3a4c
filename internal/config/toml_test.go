package config

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"regexp"
	"testing"

	"navd/internal/testenv"
)

func roundTrip(t *testing.T, s Settings) {
	t.Helper()
	again, err := Parse("log", s.TOML(), nil)
	if err != nil || !reflect.DeepEqual(again, s) {
		t.Fatalf("error %v; from\n%s\ncame %+v\nwant %+v", err, s.TOML(), again, s)
	}
}

func TestTOMLHoldsEveryKey(t *testing.T) {
	reference := read(t, testenv.Root(t), "configs", "reference.toml")
	s := mustLoad(t, regexp.MustCompile(`(?m)^# (\w+ = )`).ReplaceAllString(reference, "$1"),
		"vehicle=car", "imu.axes=-y,-x,-z", "imu.grade=tactical", "gnss.coupling=tight", "output.point=antenna", "web.listen=",
		"log.enabled=false", `gnss.device="/dev/\"é\\\u0007"`,
		`output.streams=[{url="serial:///dev/a",format="nmea"},{url="udp://239.0.0.1:1?interface=lo",views=["ned","rates"]}]`)
	roundTrip(t, s)
	lines := keyLines(s.TOML())
	for key := range s.keys(nil) {
		if lines[key] == 0 {
			t.Errorf("%s is missing", key)
		}
	}
	roundTrip(t, Default())
	roundTrip(t, mustLoad(t, "output.streams = []"))
}

func TestTOMLKeepsEveryBit(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 4))
	x := func(limit float64) float64 { return limit * random.Float64() }
	for range 500 {
		s, err := Parse("random", fmt.Appendf(nil, `filter.max_delay = %v
log.max_size = %v
imu.accel_range = %v
gnss.lever_arm = [%v, -0.0, 1e-300]
initial = { position = [%v, %v, %v], attitude = [%v, %v, 360], attitude_sigma = %v }`,
			x(10), 1+x(1e6), 1+x(99), x(5), x(90), x(-360), x(999), x(360), x(-90), 1+x(9)), nil)
		if err != nil {
			t.Fatal(err)
		}
		roundTrip(t, s)
	}
}

func TestInitialWithoutAttitudeStaysSo(t *testing.T) {
	first, err := Parse("a.toml", []byte("[initial]\nposition = [45, 8, 400]"), nil)
	if err != nil {
		t.Fatal(err)
	}
	again, err := Parse("b.toml", first.TOML(), nil)
	if err != nil || !again.Initial.NoAttitude || *again.Initial != *first.Initial {
		t.Errorf("got %+v, %v; want %+v", again.Initial, err, first.Initial)
	}
}
