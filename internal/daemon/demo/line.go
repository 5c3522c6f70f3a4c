package demo

import (
	"fmt"
	"math"
	"strings"
	"time"

	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/sim"
)

const columns = "%6s  %-8s  %-6s  %11s  %11s  %9s  %7s  %8s  %8s  %s"

var header = fmt.Sprintf(columns+"\n",
	"time", "mode", "fix", "latitude", "longitude", "speed", "heading", "sigma", "error", "waiting for")

// line describes a solution. Sigma is the horizontal error that it states, and error the true one.
func line(since time.Duration, s *engine.Solution, truth sim.Truth) string {
	value := func(needs engine.Known, format string, x float64) string {
		if !s.Known.Has(needs) {
			return "-"
		}
		return fmt.Sprintf(format, x)
	}
	miss := truth.Position.ECEFToNED().Apply(s.Position.ECEF().Sub(truth.PosECEF))
	text := fmt.Sprintf(columns,
		fmt.Sprintf("%.0f s", since.Seconds()), s.Mode, s.Fix,
		value(engine.KnownHorizontal, "%.7f", s.Position.LatRad/geo.Degree),
		value(engine.KnownHorizontal, "%.7f", s.Position.LonRad/geo.Degree),
		value(engine.KnownVelocity, "%.2f m/s", math.Hypot(s.Velocity.N, s.Velocity.E)),
		value(engine.KnownYaw, "%.1f°", math.Mod(s.Attitude.YawRad/geo.Degree+360, 360)),
		value(engine.KnownHorizontal, "%.2f m", math.Hypot(s.PositionSigma.N, s.PositionSigma.E)),
		value(engine.KnownHorizontal, "%.2f m", math.Hypot(miss.X, miss.Y)),
		s.Waiting)
	return strings.TrimRight(text, " ") + "\n"
}
