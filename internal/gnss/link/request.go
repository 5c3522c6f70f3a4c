package link

import (
	"bytes"
	"time"

	"navd/internal/clock"
	"navd/internal/gnss/ubx"
)

const (
	// answerWithin is the second that u-blox allows itself, and some time in its queue.
	answerWithin = 1500 * time.Millisecond
	answerTries  = 3

	classCFG = 0x06
)

// request is a frame that waits for its answer. There is one at a time, because an
// acknowledgement names only the kind of message that it answers.
type request struct {
	frame       []byte // nil: just wait for the reply
	reply       ubx.ID // zero: an acknowledgement is all
	prefix      []byte // how the reply's payload begins
	onlyRefusal bool   // sit the wait out, unless the frame is refused
	wait        time.Duration
	tries       int
	then        func(answer)

	due     clock.Mono
	payload []byte // of a reply whose acknowledgement is still to come
}

// answer is how a request ended.
type answer struct {
	payload []byte // of the reply, if one came
	refused bool
	silent  bool
}

func (l *Link) ask(r request) {
	if r.tries == 0 {
		r.wait, r.tries = answerWithin, answerTries
	}
	l.pending = &r
	l.transmit()
}

func (l *Link) transmit() {
	r := l.pending
	r.tries--
	r.due = l.now.Add(r.wait)
	if r.frame != nil {
		l.wire.Send(r.frame)
	}
}

func (l *Link) conclude(a answer) {
	then := l.pending.then
	l.pending = nil
	then(a)
}

// match looks at whether a message answers the pending request.
func (l *Link) match(id ubx.ID, payload []byte) {
	r := l.pending
	if r == nil {
		return
	}
	namesIt := r.frame != nil && bytes.Equal(payload, r.frame[2:4])
	switch {
	case id == ubx.IDAckNak && namesIt:
		l.conclude(answer{refused: true})
	case id == ubx.IDAckAck && namesIt && !r.onlyRefusal && (r.reply == 0 || r.payload != nil):
		l.conclude(answer{payload: r.payload})
	case id == r.reply && len(payload) > len(r.prefix) && bytes.HasPrefix(payload, r.prefix):
		// The acknowledgement that follows a CFG reply must not pass for the next request's.
		if r.payload = bytes.Clone(payload); id>>8 != classCFG {
			l.conclude(answer{payload: r.payload})
		}
	}
}

func (l *Link) expire() {
	switch r := l.pending; {
	case r == nil || l.now < r.due:
	case r.payload == nil && r.tries > 0:
		l.transmit()
	default:
		l.conclude(answer{payload: r.payload, silent: r.payload == nil})
	}
}
