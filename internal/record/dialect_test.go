package record

import (
	"errors"
	"io"
	"slices"
	"strings"
	"testing"

	"navd/internal/engine"
)

const cleanFixes = "t,lat,lon,h,fix\n1000.5,40.125,-105.25,1580.048,fixed\n1001.5,40.375,-105.75,1581.125,float\n"

// savedFixes returns cleanFixes as other programs write it.
func savedFixes() map[string]string {
	swap := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(cleanFixes) }
	quote := func(s string) string {
		return `"` + strings.TrimSuffix(strings.NewReplacer(";", `","`, "\n", "\"\n\"").Replace(s), `"`)
	}
	german := swap(",", ";", ".", ",")
	return map[string]string{
		"UTF-16":              strings.Join(strings.Split(german, ""), "\x00") + "\x00",
		"code page":           "Me\xdffahrt, 5 \xb0C\n" + cleanFixes,
		"CR":                  swap("\n", "\r"),
		"DOS":                 swap("\n", "\r\n") + "\x1a",
		"semicolons":          swap(",", ";"),
		"decimal commas":      "sep=;\n" + german,
		"quoted commas":       quote(german),
		"tabs":                swap(",", "\t", ".", ","),
		"spaces":              swap(",", "   ", "\n", " \n  "),
		"spaces, commas":      swap(",", " ", ".", ","),
		"bars":                swap(",", " | "),
		"capitals":            strings.ToUpper(cleanFixes),
		"thousands":           strings.Replace(german, "1580,", "1.580,", 1),
		"typography":          strings.NewReplacer("1580,", "1\u00a0580,", "-", "\u2212").Replace(german),
		"titles":              "Drive 7; 3\" mast\n\"open\nrate,5\nlever arm,1,2,3\n2026-05-01\n" + cleanFixes,
		"comments":            "# t,lon,lat,h,fix\n" + swap("fixed\n", "fixed\n#1001,0,0,0,none\n% pause\n"),
		"header as a comment": "# made with NumPy\n# " + swap("t,lat,lon,h,", "t lat lon h "),
		"prose like a header": "columns are t lat lon h\n" + cleanFixes,
		"empty rows":          ";;;;\n" + strings.ReplaceAll(german, "\n", ";\n;;;;;\n\n"),
		"notes":               swap("t,lat", "note,t,lat", "1000.5", "\"a\n\"\"b\"\"\nc\",1000.5", "1001.5", "#2,1001.5"),
		"ignored dates":       strings.NewReplacer("fix\n", "fix;day\n", "fixed", "fixed;1.05", "float", "float;2.05").Replace(german),
	}
}

func readTrackRows(text string) (rows []engine.Solution, warnings []string, err error) {
	r, err := NewTrackReader(strings.NewReader(text), "in.csv")
	for err == nil {
		var row *engine.Solution
		if row, err = r.Next(); err == nil {
			rows = append(rows, *row)
		}
	}
	if errors.Is(err, io.EOF) {
		return rows, r.Warnings(), nil
	}
	return rows, nil, err
}

func TestSavedFilesReadAsTheCleanOne(t *testing.T) {
	want, _, _ := readAll(Fix, cleanFixes)
	wantTrack, _, _ := readTrackRows(cleanFixes)
	if len(want) != 2 || len(wantTrack) != 2 || want[0].Event.Fix.Position.HeightM != 1580.048 {
		t.Fatal(want, wantTrack)
	}
	for name, text := range savedFixes() {
		rows, warnings, err := readAll(Fix, text)
		if err != nil || len(warnings) > 0 || !slices.EqualFunc(rows, want, func(a, b Row) bool { return a.Event == b.Event }) {
			t.Errorf("%s: got %+v, %v, %v", name, rows, warnings, err)
		}
		if track, warnings, err := readTrackRows(text); err != nil || len(warnings) > 0 || !slices.Equal(track, wantTrack) {
			t.Errorf("%s as a track: got %+v, %v, %v", name, track, warnings, err)
		}
	}
}

