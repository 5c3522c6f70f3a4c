package linktest

import (
	"slices"

	"navd/internal/gnss/ubx"
)

// obey answers one message. Only those of class CFG are acknowledged.
func (r *Receiver) obey(id ubx.ID, p []byte) {
	ok := !slices.Contains(r.Lacks, id)
	switch {
	case id == 0x0A04:
		version := make([]byte, 40+30*len(r.Version))
		copy(version[30:], map[bool]string{true: "00080000", false: "00190000"}[r.Legacy])
		for i, line := range r.Version {
			copy(version[40+30*i:], line)
		}
		r.send(id, version...)
	case id == 0x0A36 && ok && !r.Legacy:
		r.send(id, 0, 0, byte(r.Port+1)<<2, 0, 0, 1, 5, 0xFF)
	case id>>8 != 0x06:
	case ok && (r.obeyKeys(id, p) || r.obeyLegacy(id, p)):
		r.send(0x0501, id.Bytes()...)
	default:
		r.send(0x0500, id.Bytes()...)
	}
}

func (r *Receiver) knows(key uint32) bool {
	_, ok := r.RAM[key]
	return ok && !slices.ContainsFunc(r.Lacks, func(id ubx.ID) bool { return messageKeys[id] != 0 && key == r.MessageKey(id) })
}

// set makes all of the changes or none.
func (r *Receiver) set(changes map[uint32]uint64) bool {
	r.Sets++
	for key, value := range changes {
		if !r.knows(key) || key == KeyPeriod && value < r.MinPeriod {
			return false
		}
	}
	for key, value := range changes {
		if !slices.Contains(r.Ignores, key) {
			r.RAM[key] = value
		}
	}
	return true
}

func valueSize(key uint32) int { return [8]int{1: 1, 1, 2, 4, 8}[key>>28&7] }

// obeyKeys refuses to touch any layer but RAM, which no test wants.
func (r *Receiver) obeyKeys(id ubx.ID, p []byte) bool {
	switch {
	case r.Legacy || len(p) < 8:
		return false
	case id == 0x068A && p[1] == 1:
		changes := map[uint32]uint64{}
		for p = p[4:]; len(p) > 0; p = p[4+valueSize(le.Uint32(p)):] {
			var value [8]byte
			copy(value[:], p[4:][:valueSize(le.Uint32(p))])
			changes[le.Uint32(p)] = le.Uint64(value[:])
		}
		return r.set(changes)
	case id == 0x068B && p[1] == 0:
		answer := []byte{1, 0, 0, 0}
		for name := range slices.Chunk(p[4:], 4) {
			key := le.Uint32(name)
			if !r.knows(key) {
				return false
			}
			answer = slices.Concat(answer, name, le.AppendUint64(nil, r.RAM[key])[:valueSize(key)])
		}
		r.send(id, answer...)
		return true
	}
	return false
}

// obeyLegacy tells a poll from a change by its length, as a receiver does.
func (r *Receiver) obeyLegacy(id ubx.ID, p []byte) bool {
	type form struct {
		id   ubx.ID
		size int
	}
	type keys = map[uint32]uint64
	nmeaKey, infKey := nmeaKeys[r.Port], 0x20920001+uint32(r.Port)
	switch f := (form{id, len(p)}); {
	case f == form{0x0600, 0}:
		prt := []byte{0: byte(r.Port), 4: 0xD0, 8, 12: 0x23, 14: 1 | byte(r.RAM[nmeaKey])<<1, 19: 0}
		le.PutUint32(prt[8:], uint32(r.Baud()))
		r.send(id, prt...)
	case !r.Legacy:
		return false
	case f == form{0x0600, 20} && ubx.Port(p[0]) == r.Port && p[12]&p[14]&1 != 0:
		changes := keys{nmeaKey: uint64(p[14] >> 1 & 1)}
		if r.Baud() != 0 {
			changes[r.baudKey()] = uint64(le.Uint32(p[8:]))
		}
		return r.set(changes)
	case f == form{0x0601, 2}:
		key, rates := r.MessageKey(ubx.ID(p[0])<<8|ubx.ID(p[1])), []byte{p[0], p[1], 7: 0}
		if !r.knows(key) {
			return false
		}
		rates[2+r.Port] = byte(r.RAM[key])
		r.send(id, rates...)
	case f == form{0x0601, 3}:
		return r.set(keys{r.MessageKey(ubx.ID(p[0])<<8 | ubx.ID(p[1])): uint64(p[2])})
	case f == form{0x0602, 1}:
		masks := make([]byte, 10)
		masks[4+r.Port] = byte(r.RAM[infKey])
		r.send(id, masks...)
	case f == form{0x0602, 10}:
		return r.set(keys{infKey: uint64(p[4+r.Port])})
	case f == form{0x0608, 0}:
		r.send(id, byte(r.RAM[KeyPeriod]), byte(r.RAM[KeyPeriod]>>8), 1, 0, 1, 0)
	case f == form{0x0608, 6}:
		return r.set(keys{KeyPeriod: uint64(le.Uint16(p))})
	case f == form{0x0624, 0}:
		r.send(id, []byte{0xFF, 0xFF, byte(r.RAM[KeyModel]), 22: byte(r.RAM[KeyHold]), 35: 0}...)
	case f == form{0x0624, 36} && p[0] == 0x01:
		return r.set(keys{KeyModel: uint64(p[2])})
	case f == form{0x0624, 36} && p[0] == 0x40:
		return r.set(keys{KeyHold: uint64(p[22])})
	case f == form{0x0639, 0}:
		r.send(id, 0xF3, 0xAC, 0x62, 0x2D|byte(r.RAM[0x1041000D])<<7, 0x1E, 3, 0, 0)
	case f == form{0x0639, 8}:
		return r.set(keys{0x1041000D: uint64(p[3] >> 7)})
	default:
		return false
	}
	return true
}
