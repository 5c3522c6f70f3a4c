package doctor

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"strings"
	"testing"
	"time"

	"navd/internal/checkup"
	"navd/internal/clock"
	"navd/internal/clock/pps"
	"navd/internal/config"
	"navd/internal/geo"
	"navd/internal/gnss"
	"navd/internal/gnss/link"
	"navd/internal/gnss/link/linktest"
	"navd/internal/gnss/ubx"
	"navd/internal/imu"
	"navd/internal/imu/bmi088/bmi088emu"
	"navd/internal/imu/devices/devicestest"
	"navd/internal/imu/emu"
	"navd/internal/imu/icm42688/icm42688emu"
)

const chipSettings = "imu.driver=icm42688 imu.bus=/dev/spidev0.0 imu.axes=x,-y,-z "

var flat = geo.Vec3{Z: geo.StandardGravity}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// pulses gives edges at its interval, or with none, no edge.
type pulses struct {
	interval time.Duration
	last     clock.Mono
}

func (p *pulses) Wait(time.Duration) (clock.Mono, error) {
	if p.interval == 0 {
		return 0, pps.ErrNoPulse
	}
	p.last = p.last.Add(p.interval)
	return p.last, nil
}

func (*pulses) Close() error { return nil }

type rig struct {
	*emu.Bench
	pulses pulses
	host   Host
}

func newRig() *rig {
	r := &rig{Bench: emu.NewBench(devicestest.Resting(flat)), pulses: pulses{interval: time.Second}}
	r.host = Host{
		Host: devicestest.Host(r.Bench, icm42688emu.New(r.Bench).SPI), OpenPort: openPort,
		OpenPulse: func(pps.Line) (pps.Input, error) { return &r.pulses, nil },
	}
	return r
}

func plug(t *testing.T, r *linktest.Receiver) (device string, unplug func()) {
	device = filepath.Join(t.TempDir(), "receiver")
	return device, linktest.Plug(t, device, r)
}

// examine wants a line for each pattern, and failure if and only if one of them is a failure.
func examine(ctx context.Context, t *testing.T, host Host, sets string, patterns ...string) {
	t.Helper()
	s, err := config.Load("", strings.Fields("input.listen=udp://127.0.0.1:0 "+sets))
	must(t, err)
	var out strings.Builder
	err = Examine(ctx, s, host, &out)
	report := regexp.MustCompile(` +`).ReplaceAllString(out.String(), " ")
	if (err != nil) != strings.Contains(strings.Join(patterns, ""), "FAIL") {
		t.Errorf("%s: error %v after\n%s", sets, err, report)
	}
	for _, pattern := range patterns {
		if !regexp.MustCompile("(?m)^" + pattern).MatchString(report) {
			t.Errorf("%s: no line %q in\n%s", sets, pattern, report)
		}
	}
}

func TestSoundRig(t *testing.T) {
	t.Parallel()
	r, receiver := newRig(), linktest.F9(ubx.UART1, 38400)
	r.SetRateError(0.02)
	device, unplug := plug(t, receiver)
	examine(t.Context(), t, r.host, chipSettings+"imu.data_ready=gpiochip0:25 gnss.pps=/dev/pps0 gnss.device="+device,
		"ok imu chip ICM-42688-P at 200 Hz", `ok imu rate 20(3\.9|4\.[01]) Hz`, `ok gravity 9\.8`, "ok axes down is 0°",
		"ok receiver u-blox ZED-F9P", "ok baud 38400 bit/s", "ok fix", `ok pps pulses 1\.000000 s`)
	if unplug(); receiver.Sets != 0 {
		t.Errorf("%d changes to the receiver", receiver.Sets)
	}
}

