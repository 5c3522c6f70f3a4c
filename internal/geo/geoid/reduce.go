//go:build ignore

// Reduce makes the embedded grid from PROJ's: go run reduce.go egm96_15.gtx egm96.bin
package main

import (
	"bytes"
	"encoding/binary"
	"log"
	"math"
	"os"
)

// header begins a GTX file, which is big-endian.
type header struct {
	SouthDeg, WestDeg, LatStepDeg, LonStepDeg float64
	Rows, Columns                             int32
}

func main() {
	if len(os.Args) != 3 {
		log.Fatal("usage: go run reduce.go egm96_15.gtx egm96.bin")
	}
	file, err := os.ReadFile(os.Args[1])
	if err != nil {
		log.Fatalf("%v: install proj-data", err)
	}
	var gtx struct {
		Header header
		Metres [721][1440]float32
	}
	err = binary.Read(bytes.NewReader(file), binary.BigEndian, &gtx)
	if err != nil || gtx.Header != (header{-90, -180, 0.25, 0.25, 721, 1440}) {
		log.Fatalf("%s is not a whole 15′ grid of the world", os.Args[1])
	}
	var out []byte
	for row := 0; row < len(gtx.Metres); row += 2 {
		for column := 0; column < len(gtx.Metres[row]); column += 2 {
			cm := int16(math.Round(100 * float64(gtx.Metres[row][column])))
			out = binary.LittleEndian.AppendUint16(out, uint16(cm))
		}
	}
	if err := os.WriteFile(os.Args[2], out, 0o644); err != nil {
		log.Fatal(err)
	}
}
