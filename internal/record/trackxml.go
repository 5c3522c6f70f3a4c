package record

import (
	"encoding/xml"
	"fmt"
	"math"
	"strings"

	"navd/internal/clock"
	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/geo/geoid"
)

const (
	mapHeightDecimals = 3
	// maxLinePoints is well under the 65,536 points of a line that Google Earth draws.
	maxLinePoints = 10_000
)

func escaped(text string) string {
	var out strings.Builder
	_ = xml.EscapeText(&out, []byte(text)) // a builder does not fail
	return out.String()
}

// appendLongitude keeps to [-180, 180) after rounding, as GPX demands.
func appendLongitude(dst []byte, lonRad float64) []byte {
	degrees := math.Round(geo.WrapAngle(lonRad)/geo.Degree*pow10[latLonDecimals]) / pow10[latLonDecimals]
	if degrees >= 180 {
		degrees -= 360
	}
	return appendFixed(dst, degrees, latLonDecimals)
}

// gpx is GPX 1.1, with a segment for each stretch that has positions.
type gpx struct{}

func (gpx) begin(dst []byte, name string, _ *engine.Solution) []byte {
	return fmt.Appendf(dst, `%s<gpx version="1.1" creator="navd" xmlns="http://www.topografix.com/GPX/1/1">`+"\n<trk><name>%s</name>\n<trkseg>\n", xml.Header, escaped(name))
}

func (gpx) point(dst []byte, s *engine.Solution, afterGap bool) []byte {
	if afterGap {
		dst = append(dst, "</trkseg>\n<trkseg>\n"...)
	}
	dst = appendFixed(append(dst, `<trkpt lat="`...), s.Position.LatRad/geo.Degree, latLonDecimals)
	dst = append(appendLongitude(append(dst, `" lon="`...), s.Position.LonRad), `">`...)
	hasHeight, geoidM := s.Known.Has(engine.KnownHeight), geoid.SeparationM(s.Position.LatRad, s.Position.LonRad)
	if hasHeight {
		dst = append(appendFixed(append(dst, "<ele>"...), s.Position.HeightM-geoidM, mapHeightDecimals), "</ele>"...)
	}
	if s.Time >= firstDated {
		dst = append(appendUTC(append(dst, "<time>"...), s.Time), "</time>"...)
	}
	if hasHeight {
		dst = append(appendFixed(append(dst, "<geoidheight>"...), geoidM, mapHeightDecimals), "</geoidheight>"...)
	}
	return append(dst, "</trkpt>\n"...)
}

func (gpx) end(dst []byte) []byte { return append(dst, "</trkseg>\n</trk>\n</gpx>\n"...) }

// kml is KML 2.2. A line's span of time stands before its points, so each is held until it ends.
type kml struct {
	coordinates []byte
	points      int
	lastStart   int // of the last point in coordinates
	from, to    clock.Time
	hasHeight   bool
}

func (*kml) begin(dst []byte, name string, _ *engine.Solution) []byte {
	return fmt.Appendf(dst, `%s<kml xmlns="http://www.opengis.net/kml/2.2">`+"\n<Document><name>%s</name>\n"+
		`<Style id="track"><LineStyle><color>ff0080ff</color><width>3</width></LineStyle></Style>`+"\n", xml.Header, escaped(name))
}

func (k *kml) point(dst []byte, s *engine.Solution, afterGap bool) []byte {
	switch hasHeight := s.Known.Has(engine.KnownHeight); {
	case k.points == 0 || afterGap || hasHeight != k.hasHeight:
		dst = k.line(dst)
		k.coordinates, k.points, k.from, k.hasHeight = k.coordinates[:0], 0, s.Time, hasHeight
	case k.points == maxLinePoints: // the next line starts where this one ends
		dst = k.line(dst)
		k.coordinates, k.points, k.from = append(k.coordinates[:0], k.coordinates[k.lastStart:]...), 1, k.to
	}
	k.points, k.lastStart, k.to = k.points+1, len(k.coordinates), s.Time
	text := appendFixed(append(appendLongitude(k.coordinates, s.Position.LonRad), ','), s.Position.LatRad/geo.Degree, latLonDecimals)
	if k.hasHeight {
		text = appendFixed(append(text, ','), s.Position.HeightM-geoid.SeparationM(s.Position.LatRad, s.Position.LonRad), mapHeightDecimals)
	}
	text = append(text, '\n')
	k.coordinates = text
	return dst
}

func (k *kml) line(dst []byte) []byte {
	if k.points == 0 {
		return dst
	}
	dst = append(dst, "<Placemark>"...)
	if k.from >= firstDated {
		dst = fmt.Appendf(dst, "<TimeSpan><begin>%s</begin><end>%s</end></TimeSpan>", appendUTC(nil, k.from), appendUTC(nil, k.to))
	}
	shape, altitude := "LineString", "clampToGround"
	if k.points == 1 {
		shape = "Point"
	}
	if k.hasHeight {
		altitude = "absolute"
	}
	return fmt.Appendf(dst, "<styleUrl>#track</styleUrl>\n<%s><altitudeMode>%s</altitudeMode><coordinates>\n%s</coordinates></%[1]s></Placemark>\n", shape, altitude, k.coordinates)
}

func (k *kml) end(dst []byte) []byte { return append(k.line(dst), "</Document>\n</kml>\n"...) }