func TestEachFaultHasItsRemedy(t *testing.T) {
	sense := func(force geo.Vec3) func(*rig) { return func(r *rig) { r.SetSignal(devicestest.Resting(force)) } }
	for _, c := range []struct {
		fault      func(*rig)
		sets, line string
	}{
		{nil, "imu.rate=2000", "FAIL settings .*choose"},
		{nil, "imu.bus=/dev/spidev1.0", "FAIL imu bus"},
		{nil, "imu.driver=lsm6dso", `FAIL imu chip .*ICM-42688-P that answers.*driver = "icm42688"`},
		{nil, "imu.bus=/dev/i2c-1 imu.address=0x69", "FAIL imu chip .*nothing answers at 0x69.*address = 0x68"},
		{nil, "imu.axes=x,y,z", `FAIL axes down is 180°.*imu.axes = "x,-y,-z"`},
		{nil, "gnss.device=" + filepath.Join(t.TempDir(), "absent"), "FAIL receiver .*plug the receiver in"},
		{func(r *rig) { r.Vanish() }, "", "FAIL imu chip .*check the supply"},
		{func(r *rig) { r.SetStuck(true) }, "", "FAIL imu rate .*stuck"},
		{func(r *rig) { r.SetRateError(-0.2) }, "", `FAIL imu rate 1(59|60)\.\d Hz measured, not 200`},
		{sense(flat.Scale(0.5)), "", `FAIL gravity 4\.9`},
		{sense(flat.Scale(3)), "imu.accel_range=2", "FAIL imu faults IMU samples clipped.*imu.accel_range"},
		{sense(geo.Vec3{X: 6, Z: 7.7}), "", "FAIL axes down is 38°.*level the rig"},
		{func(r *rig) { r.pulses.interval = 0 }, "gnss.pps=gpiochip0:18", "FAIL pps no pulse on gpiochip0:18"},
		{func(r *rig) { r.pulses.interval = time.Second / 5 }, "gnss.pps=/dev/pps0", "FAIL pps .*200ms.*1 Hz"},
	} {
		r := newRig()
		if c.fault != nil {
			c.fault(r)
		}
		examine(t.Context(), t, r.host, chipSettings+c.sets, c.line)
	}
}

func TestWrongBaudRateIsFound(t *testing.T) {
	t.Parallel()
	device, _ := plug(t, linktest.M8(ubx.UART1, 38400))
	examine(t.Context(), t, newRig().host, "imu.driver=none gnss.baud=9600 gnss.device="+device, "warn baud 38400 .*not the 9600", "ok fix")
}

