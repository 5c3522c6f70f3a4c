package doctor

import (
	"fmt"
	"strings"
	"testing"

	"navd/internal/daemon"
	"navd/internal/engine"
	"navd/internal/sensor"
)

func TestReadingsAreJudgedByTheSettings(t *testing.T) {
	for want, beacons := range map[string][]sensor.Beacon{"of no use without lbl.transponders": nil, "rejected: [9]": {{ID: 1}}} {
		cfg := engine.Config{Sensors: sensor.Rig{LBL: sensor.LBLRig{Transponders: beacons}}}
		rows, f := rowSurvey{rig: &cfg.Sensors}, findings{}
		rows.take([]byte(`{"type":"depth","depth":3}`+"\n"+strings.Repeat(`{"type":"lbl","transponder":9,"travel_time":1}`+"\n", 2)), 0)
		rows.judgeReadings(daemon.UnusableReadings(&cfg), &f)
		if f[0].check != "depth rows" || f[0].verdict != pass || !strings.Contains(fmt.Sprint(f), want) {
			t.Errorf("%v, want %s", f, want)
		}
	}
}
