package rinex

import (
	"slices"
	"strings"

	"navd/internal/geo"
	"navd/internal/gnss"
)

const (
	// everySystem stands for a system's letter in RINEX 2, whose one list of types serves all.
	everySystem = '*'

	// minStationM is less than the Earth's least radius. A position within it stands for none.
	minStationM = 6e6
)

// obsHeader is what header records say. They may come again in the body.
type obsHeader struct {
	opening
	timeSystem       string
	markerECEF       geo.Vec3
	antennaNED       geo.NED // from the marker
	halfWave         [2]bool // RINEX 2: a squaring receiver's L1 and L2
	types            map[byte][]string
	counts           map[byte]int       // of types, as announced
	scales           map[string]float64 // by a system's letter, alone or with a type
	listing, scaling byte               // the systems that a continuation line goes on with
	scale            float64
	layouts          map[byte]*layout // made when first needed
}

// layout says what the fields of one system's records are.
type layout struct {
	columns []column
	signals []gnss.Signal
}

type column struct {
	kind   byte // C, L, D or S; zero for what is no measurement
	signal int  // in layout.signals
	scale  float64
}

func (h *obsHeader) take(l *lines) {
	switch l.label() {
	case "APPROX POSITION XYZ":
		h.markerECEF = geo.Vec3{X: l.float(0, 14), Y: l.float(14, 14), Z: l.float(28, 14)}
	case "ANTENNA: DELTA H/E/N":
		h.antennaNED = geo.NED{D: -l.float(0, 14), E: l.float(14, 14), N: l.float(28, 14)}
	case "TIME OF FIRST OBS":
		if name := l.field(48, 3); slices.Contains([]string{"GPS", "GAL", "QZS", "IRN", "BDT", "BDS", "GLO", "UTC"}, name) {
			h.timeSystem = name
		} else if name != "" {
			l.bad(name, "a time system such as GPS")
		}
	case "WAVELENGTH FACT L1/2":
		if l.whole(12, 6) == 0 { // else it is for some satellites, which have their flags too
			h.halfWave = [2]bool{l.whole(0, 6) == 2, l.whole(6, 6) == 2}
		}
	case "# / TYPES OF OBSERV":
		h.takeTypes(l, everySystem, l.field(0, 6), 2)
	case "SYS / # / OBS TYPES":
		h.takeTypes(l, l.char(0), l.field(1, 5), 3)
	case "SYS / SCALE FACTOR":
		h.takeScale(l, l.char(0), l.field(1, 5), l.field(10, 50))
	case "OBS SCALE FACTOR":
		h.takeScale(l, everySystem, l.field(0, 6), l.field(12, 48))
	}
}

func (h *obsHeader) takeTypes(l *lines, system byte, count string, nameBytes int) {
	const maxTypes = 999
	if count != "" {
		h.listing, h.types[system], h.counts[system] = system, nil, min(l.parseWhole(count), maxTypes)
	}
	for name := range strings.FieldsSeq(l.field(6, 54)) {
		if len(name) < 2 || len(name) > nameBytes {
			l.bad(name, "a type of observation")
		}
		h.types[h.listing] = append(h.types[h.listing], name)
	}
	if len(h.types[h.listing]) > h.counts[h.listing] {
		l.fail("there are more types of observation than the %d announced: mend the count", h.counts[h.listing])
	}
	clear(h.layouts)
}

// maxScales is many times the types of all systems. Events may add factors without end.
const maxScales = 4096

func (h *obsHeader) takeScale(l *lines, system byte, factor, types string) {
	if factor != "" {
		if h.scaling, h.scale = system, float64(l.parseWhole(factor)); h.scale == 0 {
			l.bad(factor, "a scale factor")
		}
	}
	if types == "" {
		h.scales[string(h.scaling)] = h.scale
	}
	for name := range strings.FieldsSeq(types) {
		h.scales[string(h.scaling)+name] = h.scale
	}
	if len(h.scales) > maxScales {
		l.fail("there are over %d scale factors: convert the recording again", maxScales)
	}
	clear(h.layouts)
}

// stationECEF returns where the antenna is, or zero.
func (h *obsHeader) stationECEF() geo.Vec3 {
	if h.markerECEF.Norm() < minStationM {
		return geo.Vec3{}
	}
	_, ecefToNED := geo.Locate(h.markerECEF)
	return h.markerECEF.Add(ecefToNED.ApplyT(h.antennaNED.Vec()))
}

func (h *obsHeader) layoutOf(l *lines, letter byte) *layout {
	if known := h.layouts[letter]; known != nil {
		return known
	}
	list := letter
	if h.version < 300 {
		list = everySystem
	}
	types, made := h.types[list], &layout{}
	if len(types) == 0 || len(types) != h.counts[list] {
		l.fail("the header has no whole list of the types of observation for %s: mend it, or convert the recording again", systemNames[letter])
	}
	for _, name := range types {
		c := column{scale: 1}
		for _, key := range []string{string(list), string(list) + name} {
			if scale, ok := h.scales[key]; ok {
				c.scale = scale
			}
		}
		if kind, signal := h.meaning(letter, name, types); strings.IndexByte("CLDS", kind) >= 0 {
			if !slices.Contains(made.signals, signal) {
				made.signals = append(made.signals, signal)
			}
			c.kind, c.signal = kind, slices.Index(made.signals, signal)
		}
		made.columns = append(made.columns, c)
	}
	h.layouts[letter] = made
	return made
}

// meaning returns what a type of observation is in the terms of RINEX 3.04.
func (h *obsHeader) meaning(letter byte, name string, types []string) (kind byte, s gnss.Signal) {
	kind, s = name[0], gnss.Signal{Band: name[1], Mode: 'X'}
	has := func(name string) bool { return slices.Contains(types, name) }
	switch {
	case len(name) == 3:
		s.Mode = name[2]
	// RINEX 2 names no mode, and one phase serves both codes of a band.
	case letter == 'C':
		s.Mode = 'I'
	case letter == 'E':
	case kind == 'P', letter == 'G' && kind != 'C' && (s.Band == '1' && !has("C1") || s.Band == '2' && has("P2")):
		s.Mode = 'W'
	case s.Band == '1':
		s.Mode = 'C'
	}
	if kind == 'P' {
		kind = 'C'
	}
	// B1I was band 1 in RINEX 3.02. Since 3.04 that is B1C, which has no modes I and Q.
	if letter == 'C' && s.Band == '1' && (s.Mode == 'I' || s.Mode == 'Q' || s.Mode == 'X' && h.version < 304) {
		s.Band = '2'
	}
	return kind, s
}
