package mcap

import (
	"bytes"
	"errors"
	"io"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"testing"
	"testing/iotest"
)

func recordEnd(file []byte, start int) int {
	return start + prefixBytes + int(le.Uint64(file[start+1:]))
}

func TestCutAtEveryByte(t *testing.T) {
	file, sent, chunks := testFile(t)
	for size := range len(file) {
		var want []Message
		lastWhole := 0
		for i, start := range chunks {
			if end := recordEnd(file, start); end <= size {
				want, lastWhole = sent[:(i+1)*perChunk], end
			}
		}
		got := readAll(file[:size])
		cut, ok := errors.AsType[*CutError](got.end)
		if !ok || cut.Offset > int64(size) || cut.Offset < int64(lastWhole) || got.skipped != nil {
			t.Fatalf("cut to %d bytes: %v, skipped %v", size, got.end, got.skipped)
		}
		equal(t, "messages", got.messages, want)
	}
}

func TestZerosLeftByAPowerFailureAreACut(t *testing.T) {
	file, sent, chunks := testFile(t)
	clear(file[chunks[2]:])
	got := readAll(file)
	equal(t, "messages", got.messages, sent[:2*perChunk])
	equal(t, "end", got.end, error(&CutError{Offset: int64(chunks[2])}))

	file[len(file)-1] = 1
	equal(t, "end with data after the zeros", readAll(file).end, error(&DamageError{Offset: int64(chunks[2]), Cause: "its opcode is 0"}))
}

func TestOtherFilesAreRefused(t *testing.T) {
	for _, text := range []string{"t", "t,ax,ay,az,gx,gy,gz\n", "\x89PNG\r\n\x1a\n", "\x89MCAP1\r\n"} {
		equal(t, text, readAll([]byte(text)).end, ErrNotMCAP)
	}
}

func TestDamagedChunkIsNamedAndSkipped(t *testing.T) {
	file, sent, chunks := testFile(t)
	const timesBytes = 16 // no CRC of the chunk's covers them
	for at := chunks[1] + prefixBytes + timesBytes; at < recordEnd(file, chunks[1]); at++ {
		damaged := bytes.Clone(file)
		damaged[at] ^= 0xFF
		got := readAll(damaged)
		if got.skipped == nil && reflect.DeepEqual(got.messages, sent) {
			continue // a part of the zstd frame that does not shape the data
		}
		equal(t, "skipped", got.skipped, []int64{int64(chunks[1])})
		equal(t, "messages", got.messages, slices.Concat(sent[:perChunk], sent[2*perChunk:]))
		equal(t, "end", got.end, io.EOF)
	}
}

func TestNoChangeToTheDataGoesUnnoticed(t *testing.T) {
	file, _, chunks := testFile(t)
	for at := range recordEnd(file, chunks[testChunks-1]) {
		damaged := bytes.Clone(file)
		damaged[at] ^= 0x10
		if got := readAll(damaged); errors.Is(got.end, io.EOF) && got.skipped == nil {
			t.Fatalf("a change to byte %d was not reported", at)
		}
	}
}

func TestSizesAreBounded(t *testing.T) {
	var big recorder
	w := newTestWriter(&big)
	must(t, w.Flush())
	must(t, w.WriteMessage(Message{ChannelID: 1, Data: make([]byte, 4<<20)}))
	must(t, w.Close())
	chunk := big.starts[1]
	for _, c := range []struct {
		name  string
		at    int
		value uint64
		want  string
	}{
		{"huge record", chunk + 1, 1 << 62, "over the limit of 16 MiB"},
		{"huge when unpacked", chunk + prefixBytes + 16, 1 << 32, "over the limit of 16 MiB"},
		{"larger than it says", chunk + prefixBytes + 16, 100, "zstd:"},
	} {
		file := bytes.Clone(big.Bytes())
		le.PutUint64(file[c.at:], c.value)
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		r, err := NewReader(bytes.NewReader(file))
		for err == nil {
			_, err = r.Next()
		}
		runtime.ReadMemStats(&after)
		if d, ok := errors.AsType[*DamageError](err); !ok || d.Offset != int64(chunk) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: %v", c.name, err)
		}
		if used := after.TotalAlloc - before.TotalAlloc; used > 1<<20 {
			t.Errorf("%s: refusing it took %d bytes", c.name, used)
		}
	}
}

func TestReadFailureIsNoCut(t *testing.T) {
	file, _, chunks := testFile(t)
	r, err := NewReader(io.MultiReader(bytes.NewReader(file[:chunks[1]+20]), iotest.ErrReader(syscall.EIO)))
	for err == nil {
		_, err = r.Next()
	}
	if !errors.Is(err, syscall.EIO) {
		t.Fatal(err)
	}
}

func TestReaderHasFlatMemory(t *testing.T) {
	const chunks = 1000 // half of them unpack to 200 kB
	var file bytes.Buffer
	w := newTestWriter(&file)
	for n := range chunks * perChunk {
		must(t, w.WriteMessage(testMessage(n)))
		if (n+1)%perChunk == 0 {
			must(t, w.Flush())
		}
	}
	r, err := NewReader(&file)
	must(t, err)
	heapAfterHalf := func() int64 {
		for range chunks / 2 * perChunk {
			_, err := r.Next()
			must(t, err)
		}
		var stats runtime.MemStats
		runtime.GC()
		runtime.GC() // a pool takes two to empty
		runtime.ReadMemStats(&stats)
		runtime.KeepAlive(r)
		return int64(stats.HeapAlloc)
	}
	if middle, end := heapAfterHalf(), heapAfterHalf(); end-middle > 32<<10 {
		t.Errorf("the heap grew by %d bytes over %d chunks", end-middle, chunks/2)
	}
}

func FuzzReader(f *testing.F) {
	file, _, chunks := testFile(f)
	f.Add(file)
	// A plain chunk with no CRC lets changes reach the records inside it.
	w := newTestWriter(io.Discard)
	must(f, w.WriteMessage(testMessage(0)))
	plain := buffer(bytes.Clone(file[:chunks[0]]))
	mark := plain.begin(opChunk)
	plain.raw(make([]byte, 16))
	plain.u64(uint64(len(w.chunk)))
	plain.u32(0)
	plain.text("")
	plain.u64(uint64(len(w.chunk)))
	plain.raw(w.chunk)
	plain.end(mark)
	f.Add([]byte(plain))
	f.Fuzz(func(t *testing.T, file []byte) {
		got := readAll(file)
		if errors.Is(got.end, io.EOF) && !bytes.HasSuffix(file[:got.reader.Offset()], []byte(Magic)) {
			t.Fatal("a file with no closing magic counts as closed")
		}
		if got.reader != nil {
			if _, again := got.reader.Next(); !errors.Is(again, got.end) {
				t.Fatalf("%v, and then %v", got.end, again)
			}
		}
	})
}
