// Package readers shows tests what independent programs make of navd's output.
package readers

import (
	"bytes"
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"testing"

	"navd/internal/testenv"
)

// Packet is a MAVLink packet. Fields has the definition's names, and a list even for one value.
type Packet struct {
	Name, Protocol            string
	Seq, SysID, CompID, Bytes int
	Fields                    map[string][]*float64
}

// Values returns a field's values.
func (p Packet) Values(field string) (values []float64) {
	for _, x := range p.Fields[field] {
		if x == nil { // JSON has no NaN
			x = new(math.NaN())
		}
		values = append(values, *x)
	}
	return values
}

// MAVLink returns the packets that node-mavlink reads in stream, which must hold nothing else.
func MAVLink(tb testing.TB, stream []byte) (packets []Packet) {
	tb.Helper()
	file := filepath.Join(tb.TempDir(), "stream")
	check(tb, os.WriteFile(file, stream, 0o600))
	script := filepath.Join(testenv.Root(tb), "internal", "testenv", "readers", "mavlink.cjs")
	read := 0
	for line := range bytes.Lines(testenv.Node(tb, script, file)) {
		var p Packet
		check(tb, json.Unmarshal(line, &p))
		packets, read = append(packets, p), read+p.Bytes
	}
	if read != len(stream) {
		tb.Fatalf("node-mavlink read %d of %d bytes", read, len(stream))
	}
	return packets
}

func check(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}
