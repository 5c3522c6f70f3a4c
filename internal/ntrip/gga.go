package ntrip

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math"
	"time"

	"navd/internal/geo"
	"navd/internal/gnss"
)

// positionPoll is how often a first position is looked for, as a virtual base sends nothing without it.
const positionPoll = 200 * time.Millisecond

// upload tells the caster the position until ctx ends. A broken line shows in the reading.
func (c *Client) upload(ctx context.Context, line io.Writer) {
	for {
		wait := positionPoll
		if sentence := gga(c.Rover()); sentence != "" {
			if _, err := io.WriteString(line, sentence); err != nil {
				return
			}
			wait = c.Timing.GGA
		}
		select {
		case <-ctx.Done():
			return
		case <-time.After(wait):
		}
	}
}

// gga returns a sentence with its line ending, or "" if there is no position. Casters refuse one
// with empty fields, so an unknown HDOP or count of satellites gets an ordinary value. The height
// is above the ellipsoid, with a geoid separation of zero.
func gga(r Rover) string {
	f := &r.Fix
	if f.Quality == gnss.None {
		return ""
	}
	quality := cmp.Or(map[gnss.Quality]int{gnss.DGNSS: 2, gnss.Fixed: 4, gnss.Float: 5}[f.Quality], 1)
	body := fmt.Sprintf("GPGGA,%s,%s,%s,%d,%02d,1.0,%.1f,M,0.0,M,,", cmp.Or(r.Now, f.Time).UTC().Format("150405.00"),
		angle(f.Position.LatRad, 2, "N", "S"), angle(math.Remainder(f.Position.LonRad, 2*math.Pi), 3, "E", "W"),
		quality, cmp.Or(f.Satellites, 10), f.Position.HeightM)
	var sum byte
	for _, c := range []byte(body) {
		sum ^= c
	}
	return fmt.Sprintf("$%s*%02X\r\n", body, sum)
}

// angle rounds before it splits, so that the minutes never read 60.
func angle(rad float64, degreeDigits int, positive, negative string) string {
	const perMinute = 100000
	steps := int64(math.Round(math.Abs(rad) / geo.Degree * 60 * perMinute))
	if rad < 0 {
		positive = negative
	}
	return fmt.Sprintf("%0*d%02d.%05d,%s", degreeDigits, steps/(60*perMinute), steps/perMinute%60, steps%perMinute, positive)
}
