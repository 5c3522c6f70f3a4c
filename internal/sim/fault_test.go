package sim

import (
	"testing"
	"time"
)

func TestIMUClipAndLateChangeOnlyWhatTheyName(t *testing.T) {
	s := Parked(1)
	s.DurationS = 3
	clean, _ := collect(t, s)
	for _, text := range []string{"imu-clip:1:1=5", "imu-late:0:10=0.1"} {
		f, err := ParseFault(text)
		if err != nil {
			t.Fatal(err)
		}
		s.Faults = append(s.Faults, f)
	}
	got, _ := collect(t, s)
	if len(got) != len(clean) || len(got) == 0 {
		t.Fatalf("%d samples, want %d", len(got), len(clean))
	}
	for i, want := range clean {
		if at := want.Time.Sub(s.Start); at >= time.Second && at < 2*time.Second {
			want.AccelMPerS2.Z = -5
		}
		if want.Time = want.Time.Add(100 * time.Millisecond); got[i] != want {
			t.Fatalf("sample %d is %+v, want %+v", i, got[i], want)
		}
	}
}
