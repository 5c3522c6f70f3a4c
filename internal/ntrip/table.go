package ntrip

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"strconv"
	"strings"

	"navd/internal/config"
	"navd/internal/geo"
	"navd/internal/gnss"
)

// maxTableBytes holds some 40,000 mount points.
const maxTableBytes = 8 << 20

// The fields of a source table's STR record.
const (
	fieldMount  = 1
	fieldFormat = 3
	fieldLat    = 9
	fieldLon    = 10
)

var (
	mountForm = regexp.MustCompile(`^[\w.+~()-]{1,100}$`)
	rtcm3Form = regexp.MustCompile(`(?i)^RTCM[ _v]*3`)
)

// unknownMount names the mount points of a source table that are nearest by name and by place.
func (c *Client) unknownMount(table io.Reader, who login) error {
	asked, fix := c.Base.URL.Mount, c.Rover().Fix
	byName, byPlace, fewestEdits, leastM := "", "", math.MaxInt, math.Inf(1)
	lines := bufio.NewScanner(io.LimitReader(table, maxTableBytes))
	for lines.Scan() && !strings.HasPrefix(lines.Text(), "ENDSOURCETABLE") { // what a broken table gave still serves
		fields := strings.Split(lines.Text(), ";")
		if len(fields) <= fieldLon || fields[0] != "STR" {
			continue
		}
		mount := fields[fieldMount]
		if !mountForm.MatchString(mount) || who.showsIn(mount) {
			continue
		}
		if mount == asked {
			return fmt.Errorf("the caster lists the mount point %q, but does not serve it: its base may be off", asked)
		}
		if edits := config.Edits(strings.ToLower(asked), strings.ToLower(mount)); edits < fewestEdits {
			byName, fewestEdits = mount, edits
		}
		if m := distanceM(&fix, fields); m < leastM && rtcm3Form.MatchString(fields[fieldFormat]) {
			byPlace, leastM = mount, m
		}
	}
	text, offer := fmt.Sprintf("the caster has no mount point %q", asked), "the nearest name is"
	if asked == "" {
		text, offer = "base.url names no mount point", "one is"
	}
	if byName != "" {
		text += fmt.Sprintf("; %s %q", offer, byName)
	}
	if byPlace != "" {
		text += fmt.Sprintf("; the nearest base is %q, %.0f km away", byPlace, leastM/1e3)
	}
	return errors.New(text + ": correct base.url")
}

// distanceM is along a sphere, and infinite if either place is unknown.
func distanceM(fix *gnss.Fix, fields []string) float64 {
	lat, errLat := strconv.ParseFloat(fields[fieldLat], 64)
	lon, errLon := strconv.ParseFloat(fields[fieldLon], 64)
	if fix.Quality == gnss.None || errLat != nil || errLon != nil || lat == 0 && lon == 0 {
		return math.Inf(1)
	}
	p, lat := fix.Position, lat*geo.Degree
	cos := math.Sin(lat)*math.Sin(p.LatRad) + math.Cos(lat)*math.Cos(p.LatRad)*math.Cos(lon*geo.Degree-p.LonRad)
	return geo.SemiMajorM * math.Acos(max(-1, min(1, cos)))
}
