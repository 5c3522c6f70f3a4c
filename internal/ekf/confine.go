package ekf

import "navd/internal/geo"

// maxFreedoms is the most directions to which an update can be confined.
const maxFreedoms = 4

// freedom is a direction in which the state may be moved.
type freedom struct {
	block Block
	along geo.Vec3
}

// Confine lets the group move a block along a unit vector, and nothing that is not named in
// this way. For a block of one state the vector is X. The rest of the state still weighs on
// the update, as a held block does. It lasts until Clear.
func (m *Measurement) Confine(b Block, along geo.Vec3) {
	m.free[m.freedoms] = freedom{b, along}
	m.freedoms++
}

// updateConfined is Update with the gain k, the Kalman gain w projected on the freedoms. As k
// is not optimal, P takes Joseph's form: P − k·wᵀ − w·kᵀ + k·kᵀ for each whitened row.
func (f *Filter) updateConfined(m *Measurement, weight float64) {
	k := m.change[:f.n]
	for r := range m.n {
		w := m.w[r*m.capacity:][:f.n]
		clear(k)
		for _, free := range m.free[:m.freedoms] {
			b, along := free.block, free.along.Array()
			if !f.slots[b.at].held {
				axpy(k[b.at:][:b.size], dot(along[:b.size], w[b.at:]), along[:b.size])
			}
		}
		for i := range f.n {
			f.x[i] += weight * k[i] * m.z[r]
			for j, row := 0, f.row(i); j < f.n; j++ {
				row[j] += weight * (float64(k[i]*k[j]) - (float64(k[i]*w[j]) + float64(w[i]*k[j]))) // unfused, so P stays symmetric
			}
		}
	}
}
