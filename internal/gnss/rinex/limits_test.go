package rinex

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"

	"navd/internal/gnss"
)

func zipped(tb testing.TB, text string) []byte {
	tb.Helper()
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	if _, err := io.WriteString(w, text); errors.Join(err, w.Close()) != nil {
		tb.Fatal("cannot zip")
	}
	return b.Bytes()
}

func TestGzipThatSwellsIsRefusedEarly(t *testing.T) {
	// Members may follow one another, so this holds a gigabyte.
	packed := bytes.Repeat(zipped(t, strings.Repeat("\n", 1<<20)), 1<<10)
	r, err := Unzip(bytes.NewReader(packed), "x.gz")
	if err != nil {
		t.Fatal(err)
	}
	if n, err := io.Copy(io.Discard, r); !errors.Is(err, errSwells) || n > 2*freeUnzippedBytes {
		t.Errorf("%v after %d bytes", err, n)
	}
}

func TestGzipOfASensorAtPerfectRestIsRead(t *testing.T) {
	var rows strings.Builder
	for i := range 10000 {
		fmt.Fprintf(&rows, "%.3f%s\n", 1.4e9+float64(i)/200, strings.Repeat(",0.000000000", 10))
	}
	packed := bytes.Repeat(zipped(t, rows.String()), 3*freeUnzippedBytes/rows.Len())
	r, err := Unzip(bytes.NewReader(packed), "x.gz")
	if err == nil {
		_, err = io.Copy(io.Discard, r)
	}
	if err != nil {
		t.Error(err)
	}
}

func TestObservationsBeyondALimit(t *testing.T) {
	scales, crowd := []string{opening3}, []string{opening3, types3, end, "> 2021 09 22 06 30  0.0000000  0600"}
	for i := range maxScales + 1 {
		scales = append(scales, fmt.Sprintf("G   10   1 %d|SYS / SCALE FACTOR", i))
	}
	for range 600 {
		crowd = append(crowd, g05)
	}
	for want, text := range map[string]string{
		"line 2: the line is longer than": file(opening3, strings.Repeat("x", maxLineBytes)),
		"there is no END OF HEADER":       file(opening3) + strings.Repeat("\n", maxHeaderLines) + file(types3, end),
		"scale factors":                   file(scales...),
	} {
		if _, _, err := readObs(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	epochs, warnings, err := readObs(file(crowd...))
	if err != nil || len(epochs[0].Observations) != gnss.MaxObservations || !strings.Contains(warnings, "(88 in all)") {
		t.Errorf("600 signals: %v, %q", err, warnings)
	}
}
