package browser

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"navd/internal/status"
	"navd/internal/web"
)

// markup would show as an element, and ask for a file, if it were ever parsed.
const markup = `<img id=planted src=planted.png onerror=console.error(1)>`

// still is a daemon that has stopped at one moment.
type still struct {
	report  status.Report
	samples []status.Sample
}

func (s still) Report() status.Report { return s.report }

func (s still) History(sinceS float64) status.History {
	newer := slices.DeleteFunc(append([]status.Sample{}, s.samples...), func(p status.Sample) bool { return float64(p.UptimeS) <= sinceS })
	return status.History{UptimeS: s.report.UptimeS, Samples: newer}
}

func serve(t *testing.T, address string, source still) *web.Server {
	t.Helper()
	server, err := web.Listen(address)
	must(t, err)
	t.Cleanup(server.Close)
	go func() { _ = server.Serve(source) }() // a failure shows in the page
	return server
}

func example(t *testing.T) (r status.Report) {
	t.Helper()
	text, err := os.ReadFile("../../status/testdata/example.json")
	must(t, err)
	must(t, json.Unmarshal(text, &r))
	return r
}

// setAll sets every field of type T in a report.
func setAll[T any](v reflect.Value, to T) {
	switch {
	case v.Type() == reflect.TypeFor[T]():
		v.Set(reflect.ValueOf(to))
	case v.Kind() == reflect.Pointer && !v.IsNil():
		setAll(v.Elem(), to)
	case v.Kind() == reflect.Struct:
		for i := range v.NumField() {
			setAll(v.Field(i), to)
		}
	case v.Kind() == reflect.Slice:
		for i := range v.Len() {
			setAll(v.Index(i), to)
		}
	}
}

func TestReports(t *testing.T) {
	shared := newTab(t)
	for _, c := range []struct {
		name string
		test func(*testing.T, *tab)
	}{
		{"faults are told at the top", testFaults},
		{"new records appear", testNewRecords},
		{"unknown is not zero", testUnknown},
		{"every string stays text", testStrings},
		{"the map is to scale across 180°", testMap},
		{"a lost connection shows and mends", testLostConnection},
	} {
		t.Run(c.name, func(t *testing.T) { c.test(t, shared.sibling(t)) })
	}
}

func testFaults(t *testing.T, b *tab) {
	b.open(serve(t, "127.0.0.1:0", still{report: example(t)}).URL(), phone)
	b.checkText("#headline", "Aided", "±2.6 cm", "RTK fixed", "1.2 m/s", "338.7°")
	b.checkText("#verdict", "/dev/pps0 is down", "no space left on device")
	b.checkText("#sensors", "ZED-F9P", "samples clipped: 12", "wrong checksum")
	b.checkText("#systems", "GPS"+"3/4"+"46") // three cells
	if n := eval[int](b, `document.querySelectorAll("#sky .used").length`); n != 6 {
		t.Errorf("%d satellites are drawn as used, want 6", n)
	}
	b.checkText("#headline", "tight coupling")
	b.checkText("#sky .refused", "+24")
	b.checkText("#systems", "rejected", "residual")
	b.checkScreens("faults")
	b.checkConduct()
}

func testNewRecords(t *testing.T, b *tab) {
	r := example(t)
	r.Aids = append(r.Aids, status.Aid{Name: "star tracker", Accepted: 77, Rejected: 3, NIS: 10})
	r.Sensors = append(r.Sensors, status.Sensor{Name: "sextant", State: "fogged", Facts: []status.Fact{}, Counters: []status.Counter{}})
	r.Learned = append(r.Learned, status.Value{Name: "index error", Unit: "′", Values: []status.Number{1.25}, Sigma: 0.5},
		status.Value{Name: "iron", Values: []status.Number{1, 2, 3}, Sigma: status.Unknown(), Sigmas: []status.Number{0.25, 0.75, status.Unknown()}})
	samples := []status.Sample{
		{UptimeS: r.UptimeS - 20, NIS: map[string]status.Number{"star tracker": 1}},
		{UptimeS: r.UptimeS - 10, NIS: map[string]status.Number{"star tracker": 10}},
	}
	b.open(serve(t, "127.0.0.1:0", still{r, samples}).URL(), desktop)
	b.checkText("#aids li:last-child", "star tracker", "77 accepted", "3 rejected")
	b.checkText("#sensors", "sextant", "fogged")
	b.checkText("#learned", "index error", "1.25 ±0.500", "±0.250", "±0.750")
	if !eval[bool](b, `const box = (name) => $("#aids li:last-child " + name).getBBox(), dots = box(".nis");
		dots.width > 0 && dots.height > 0 && Math.abs(dots.y + dots.height - box(".expected").y) < 0.2`) {
		t.Error("the new aid's innovations do not rise from the line at 1")
	}
	b.checkConduct()
}

