package replay

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"navd/internal/record"
)

func TestSniffSeesThroughEncodingsAndTitles(t *testing.T) {
	wide := func(s string) string { return "\xff\xfe" + strings.Join(strings.Split(s, ""), "\x00") + "\x00" }
	const sentence = "$GPGGA,120000.00,,,,,0,00,,,,,,*4B\r\n"
	for text, want := range map[string]format{
		wide("Drive\r\nT;Lat;Lon;H\r\n1,5;2;3;4\r\n"): formatCSV,
		wide("t,lat\r\n"):                     formatCSV,
		"# from $GPGGA, by hand\nt lat lon h": formatCSV,
		wide(sentence):                        formatCapture,
		"\xff\xfe\xb5b\x01\x07\x00\x00":       formatCapture,
	} {
		path := filepath.Join(t.TempDir(), "gnss")
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		file, err := openInput(t.Context(), path)
		if err != nil {
			t.Fatal(err)
		}
		in, _, got, err := sniff(file, record.Files{})
		if err != nil || got != want {
			t.Fatalf("%q: got format %d, %v, want %d", text, got, err, want)
		}
		if all, err := io.ReadAll(in); err != nil || string(all) != text && wide(strings.ReplaceAll(string(all), "\n", "\r\n")) != text {
			t.Errorf("%q is then read as %q, %v", text, all, err)
		}
		file.close()
	}
}
