package chip

import (
	"fmt"
	"strings"

	"periph.io/x/conn/v3/spi"
)

// Part is a value of an identity register, and the part that gives it.
type Part struct {
	ID   uint8
	Name string
}

// Identity is a family's identity register and its known values. The first part is the one
// that an unknown chip is taken for, if the user says so.
type Identity struct {
	Reg   Reg
	Parts []Part
}

// Probe reads the identity and writes nothing.
func (id Identity) Probe(b *Bus) (string, error) {
	part, err := id.read(b, 0)
	return part.Name, err
}

// ProbeSPI connects to a port and probes it.
func (id Identity) ProbeSPI(p spi.Port, s SPI) (string, error) {
	b, err := OnSPI(p, s)
	if err != nil {
		return "", err
	}
	return id.Probe(b)
}

// Identify reads the identity, and accepts the value accept, unless it is 0, beside the
// known ones. It finds a chip that an earlier program left in another bank.
func (id Identity) Identify(b *Bus, accept uint8) (Part, error) {
	part, err := id.read(b, accept)
	if err != nil && b.bankReg != (Reg{}) {
		b.bank = unknownBank
		return id.read(b, accept)
	}
	return part, err
}

// Notes returns what the user should know about a part that Identify gave.
func (id Identity) Notes(p Part) []string {
	if _, known := id.find(p.ID); known {
		return nil
	}
	return []string{fmt.Sprintf("identity 0x%02X is unknown; imu.accept_id has it run as %s", p.ID, p.Name)}
}

// Confirm reports a chip that no longer answers as p.
func (id Identity) Confirm(b *Bus, p Part) error {
	got, err := b.Byte(id.Reg)
	if err == nil && got != p.ID {
		err = fmt.Errorf("%s reads 0x%02X, not 0x%02X: the chip is gone; check its supply and wiring", id.Reg, got, p.ID)
	}
	return err
}

func (id Identity) read(b *Bus, accept uint8) (Part, error) {
	got, err := b.Byte(id.Reg)
	if err != nil {
		return Part{}, err
	}
	if part, known := id.find(got); known {
		return part, nil
	}
	if accept != 0 && got == accept {
		return Part{ID: got, Name: id.Parts[0].Name}, nil
	}
	names := make([]string, len(id.Parts))
	for i, p := range id.Parts {
		names[i] = fmt.Sprintf("0x%02X (%s)", p.ID, p.Name)
	}
	return Part{}, &IdentityError{Reg: id.Reg, Got: got, Want: strings.Join(names, ", ")}
}

func (id Identity) find(value uint8) (Part, bool) {
	for _, p := range id.Parts {
		if p.ID == value {
			return p, true
		}
	}
	return Part{}, false
}
