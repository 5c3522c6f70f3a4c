package gravimetry

import (
	"bufio"
	"fmt"
	"io"
	"strings"

	"navd/internal/geo"
)

// WriteCSV writes a row for each point. The resolution is empty if nothing is resolved.
func (r *Result) WriteCSV(w io.Writer) error {
	resolution, datum := "", "tied"
	if r.ResolutionKm > 0 {
		resolution = fmt.Sprintf("%.1f", r.ResolutionKm)
	}
	if r.Relative {
		datum = "relative"
	}
	out := bufio.NewWriter(w) // it keeps an error for Flush
	_, _ = out.WriteString("t,lat,lon,h,distance_km,dg,dg_n,dg_e,sdg,sdg_n,sdg_e,resolution_km,datum\n")
	for _, p := range r.Points {
		g, s := p.MGal, p.SigmaMGal
		_, _ = fmt.Fprintf(out, "%s,%.8f,%.8f,%.3f,%.4f,%.3f,%.3f,%.3f,%.3f,%.3f,%.3f,%s,%s\n", p.Time.Append(nil),
			p.Place.LatRad/geo.Degree, p.Place.LonRad/geo.Degree, p.Place.HeightM, p.DistanceM/1e3, g.D, g.N, g.E, s.D, s.N, s.E, resolution, datum)
	}
	return out.Flush()
}

// Summary gives the findings in a few lines.
func (r *Result) Summary() string {
	var b strings.Builder
	fmt.Fprintf(&b, "track        %.1f km\nnoise        %.0f mGal/√Hz in the accelerometers\nuncertainty  %s\nresolution   %s\n",
		r.DistanceKm, r.NoiseMGalPerRootHz, r.uncertainty(), r.resolution())
	if len(r.Crossings) == 0 {
		return b.String() + "crossings    none, so nothing checks the uncertainty\n"
	}
	fmt.Fprintf(&b, "crossings    %d, differing by %.1f mGal RMS\n", len(r.Crossings), r.CrossingRMSMGal)
	return b.String()
}

func (r *Result) uncertainty() string {
	if r.Relative {
		return fmt.Sprintf("%.1f mGal, relative to the start", r.SigmaMGal)
	}
	return fmt.Sprintf("%.1f mGal", r.SigmaMGal)
}

func (r *Result) resolution() string {
	if r.ResolutionKm == 0 {
		return "none: no wavelength keeps half its amplitude"
	}
	return fmt.Sprintf("%.1f km (full wavelength at half amplitude)", r.ResolutionKm)
}
