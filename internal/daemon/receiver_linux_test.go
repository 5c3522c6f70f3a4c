package daemon

import (
	"path/filepath"
	"strings"
	"testing"

	"navd/internal/engine"
	"navd/internal/gnss/link/linktest"
	"navd/internal/gnss/ubx"
)

func TestUnpluggedReceiverIsConfiguredAgain(t *testing.T) {
	t.Parallel()
	device := filepath.Join(t.TempDir(), "receiver")
	d, err := open(t, "gnss.device="+device, "imu.driver=none", "vehicle=air")
	if err != nil {
		t.Fatal(err)
	}
	log, stop := background(t, d)
	for name, r := range map[string]*linktest.Receiver{"ZED-F9P": linktest.F9(ubx.UART1, 38400), "M8": linktest.M8(ubx.USB, 0)} {
		unplug := linktest.Plug(t, device, r)
		eventually(t, name, func() bool { return strings.Contains(log.String(), "configured: u-blox "+name) })
		rows := d.Status().Rows
		eventually(t, "rows", func() bool { return d.Status().Rows > rows })
		unplug()
		eventually(t, "the loss", func() bool { return d.Status().Sources[1].Down })
		if r.RAM[linktest.KeyModel] != 8 || r.RAM[linktest.KeyPeriod] != 200 {
			t.Errorf("%s has model %d and %d ms", name, r.RAM[linktest.KeyModel], r.RAM[linktest.KeyPeriod])
		}
	}
	stop()
	log.want(t, "at 230400 baud", "the device was lost")
}

func TestReceiversOwnIMUIsUsed(t *testing.T) {
	t.Parallel()
	device, r := filepath.Join(t.TempDir(), "receiver"), linktest.M8(ubx.USB, 0)
	r.Lacks = nil
	linktest.Plug(t, device, r)
	d, err := open(t, "gnss.device="+device, "imu.driver=ublox", "imu.axes=x,-y,-z")
	if err != nil {
		t.Fatal(err)
	}
	background(t, d)
	eventually(t, "an aided row", func() bool { return d.Status().Row.Mode == engine.ModeAided })
}

func TestEveryVehicleHasADynamicModel(t *testing.T) {
	if len(dynModels) != len(engine.VehicleNames()) {
		t.Errorf("%d models for %v", len(dynModels), engine.VehicleNames())
	}
}
