package nmea

import (
	"strings"
	"testing"
	"time"

	"navd/internal/geo"
)

func FuzzSentences(f *testing.F) {
	f.Add("GNGGA,120000.00,4000.5,N,10500.25,W,4,12,0.8,1600.0,M,-20.0,M,1.0,0\nGNGST,120000.00,1,1,1,0,0.1,0.2,0.3")
	f.Add("GNRMC,235960.00,A,4000.5,S,10500.25,E,3.5,90.0,311216,,,D\nGNVTG,90.0,T,,M,3.5,N,6.5,K,A\nGNZDA,235960.00,31,12,2016,,")
	f.Add("GPGSV,1,1,02,05,40,083,46,12,17,308,41,1\nGNGSA,A,3,05,12,,,,,,,,,,,2.5,1.3,2.1,1\nGPHDT,274.07,T\nGNTHS,1.5,A")
	f.Add("GNGNS,120000.00,4000.5,N,10500.25,W,RRN,12,0.8,1600.0,-20.0,,\nGNGLL,4000.5,N,10500.25,W,120000.00,A,A")
	f.Fuzz(func(t *testing.T, bodies string) {
		var c Cycle
		c.Begin(12 * time.Hour)
		for body := range strings.SplitSeq(bodies, "\n") {
			var s Sentence
			if !s.Parse([]byte("$" + body + "*00")) {
				continue
			}
			yaw, hasYaw := s.YawRad()
			if s.HasTime && (s.TimeOfDay < 0 || s.TimeOfDay > 24*time.Hour+time.Second) || hasYaw && !(yaw >= 0 && yaw <= 360.001*geo.Degree) {
				t.Errorf("%q reads as %+v", body, s)
			}
			c.Take(&s)
		}
		if fix := c.Fix(); !geo.Finite(fix.Position.ECEF().Norm() + fix.Velocity.Vec().Norm() + fix.PositionSigma.Vec().Norm()) {
			t.Errorf("yielded %+v", fix)
		}
	})
}
