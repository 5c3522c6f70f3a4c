package scan

import (
	"bytes"
	"math/rand/v2"
	"os"
	"reflect"
	"slices"
	"testing"

	"navd/internal/clock"
	"navd/internal/testenv"
)

// Frames whose checksums come from elsewhere: a receiver's CFG-MSG and sentence, and
// the example of message 1005 in the RTCM standard.
const (
	ubxFrame  = "\xB5\x62\x06\x01\x03\x00\x01\x07\x01\x13\x51"
	nmeaFrame = "$GPGLL,4916.45,N,12311.12,W,225444,A*31"
	rtcmFrame = "\xD3\x00\x13\x3E\xD7\xD3\x02\x02\x98\x0E\xDE\xEF\x34\xB4\xBD\x62\xAC\x09\x41\x98\x6F\x33\x36\x0B\x98"
)

func wrapUBX(payload string) string {
	b := append([]byte{0xB5, 0x62, 4, 4, byte(len(payload)), byte(len(payload) >> 8)}, payload...)
	sum := UBXChecksum(b[2:])
	return string(append(b, sum[:]...))
}

type found struct {
	data   string
	offset int64
}

// scanAll pushes data in reads of the given size. The frames are those found before the flush.
func scanAll(t *testing.T, data []byte, size int) (frames []found, stats Stats) {
	t.Helper()
	var s Scanner
	read := clock.Mono(0)
	for chunk := range slices.Chunk(data, size) {
		s.Push(chunk, read, func(f Frame) {
			end := int(f.Offset) + len(f.Data)
			if !bytes.Equal(f.Data, data[f.Offset:end]) || int(f.FirstRead) != int(f.Offset)/size ||
				int(f.LastRead) != (end-1)/size || f.LastRead != read {
				t.Fatalf("in read %d: wrong bytes or stamps in %+v", read, f)
			}
			frames = append(frames, found{string(f.Data), f.Offset})
		})
		now := s.Stats()
		if now.BadChecksums < stats.BadChecksums || now.SkippedBytes < stats.SkippedBytes {
			t.Fatalf("counts fell from %+v to %+v", stats, now)
		}
		stats = now
		read++
	}
	s.Flush()
	return frames, s.Stats()
}

func TestStreams(t *testing.T) {
	longest := wrapUBX(string(make([]byte, MaxUBXPayload)))
	manyHeaders := wrapUBX(string(bytes.Repeat([]byte("\xD3\x01\x00"), 200)))
	for name, c := range map[string]struct {
		stream string
		frames []string
		want   Stats
	}{
		"mixed": {"ab" + ubxFrame + nmeaFrame + "\r\n" + rtcmFrame + "\n", []string{ubxFrame, nmeaFrame, rtcmFrame},
			Stats{[3]uint64{1, 1, 1}, 0, 3}},
		"bad checksums":      {ubxFrame[:10] + "x" + nmeaFrame[:38] + "2" + rtcmFrame[:24] + "x", nil, Stats{[3]uint64{}, 3, 75}},
		"corrupt length":     {"\xB5\x62\x01\x07\x5C\x10" + ubxFrame + nmeaFrame, []string{ubxFrame, nmeaFrame}, Stats{[3]uint64{1, 1, 0}, 0, 6}},
		"cut at either end":  {ubxFrame[3:] + rtcmFrame + ubxFrame[:9], []string{rtcmFrame}, Stats{[3]uint64{0, 0, 1}, 0, 17}},
		"repeated sync":      {"\xB5" + ubxFrame + "$GP" + nmeaFrame, []string{ubxFrame, nmeaFrame}, Stats{[3]uint64{1, 1, 0}, 0, 4}},
		"frame in a payload": {wrapUBX(nmeaFrame), []string{nmeaFrame, wrapUBX(nmeaFrame)}, Stats{[3]uint64{1, 1, 0}, 0, 0}},
		"false headers":      {manyHeaders, []string{manyHeaders}, Stats{[3]uint64{1, 0, 0}, 0, 0}},
		"longest":            {longest + longest + longest, []string{longest, longest, longest}, Stats{[3]uint64{3, 0, 0}, 0, 0}},
		"too long":           {wrapUBX(string(make([]byte, MaxUBXPayload+1))), nil, Stats{SkippedBytes: maxFrame + 1}},
	} {
		for _, size := range []int{1, 7, len(c.stream)} {
			frames, stats := scanAll(t, []byte(c.stream), size)
			if !slices.EqualFunc(frames, c.frames, func(f found, want string) bool { return f.data == want }) || stats != c.want {
				t.Errorf("%s, in reads of %d: %d frames and %+v, want %+v", name, size, len(frames), stats, c.want)
			}
		}
	}
}

