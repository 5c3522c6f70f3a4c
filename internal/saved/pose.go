package saved

import (
	"fmt"
	"math"
	"strings"

	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/gnss"
)

const (
	poseFormat = "navd pose"

	maxPositionSigmaM = 2e7 // the far side of the Earth
)

// coordinate is one number of a pose, which needs them all.
type coordinate struct {
	name      string
	low, high float64
	x         *float64
}

func coordinatesOf(p *engine.Pose) []coordinate {
	const turn = 2 * math.Pi
	return []coordinate{
		{"lat_rad", -turn / 4, turn / 4, &p.Position.LatRad},
		{"lon_rad", -turn, turn, &p.Position.LonRad},
		{"h_m", gnss.MinHeightM, gnss.MaxHeightM, &p.Position.HeightM},
		{"roll_rad", -turn, turn, &p.Attitude.RollRad},
		{"pitch_rad", -turn / 4, turn / 4, &p.Attitude.PitchRad},
		{"yaw_rad", -turn, turn, &p.Attitude.YawRad},
		{"position_sigma_m", 0, maxPositionSigmaM, &p.PositionSigmaM},
		{"yaw_sigma_rad", 0, turn, &p.YawSigmaRad},
	}
}

func checkPose(p *engine.Pose) error {
	for _, c := range coordinatesOf(p) {
		if !(*c.x >= c.low && *c.x <= c.high) {
			return fmt.Errorf("%s is absurd: %g, where it must be from %.3g to %.3g", c.name, *c.x, c.low, c.high)
		}
	}
	return nil
}

// ParkedAt returns where the vehicle stands, or nil unless it does so at a pose that can be saved.
func ParkedAt(s *engine.Status) *engine.Pose {
	if !s.Parked || checkPose(&s.Pose) != nil {
		return nil
	}
	return new(s.Pose)
}

func encodePose(p *engine.Pose, rig Rig) []byte {
	text := begin(poseFormat, "Where the IMU stands. navd removes this file when the vehicle moves.", rig)
	for _, c := range coordinatesOf(p) {
		text = fmt.Appendf(text, "%s = %s", c.name, exact(*c.x))
		if strings.HasSuffix(c.name, "_rad") {
			text = fmt.Appendf(text, " # %.6f°", *c.x/geo.Degree)
		}
		text = append(text, '\n')
	}
	return text
}

func decodePose(text []byte, rig Rig) (*engine.Pose, error) {
	values, err := parse[float64](text, poseFormat, rig)
	if err != nil {
		return nil, err
	}
	p := new(engine.Pose)
	for _, c := range coordinatesOf(p) {
		var has bool
		if *c.x, has = values[c.name]; !has {
			return nil, fmt.Errorf("it is damaged: it lacks %s", c.name)
		}
	}
	if err := checkPose(p); err != nil {
		return nil, err
	}
	return p, nil
}
