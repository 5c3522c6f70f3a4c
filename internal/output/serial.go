package output

import (
	"errors"
	"fmt"
	"time"
)

// reopenInterval is how soon a port that has been plugged in is found.
const reopenInterval = 500 * time.Millisecond

var errUnplugged = errors.New("the port was lost: navd tries it again")

// serialLine sends the stream to a serial port, whenever that is there.
type serialLine struct {
	*audience
	path    string
	baud    int
	watcher watcher
}

func openSerial(path string, baud int, device *audience) *serialLine {
	s := &serialLine{audience: device, path: path, baud: baud}
	s.reopen()
	s.watcher = watch(reopenInterval, s.reopen)
	return s
}

func (s *serialLine) reopen() {
	if !s.isEmpty() {
		return
	}
	device, err := openUART(s.path, s.baud)
	if err != nil {
		s.explain(fmt.Errorf("%w: check the cable, the path, and that navd's user may open it", err))
		return
	}
	s.admit(device)
	s.explain(errUnplugged)
}

func (s *serialLine) close() {
	s.watcher.stop()
	s.audience.close()
}
