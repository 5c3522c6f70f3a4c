package adis16470

import (
	"fmt"

	"periph.io/x/conn/v3/spi"

	"navd/internal/imu"
	"navd/internal/imu/chip"
)

// Dev is one ADIS16470. It implements imu.Driver.
type Dev struct {
	port  *port
	opts  imu.Opts
	plan  chip.Plan
	setup []setting

	request, burst [burstBytes]byte
	progress
}

type setting struct {
	reg   chip.Reg
	value uint16
}

// NewSPI returns a driver for the chip on a port.
func NewSPI(p spi.Port, opts imu.Opts) (*Dev, error) {
	plan, err := menu.Choose(opts)
	if err != nil {
		return nil, err
	}
	port, err := connect(p, opts.Sleep)
	if err != nil {
		return nil, err
	}
	return &Dev{
		port: port, opts: opts, plan: plan, request: [burstBytes]byte{globCmd.Addr},
		setup: []setting{{mscCtrl, asShipped}, {filtCtrl, chip.Filter(cutOffs, plan.Rate.Hz).Code}, {decRate, plan.Rate.Code}},
	}, nil
}

// ProbeSPI names the part on a port, and writes nothing.
func ProbeSPI(p spi.Port) (string, error) {
	port, err := connect(p, nil)
	if err == nil {
		_, err = port.identify(0)
	}
	if err != nil {
		return "", err
	}
	return partName, nil
}

func (p *port) identify(accept uint8) (notes []string, err error) {
	id, err := p.read(prodID)
	switch {
	case err != nil || id == productID:
		return nil, err
	case accept != 0 && uint8(id) == accept:
		return []string{fmt.Sprintf("product %d is unknown; imu.accept_id has it run as %s", id, partName)}, nil
	}
	return nil, fmt.Errorf("product 0x%04X: the low byte of %w", id, &chip.IdentityError{Reg: prodID, Got: uint8(id), Want: "that of 0x4056 (" + partName + ")"})
}

// Start identifies, resets and sets up the chip.
func (d *Dev) Start() (imu.Info, error) {
	sleep := chip.Sleeper(d.opts)
	notes, err := d.port.identify(d.opts.AcceptID)
	if err != nil {
		return imu.Info{}, err
	}
	if err := d.port.write(globCmd, softReset); err != nil {
		return imu.Info{}, err
	}
	sleep(resetWait)
	for _, s := range d.setup {
		if err := d.port.write(s.reg, s.value); err != nil {
			return imu.Info{}, err
		}
		sleep(writeWait)
	}
	sleep(fillWait)
	if err := d.verify(d.setup, "the chip did not take its set-up; check the wiring, and which chip is fitted"); err != nil {
		return imu.Info{}, err
	}
	if !d.opts.DataReady {
		notes = append(notes, "the ADIS16470 has no FIFO, so a late read loses a sample: wire DR and set imu.data_ready")
	}
	d.progress = progress{}
	return d.plan.Info(partName, 1, notes...), nil
}

// Check reports a chip that is gone or has lost its set-up. To fit between two samples it
// reads only the rate, in about 80 µs.
func (d *Dev) Check() error {
	return d.verify(d.setup[len(d.setup)-1:], "the chip has lost its set-up; check its supply and wiring")
}

func (d *Dev) verify(settings []setting, meaning string) error {
	for _, s := range settings {
		got, err := d.port.read(s.reg)
		if err != nil {
			return err
		}
		if got != s.value {
			return fmt.Errorf("%s reads 0x%04X, not 0x%04X: %s", s.reg, got, s.value, meaning)
		}
	}
	return nil
}
