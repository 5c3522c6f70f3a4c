package icm42688emu

import "navd/internal/imu"

func (c *Chip) packetBytes() int {
	switch r := &c.banks[0]; {
	case r.Has(fifoConfig1, 0x10):
		return 20
	case r.Has(fifoConfig1, 0x03):
		return 16
	}
	return 8
}

// stamp returns the 16 bits of time in a packet.
func (c *Chip) stamp() int32 {
	r, hz := &c.banks[0], 1e6*30/32 // on the internal clock, the microseconds are long
	if r.Has(tmstConfig, 0x08) {
		hz /= 16
	}
	now, last := c.bench.Ticks(hz), c.lastStamp
	switch c.lastStamp = now; {
	case !r.Has(tmstConfig, 0x01):
		return 0
	case r.Has(tmstConfig, 0x04):
		return int32(now - last)
	}
	return int32(now)
}

// queue puts a packet into the FIFO.
func (c *Chip) queue(s *imu.Sample) {
	var p [20]byte
	r, order, size := &c.banks[0], c.order(), c.packetBytes()
	accel, gyro := c.convert(s, max(size, 16))
	switch {
	case size == 20:
		for i := range accel {
			p[17+i] = byte(accel[i]&0x0C<<4 | gyro[i]&0x0E) // 18 and 19 bits carry data
			accel[i], gyro[i] = accel[i]>>4, gyro[i]>>4
		}
		p[0] = 0x78
		order.Put(p[13:], temperature(s, 132.48))
		order.Put(p[15:], c.stamp())
	case size == 16:
		p[0], p[13] = 0x68, byte(temperature(s, 2.07))
		order.Put(p[14:], c.stamp())
	case r.Has(fifoConfig1, 0x01):
		p[0], p[7] = 0x40, byte(temperature(s, 2.07))
	default:
		p[0], p[7], accel = 0x20, byte(temperature(s, 2.07)), gyro
	}
	if accel.Put(p[1:], order); size > 8 {
		gyro.Put(p[7:], order)
	}
	if c.fifo.Len()+size > fifoBytes {
		if c.lost++; r.Has(fifoConfig, 0x80) {
			return
		}
		c.fifo.Drop(size)
	}
	if c.fifo.Push(p[:size]); c.fifo.Len()+size > fifoBytes {
		r[intStatus] |= 0x02
	}
}