func testUnknown(t *testing.T, b *tab) {
	r := example(t)
	setAll(reflect.ValueOf(&r), status.Unknown())
	r.UptimeS, r.Fix = 1, nil
	r.Solution.Mode, r.Solution.Fix = "init", "none"
	r.Healthy, r.Problem, r.Waiting = false, "there is no position", "waiting for a fix"
	b.open(serve(t, "127.0.0.1:0", still{report: r}).URL(), phone)
	b.checkText("#verdict", "There is no position", "Waiting for a fix")
	b.checkText("#track", "No position yet")
	for _, part := range []string{"#headline", "#angles", "#horizon", "#compass", "#learned tbody", "#position div", "#aids .head"} {
		if text := b.text(part); !strings.Contains(text, "unknown") || strings.Contains(text, "0") {
			t.Errorf("%s: %s", part, text)
		}
	}
	if leak := regexp.MustCompile(`NaN|null|undefined|Infinity`).FindString(eval[string](b, `$("main").innerHTML`)); leak != "" {
		t.Errorf("the page holds %s", leak)
	}
	b.checkScreens("unknown")
	b.checkConduct()
}

func testStrings(t *testing.T, b *tab) {
	r := example(t)
	setAll(reflect.ValueOf(&r), markup+strings.Repeat("W", 100))
	r.Healthy = false
	b.open(serve(t, "127.0.0.1:0", still{report: r}).URL(), phone)
	for _, part := range []string{"#about", "#headline", "#verdict", "#position", "#systems", "#aids", "#learned", "#sensors", "#outputs", "#events"} {
		b.checkText(part, markup)
	}
	if eval[bool](b, `Boolean($("#planted"))`) {
		t.Error("a string became an element")
	}
	b.checkScreens("strings")
	b.checkConduct()
}

func testMap(t *testing.T, b *tab) {
	const (
		stepDeg = 0.0002
		stepM   = stepDeg * math.Pi / 180 * 6378137 // along the equator
	)
	r := example(t)
	s := &r.Solution
	s.Mode, s.LatDeg, s.LonDeg = "coasting", 0, -180+stepDeg
	s.SN, s.SE, s.CovNEM2 = status.Number(math.Sqrt(5)), status.Number(math.Sqrt(5)), 4 // 3 m to the north-east, 1 m across
	b.open(serve(t, "127.0.0.1:0", still{r, []status.Sample{
		{UptimeS: r.UptimeS - 2, Mode: "aided", LonDeg: 180 - 2*stepDeg},
		{UptimeS: r.UptimeS - 1, Mode: "aided", LonDeg: 180},
	}}).URL(), desktop)

	// Lengths are read as a person would: against the scale bar.
	const pxPerM = `($("#track .ink").getBBox().width / parseFloat($("#track .ink + text").textContent))`
	sigmas95 := math.Sqrt(5.991)
	for script, want := range map[string]float64{
		`$("#track .aided").getTotalLength() / ` + pxPerM:                               2 * stepM,
		`$("#track .coasting").getTotalLength() / ` + pxPerM:                            stepM,
		`$("#track .error").ry.baseVal.value / ` + pxPerM:                               3 * sigmas95,
		`$("#track .error").rx.baseVal.value / ` + pxPerM:                               sigmas95,
		`$("#track .error").transform.baseVal[0].angle`:                                 45,
		`$("#track .vehicle").transform.baseVal[0].angle`:                               float64(s.YawDeg),
		`Math.sign($("#track .coasting").getBBox().x - $("#track .aided").getBBox().x)`: 1,
	} {
		if got := eval[float64](b, script); math.Abs(got-want) > 0.05 {
			t.Errorf("%s = %.3f, want %.3f", script, got, want)
		}
	}
	fitted := eval[float64](b, pxPerM)
	for _, c := range []struct {
		button string
		factor float64
	}{{"#zoom-in", 2}, {"#zoom-fit", 1}, {"#zoom-out", 0.5}} {
		if got := eval[float64](b, fmt.Sprintf("$(%q).click(); %s", c.button, pxPerM)) / fitted; math.Abs(got-c.factor) > 0.01 {
			t.Errorf("%s scales the fitted map by %.2f, want %g", c.button, got, c.factor)
		}
	}
	b.checkConduct()
}

func testLostConnection(t *testing.T, b *tab) {
	r := example(t)
	fix := &status.Point{LatDeg: r.Solution.LatDeg, LonDeg: r.Solution.LonDeg}
	server := serve(t, "127.0.0.1:0", still{r, []status.Sample{{UptimeS: 100, LatDeg: fix.LatDeg, LonDeg: fix.LonDeg, Fix: fix}}})
	b.open(server.URL(), phone)
	b.await(`$("#lost").hidden && $("#track .raw").getAttribute("d")`)

	server.Close()
	b.await(`$("#lost").checkVisibility()`)
	b.checkText("#lost", "No connection", "old")
	b.checkScreens("lost")

	r.UptimeS, r.Version = 200, "another run"
	serve(t, strings.Trim(strings.TrimPrefix(b.url, "http:"), "/"), still{report: r})
	b.awaitText("#about", "another run")
	if !eval[bool](b, `$("#lost").hidden && !$("#track .raw").getAttribute("d")`) {
		t.Error("the warning, or the old run's track, is still shown")
	}
}