func TestReceiverVerdicts(t *testing.T) {
	named := map[string]string{link.FactReceiver: "u-blox"}
	for want, r := range map[string]link.Report{
		"FAIL none: connect the antenna":    {Epochs: 2, Messages: map[string]int{"GGA": 2}},
		"warn 2D":                           {Epochs: 2, Fix: gnss.Fix{Quality: gnss.Single}},
		"FAIL the receiver sends no":        {},
		"warn unknown":                      {Facts: named},
		"FAIL 9600 bit/s, 99% used: set":    {Baud: 9600, Load: 0.99, NeededBaud: 38400},
		"warn 9600 bit/s, 99% used: what i": {Baud: 9600, Load: 0.99, NeededBaud: 38400, Facts: named},
	} {
		var f findings
		if g := (config.GNSS{Configure: true}); r.Baud != 0 {
			judgeLine(&r, g, &f)
		} else {
			judgeFix(&r, g, &f)
		}
		if got := string(f[0].verdict) + " " + f[0].text; !strings.HasPrefix(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestRunningDaemonIsNamed(t *testing.T) {
	device, _ := plug(t, linktest.F9(ubx.USB, 0))
	port, err := link.Open(device, link.Settings{})
	must(t, err)
	defer port.Close()
	socket, err := net.ListenPacket("udp", "127.0.0.1:0")
	must(t, err)
	defer func() { must(t, socket.Close()) }()
	examine(t.Context(), t, newRig().host, fmt.Sprintf("gnss.device=%s input.listen=udp://%s", device, socket.LocalAddr()),
		"FAIL input .*running navd", "FAIL receiver .*held by a running navd")
}

func TestHungDeviceEndsOnlyItsOwnCheck(t *testing.T) {
	ctx, cancel := context.WithCancelCause(t.Context())
	host := newRig().host
	host.OpenPulse = func(pps.Line) (pps.Input, error) {
		cancel(errors.New("out of time"))
		<-t.Context().Done()
		return nil, t.Context().Err()
	}
	examine(ctx, t, host, "imu.driver=none gnss.pps=/dev/pps0", "FAIL pps out of time")
}

func TestRowsInWrongUnits(t *testing.T) {
	t.Parallel()
	free, err := net.ListenPacket("udp", "127.0.0.1:0")
	must(t, err)
	sender, err := net.ListenPacket("udp", "127.0.0.1:0")
	must(t, errors.Join(err, free.Close()))
	go func() {
		defer func() { _ = sender.Close() }()
		for rows := []byte(`{"type":"imu","ax":0,"ay":0,"az":-1,"gx":0.5,"gy":0,"gz":0}` + "\n{"); t.Context().Err() == nil; time.Sleep(5 * time.Millisecond) {
			_, _ = sender.WriteTo(rows, free.LocalAddr()) // the first come before anything listens
		}
	}()
	examine(t.Context(), t, Host{}, "input.listen=udp://"+free.LocalAddr().String(),
		`FAIL imu rows \d+ bad rows`, "FAIL gravity .*looks like g", "FAIL gyro 28.6°/s")
}

func TestNoRows(t *testing.T) {
	t.Parallel()
	examine(t.Context(), t, Host{}, "", "FAIL imu rows none in 2s: start the program")
}

func TestSuggestedAxesPutGravityDown(t *testing.T) {
	for _, present := range []string{"x,y,z", "-y,-x,-z", "z,x,y"} {
		axes, err := imu.ParseAxes(present)
		must(t, err)
		for _, force := range []geo.Vec3{{X: 9}, {X: -9}, {Y: 9}, {Y: -9}, {Z: 9}, {Z: -9}} {
			text := checkup.SuggestAxes(force.Add(geo.Vec3{X: 1, Y: -2, Z: 1}), axes)
			got, err := imu.ParseAxes(text)
			keepsForward := text[:2] == present[:2] || axes.ToBody(force).X != 0
			if err != nil || got.ToBody(force) != (geo.Vec3{Z: -9}) || !keepsForward {
				t.Errorf("%v under %s: %s, %v", force, present, text, err)
			}
		}
	}
}

func TestSuggestedSettingsPassTheExamination(t *testing.T) {
	t.Parallel()
	for _, buses := range [][]string{{devicestest.GyroSPI, devicestest.SPI}, {devicestest.I2C}} {
		bench := emu.NewBench(devicestest.Resting(geo.Vec3{Y: -9.8}))
		chip, places := bmi088emu.New(bench), Places{Buses: buses}
		host := Host{Host: devicestest.Host(bench, chip.Accel.SPI, chip.Gyro.SPI), OpenPort: openPort}
		if len(buses) == 1 {
			device, _ := plug(t, linktest.F9(ubx.USB, 0))
			places.Ports = []string{filepath.Join(t.TempDir(), "absent"), device}
		}
		var out, log strings.Builder
		must(t, Suggest(t.Context(), places, host, &out, &log))
		path := filepath.Join(t.TempDir(), "navd.toml")
		must(t, os.WriteFile(path, []byte(out.String()), 0o600))
		s, err := config.Load(path, []string{"input.listen=udp://127.0.0.1:0"})
		must(t, err)
		if s.IMU.Driver != "bmi088" || len(buses) == 1 && s.GNSS.Device != places.Ports[1] {
			t.Errorf("suggested\n%s", &out)
		}
		s.GNSS.Device = "" // to save the time of a second survey
		if err := Examine(t.Context(), s, host, &log); err != nil {
			t.Errorf("%v\n%s%s", err, &out, &log)
		}
	}
}

func TestOnlyAYesAllowsAProbe(t *testing.T) {
	var host Host // it can open nothing
	host.Root = t.TempDir()
	must(t, os.Mkdir(filepath.Join(host.Root, "dev"), 0o700))
	for _, name := range []string{"spidev0.0", "i2c-1", "i2c-2", "ttyACM0", "ttyUSB0", "null"} {
		must(t, os.WriteFile(filepath.Join(host.Root, "dev", name), nil, 0o600))
	}
	var prompt strings.Builder
	got := List(host).Confirm(t.Context(), strings.NewReader("\nY\nmaybe\nyes\n"), &prompt)
	if want := (Places{[]string{"/dev/i2c-1"}, []string{"/dev/ttyACM0"}}); !reflect.DeepEqual(got, want) || strings.Count(prompt.String(), "[y/N]") != 5 {
		t.Errorf("got %v after %s", got, &prompt)
	}
}