func capture(t *testing.T, name string) []byte {
	t.Helper()
	data, err := os.ReadFile(testenv.Shared(t, "data", "captures", name))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestCapturesAreFramedWhole(t *testing.T) {
	for name, has := range map[string][3]bool{
		"mixed/base-ubx-nmea-rtcm.bin": {true, true, true},
		"mixed/f9r-ubx-nmea-rtcm.bin":  {true, true, true},
		"raw/x20-walk.ubx":             {true, true, false},
		"rtcm/one-of-each.rtcm3":       {false, false, true},
		"nmea/trimble-rtk.nmea":        {false, true, false},
	} {
		data := bytes.TrimSuffix(capture(t, name), []byte("\n"))
		frames, stats := scanAll(t, data, 4096)
		first, last := frames[0], frames[len(frames)-1]
		cutEnds := first.offset + int64(len(bytes.TrimPrefix(data[int(last.offset)+len(last.data):], []byte("\r"))))
		n := stats.Frames
		if has != [3]bool{n[UBX] > 0, n[NMEA] > 0, n[RTCM3] > 0} || stats.BadChecksums != 0 || int64(stats.SkippedBytes) != cutEnds {
			t.Errorf("%s: %+v, with %d bytes at its ends", name, stats, cutEnds)
		}
	}
}

func TestCorruptionCostsOnlyTheFrameThatItHits(t *testing.T) {
	data := capture(t, "mixed/f9r-ubx-nmea-rtcm.bin")
	frames, _ := scanAll(t, data, len(data))
	random := rand.New(rand.NewPCG(2, 2))
	var spared []found
	for i, f := range frames {
		switch i % 4 {
		case 0: // in the header, where the length is
			data[f.offset+random.Int64N(6)] ^= 1 << random.IntN(5)
		case 2:
			data[int(f.offset)+random.IntN(len(f.data))] ^= 1 << random.IntN(5)
		default:
			spared = append(spared, f)
		}
	}
	for _, size := range []int{1, 61, len(data)} {
		if got, _ := scanAll(t, data, size); !slices.Equal(got, spared) {
			t.Errorf("in reads of %d: %d frames, want the %d that were spared", size, len(got), len(spared))
		}
	}
}

func FuzzScanner(f *testing.F) {
	f.Add([]byte(ubxFrame+nmeaFrame+"\r\n"+rtcmFrame), uint8(3))
	f.Add(bytes.Repeat([]byte("\xB5\x62\xD3\x01\x00\x01$"), 100), uint8(0))
	f.Fuzz(func(t *testing.T, noise []byte, size uint8) {
		data := slices.Concat(noise, []byte(ubxFrame+ubxFrame))
		frames, stats := scanAll(t, data, len(data))
		splitFrames, splitStats := scanAll(t, data, int(size)+1)
		if !reflect.DeepEqual(frames, splitFrames) || stats != splitStats {
			t.Errorf("the split changed %+v to %+v", stats, splitStats)
		}
		if !slices.ContainsFunc(frames, func(f found) bool { return f.offset >= int64(len(noise)) }) {
			t.Error("the frames after the noise were lost")
		}
	})
}