func TestDialectErrorsNameTheTrueLine(t *testing.T) {
	for text, want := range map[string]string{
		"Title\r\r# x\rt;lat;lon;h\r;;;\r1;2;x;4\r":           `in.csv:6: column lon: "x"`,
		"Title\nt;lat;lon\n1;2;3\n":                           "in.csv:2: missing column h:",
		"A long title\nt lat lon\n1 2 3\n":                    "in.csv:2: missing column h:",
		"t lat lon h\nx 2 3 4\n":                              `in.csv:2: column t: "x"`,
		"t,lat,lon,h,n\n1,2,3,4,\"a\nb\"\n2,x,3,4,\n":         `in.csv:4: column lat: "x"`,
		"t,lat,lon,h\n#N/A,2,3,4\n":                           `in.csv:2: column t: "#N/A"`,
		"t;lat;lon;h\n1,5;2;3;1.580\n":                        `in.csv:2: "1.580" on line 2 may be 1.580 or 1580:`,
		"t\tlat\tlon\th\n1\t2\t3\t1,580\n2.5\t2\t3\t4\n":      `in.csv:3: "1,580" on line 2 may be 1.580 or 1580:`,
		"t,lat,lon,h\n1,2,3,\"-1,580\"\n":                     `in.csv:2: "-1,580" on line 2 may be -1.580 or -1580:`,
		"t,lat,lon,h\n1,2,3,4,5\n":                            "in.csv:2: the header has 4 columns, but this line has 5: if a comma",
		strings.Repeat("title\n", maxTitleLines) + "x\nt,lat": "in.csv:1001: missing column t,",
	} {
		if _, _, err := readAll(Fix, text); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%.60q: got %v, want %s", text, err, want)
		}
	}
}

func TestCutReferenceLosesItsLastLine(t *testing.T) {
	rows, warnings, err := readTrackRows("t;lat;lon\n1;40,25;105,25\n2;40,25;10")
	if err != nil || len(rows) != 1 || len(warnings) != 1 || !strings.HasPrefix(warnings[0], "in.csv:3: dropped") {
		t.Errorf("got %+v, %v, %v", rows, warnings, err)
	}
}

// stalled is a pipe whose writer has sent all that it has for now.
type stalled struct{ t *testing.T }

func (s stalled) Read([]byte) (int, error) {
	s.t.Error("the reader waits for more than the row")
	return 0, io.EOF
}

func TestSavedFilesStream(t *testing.T) {
	for name, text := range savedFixes() {
		t.Run(name, func(t *testing.T) {
			r, err := NewCSVReader(io.MultiReader(strings.NewReader(text), stalled{t}), "in.csv", Fix)
			for i := 0; i < 2 && err == nil; i++ {
				_, err = r.Next()
			}
			if err != nil {
				t.Error(err)
			}
		})
	}
}

func TestHeaderlessTableFindsItsSeparator(t *testing.T) {
	for _, text := range []string{"1.5,2,3", "1,5;2;3", "1,5\t2\t3", " 1,5  2 3", "sep=;\n1.5;2;3", "1.5, 2, 3"} {
		rows := newTable(strings.NewReader(text))
		if err := rows.next(); err != nil || len(rows.cells) != 3 || string(rows.cells[0]) != "1.5" {
			t.Errorf("%q: got %q, %v", text, rows.cells, err)
		}
	}
}

func TestJSONInAnyLetterCase(t *testing.T) {
	m, err := new(JSONParser).Parse([]byte(`{"Type":"FIX","t":5,"T":25,"LAT":0,"Lon":0,"H":7}`))
	if err != nil || m.Time != 5e9 || m.Event.Fix.Position.HeightM != 7 {
		t.Errorf("got %+v, %v", m, err)
	}
}
