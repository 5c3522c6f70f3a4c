package auxbus

// Slave points at the registers of one of a master's channels.
type Slave struct{ Addr, Reg, Ctrl, Out *uint8 }

// Master points at the registers of an I2C master, wherever its chip keeps them.
type Master struct {
	Compass   *Compass // nil if nothing is on the bus
	Slaves    [5]Slave // the last makes a single transfer
	In        *uint8   // what the last slave read
	Status    *uint8
	DelayCtrl *uint8
	External  []uint8 // what the other slaves read, one after the other

	cycles int
}

const (
	enabled    = 0x80
	reading    = 0x80
	singleDone = 0x40
)

// Cycle makes the transfers of one sample.
func (m *Master) Cycle() {
	single := m.Slaves[4]
	m.cycles++
	skipping := m.cycles%(1+int(*single.Ctrl&0x1F)) != 0
	for i := range 4 {
		if *m.Slaves[i].Ctrl&enabled != 0 && (!skipping || *m.DelayCtrl>>i&1 == 0) {
			m.transfer(i, m.Data(i))
		}
	}
	if *single.Ctrl&enabled != 0 {
		in := [1]uint8{*m.In}
		m.transfer(4, in[:])
		*m.In = in[0]
		*single.Ctrl &^= enabled
		*m.Status |= singleDone
	}
}

// Data returns the part of External that a slave fills.
func (m *Master) Data(slave int) []uint8 {
	rest, n := m.External, 0
	for _, s := range m.Slaves[:slave+1] {
		if rest, n = rest[n:], 0; *s.Ctrl&enabled != 0 && *s.Addr&reading != 0 {
			n = min(int(*s.Ctrl&0x0F), len(rest))
		}
	}
	return rest[:n]
}

func (m *Master) transfer(i int, into []uint8) {
	switch s := m.Slaves[i]; {
	case m.Compass == nil || uint16(*s.Addr&^reading) != m.Compass.Address:
		*m.Status |= 1 << i // no acknowledgement
	case *s.Addr&reading == 0:
		m.Compass.write(*s.Reg, *s.Out)
	default:
		m.Compass.ReadAt(*s.Reg, into)
		for j := int(*s.Reg&1 ^ *s.Ctrl>>4&1); i < 4 && *s.Ctrl&0x40 != 0 && j+1 < len(into); j += 2 {
			into[j], into[j+1] = into[j+1], into[j]
		}
	}
}
