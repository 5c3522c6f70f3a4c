package daemon

import (
	"fmt"
	"testing"
	"time"

	"navd/internal/aid"
	"navd/internal/gnss"
	"navd/internal/gnss/nmea"
)

func TestTheSkyShowsTheNewestJudgementOfEachSatellite(t *testing.T) {
	e11, j2 := gnss.Sat{System: gnss.Galileo, PRN: 11}, gnss.Sat{System: gnss.QZSS, PRN: 2}
	s := moment{at: booted, Status: Status{Sources: []SourceStatus{{
		SkyAt: booted, Sky: []nmea.Satellite{{System: nmea.GLONASS, ID: 70, Used: true}, {System: nmea.Galileo, ID: 311}},
		SightsAt: booted, SightsTime: gpsNow, Sights: []gnss.Sight{{Sat: e11, ResidualM: 1}, {Sat: j2, ResidualM: 2, Excluded: true}},
	}}}}
	s.Filter.Satellites = aid.Verdicts{Time: gpsNow, N: 1, Of: [gnss.MaxSights]aid.Verdict{{Sat: e11, ResidualM: 30}}}
	want := func(want string) {
		t.Helper()
		got := coupling(&s)
		for _, sat := range satellites(&s) {
			got += fmt.Sprintf("; %s %d %v %v %v", sat.System, sat.ID, sat.Used, sat.Rejected, float64(sat.ResidualM))
		}
		if got != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
	want("tight; GLONASS 70 false false NaN; Galileo 11 false true 30; QZSS 2 false true 2")
	s.Filter.Satellites.Time = gpsNow.Add(-time.Minute)
	want("tight; GLONASS 70 false false NaN; Galileo 11 true false 1; QZSS 2 false true 2")
	s.Sources[0].LastFixAt = booted + 1
	want("loose; GLONASS 70 true false NaN; Galileo 311 false false NaN")
}
