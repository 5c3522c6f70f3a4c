package accuracy

import (
	"cmp"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"navd/internal/gnss"
	"navd/internal/gnss/rinex"
	"navd/internal/replay"
	"navd/internal/solver"
)

// fewSights is how many satellites remain in a window: one too few for a position of their own.
const fewSights = 3

// thinned returns a copy of a replay's RINEX 3 observations with only the highest satellites in its first outage, which repeats.
func thinned(t *testing.T, opts *replay.Options) string {
	s := solver.New(opts.Solver)
	_, err := rinex.ReadNav(opened(t, opts.Nav[0]), opts.Nav[0], orbitSink{s})
	must(t, err)
	text, err := os.ReadFile(opts.GNSS)
	must(t, err)
	records := strings.Split(strings.TrimSuffix(string(text), "\n"), "\n>") // the header, then each epoch
	window, originS := opts.Outages[0], readSheet(t, opts.IMU).rows[0][0]
	for i, raw := range readEpochs(t, opts.GNSS) {
		event, ok := s.Rover(&raw)
		intoS := raw.Time.SecondsSince(0) - originS - window.Start.Seconds()
		if intoS < 0 || math.Mod(intoS, window.Every.Seconds()) >= window.Length.Seconds() {
			continue
		}
		var sights []gnss.Sight
		if ok {
			sights = slices.Clone(event.View.Sights)
		}
		slices.SortFunc(sights, func(a, b gnss.Sight) int { return cmp.Compare(b.ElevationRad, a.ElevationRad) })
		sights = sights[:min(len(sights), fewSights)]
		lines := strings.Split(records[i+1], "\n")
		kept := slices.DeleteFunc(lines[1:], func(line string) bool {
			return !slices.ContainsFunc(sights, func(s gnss.Sight) bool { return strings.HasPrefix(line, s.Sat.String()) })
		})
		const countAt = 31 // the column of the number of satellites, after the ">"
		lines[0] = fmt.Sprintf("%s%3d", lines[0][:countAt], len(kept))
		records[i+1] = strings.Join(lines[:1+len(kept)], "\n")
	}
	path := filepath.Join(t.TempDir(), "thinned.obs")
	must(t, os.WriteFile(path, []byte(strings.Join(records, "\n>")+"\n"), 0o600))
	return path
}
