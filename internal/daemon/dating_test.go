package daemon

import (
	"testing"
	"time"

	"navd/internal/clock"
	"navd/internal/gnss"
	"navd/internal/gnss/receiver"
)

func TestTimeWithoutADateIsNotGPSTime(t *testing.T) {
	var d dater
	var feed Feed
	for i := range 40 {
		made := clock.Mono(100 * time.Second).Add(time.Duration(i) * 200 * time.Millisecond)
		e := receiver.Epoch{Dating: receiver.DateUnknown, Arrival: made.Add(time.Duration(i%4) * 20 * time.Millisecond)}
		e.Fix = gnss.Fix{Time: clock.Time(made).Add(time.Duration(1+i/20) * time.Hour), Quality: gnss.Single} // it steps once
		in := Input{Basis: BasisReceiver, Arrival: e.Arrival, Made: e.Arrival}
		if d.place(&in, &e, &feed); in.Basis != BasisArrival || in.Made.Sub(made).Abs() > 2*time.Millisecond {
			t.Errorf("epoch %d has basis %d, and is %v off", i, in.Basis, in.Made.Sub(made))
		}
	}
	in := Input{Basis: BasisReceiver}
	if d.place(&in, &receiver.Epoch{Dating: receiver.DateMended}, &feed); in.Basis != BasisReceiver {
		t.Errorf("a mended date has basis %d", in.Basis)
	}
}

func TestOnlyALastingLackOfDateIsTold(t *testing.T) {
	for second, want := range map[receiver.Dating]int{receiver.Dated: 0, receiver.DateUnknown: 1} {
		var d dater
		var feed Feed
		for _, dating := range []receiver.Dating{receiver.DateUnknown, second, second} {
			d.place(&Input{}, &receiver.Epoch{Dating: dating, Fix: gnss.Fix{Quality: gnss.Single}}, &feed)
		}
		if notes := feed.snapshot().Notes; len(notes) != want {
			t.Errorf("then %v: notes %v, want %d", second, notes, want)
		}
	}
}
