package replay

import (
	"strings"
	"testing"
	"time"

	"navd/internal/clock"
)

func TestMissingEphemeridesAreAskedForByGPSDay(t *testing.T) {
	midnight := clock.Time(0).Add((1316*7 + 6) * 24 * time.Hour)
	if err := new(orbits).misfit("rover.obs", midnight); !strings.Contains(err.Error(), "2005-04-02") {
		t.Errorf("got %q, want the file of 2005-04-02", err)
	}
}
