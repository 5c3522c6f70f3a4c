package status

import (
	"encoding/json"
	"strings"
	"testing"

	"navd/internal/aid"
	"navd/internal/engine"
	"navd/internal/geo"
)

func TestLearnedValuesCarryTheirSigmas(t *testing.T) {
	s := engine.Status{GyroNoise: geo.Splat(1e-4)}
	s.Calibration.GyroBias[2] = aid.Estimate{Value: 2 * geo.Degree, Sigma: 0.5 * geo.Degree}
	s.Calibration.Chassis.AxleM = aid.Estimate{Value: -1.25, Sigma: 0.125}
	r := Report{Learned: LearnedOf(&s, engine.Car)}
	document, err := json.Marshal(r.Learned)
	if err != nil {
		t.Fatal(err)
	}
	for text, parts := range map[string][]string{
		string(document): {
			`{"name":"gyro bias","unit":"°/s","values":[null,null,2],"sigma":null,"sigmas":[null,null,0.5]}`,
			`{"name":"rear axle, ahead","unit":"m","values":[-1.25],"sigma":0.125}]`,
		},
		r.Text(): {"-, -, 2 ± 0.5 °/s", "-1.25 ± 0.12 m"},
		(&Report{Learned: LearnedOf(&s, engine.Rover)}).Text(): {"turning axis, ahead"},
	} {
		for _, want := range parts {
			if !strings.Contains(text, want) || strings.Contains(text, "wheel") {
				t.Errorf("want %q, and no wheel, in:\n%s", want, text)
			}
		}
	}
}

func TestARigWithNoIMUListsOnlyWhatItKnows(t *testing.T) {
	var s engine.Status
	s.Calibration.Wheels.TrackM = aid.Estimate{Value: 0.5, Sigma: 0.01}
	if got := LearnedOf(&s, engine.Rover); len(got) != 1 || got[0].Name != "wheel track" {
		t.Errorf("got %+v, want the track alone", got)
	}
}
