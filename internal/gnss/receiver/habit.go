package receiver

// A part of an epoch is awaited while its doubt is under doubtLimit. One loss changes
// nothing; two in a row end the wait, as does coming in every other epoch only; and two
// appearances in a row bring it back.
const (
	doubtPerMiss = 2
	doubtLimit   = 3
	mostDoubt    = 4
)

// habit learns which of eight parts a receiver sends in every epoch. At first it expects all.
type habit[Parts ~uint8] struct{ doubt [8]int8 }

func (h *habit[Parts]) learn(seen Parts) {
	for i, doubt := range h.doubt {
		if seen>>i&1 != 0 {
			h.doubt[i] = max(doubt-1, 0)
		} else {
			h.doubt[i] = min(doubt+doubtPerMiss, mostDoubt)
		}
	}
}

// missing returns the parts that are still to be expected.
func (h *habit[Parts]) missing(seen Parts) (parts Parts) {
	for i, doubt := range h.doubt {
		if doubt < doubtLimit {
			parts |= 1 << i
		}
	}
	return parts &^ seen
}
