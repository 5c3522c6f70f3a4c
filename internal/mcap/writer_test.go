package mcap

import (
	"bytes"
	"errors"
	"io"
	"strings"
	"syscall"
	"testing"
)

func TestMessagesDoNotAllocate(t *testing.T) {
	w, m := newTestWriter(io.Discard), testMessage(0)
	fill := func() {
		for range 1000 {
			if err := w.WriteMessage(m); err != nil {
				t.Fatal(err)
			}
		}
	}
	fill()
	fill()
	must(t, w.Flush())
	equal(t, "allocations", testing.AllocsPerRun(1, fill), 0)
	equal(t, "buffered", w.Buffered(), 2000*(prefixBytes+messageHeadBytes+len(m.Data)))
}

// smallDisk takes room bytes, and then is full.
type smallDisk struct {
	bytes.Buffer
	room int
}

func (d *smallDisk) Write(p []byte) (int, error) {
	n, _ := d.Buffer.Write(p[:min(len(p), d.room-d.Len())])
	if n < len(p) {
		return n, syscall.ENOSPC
	}
	return n, nil
}

func TestNothingFollowsAFailedWrite(t *testing.T) {
	disk := &smallDisk{room: 1 << 20}
	w := newTestWriter(disk)
	must(t, w.WriteMessage(testMessage(0)))
	must(t, w.Flush())
	disk.room = disk.Len() + 30
	must(t, w.WriteMessage(testMessage(1)))
	failed := w.Flush()
	disk.room = 1 << 20
	for _, err := range []error{failed, w.WriteMessage(testMessage(2)), w.Flush(), w.Close()} {
		equal(t, "error", err, error(syscall.ENOSPC))
	}
	got := readAll(disk.Bytes())
	equal(t, "messages", got.messages, []Message{testMessage(0)})
	equal(t, "end", got.end, error(&CutError{Offset: int64(disk.Len() - 30)}))
}

func TestRefusedMessagesLeaveTheFileSound(t *testing.T) {
	var file bytes.Buffer
	w := newTestWriter(&file)
	for _, m := range []Message{{ChannelID: 0}, {ChannelID: 4}, {ChannelID: 1, Data: make([]byte, maxChunkBytes)}} {
		if w.WriteMessage(m) == nil {
			t.Errorf("took %d bytes on channel %d", len(m.Data), m.ChannelID)
		}
	}
	must(t, w.WriteMessage(testMessage(0)))
	must(t, w.Close())
	if err := w.WriteMessage(testMessage(1)); !errors.Is(err, errClosed) {
		t.Errorf("after Close: %v", err)
	}
	got := readAll(file.Bytes())
	equal(t, "messages", got.messages, []Message{testMessage(0)})
	equal(t, "end", got.end, io.EOF)
}

func TestBadDeclarationsFailTheFlush(t *testing.T) {
	for want, declare := range map[string]func(*Writer){
		"schema 2":       func(w *Writer) { w.AddChannel(Channel{SchemaID: 2}) },
		"over the limit": func(w *Writer) { w.AddSchema(Schema{Data: make([]byte, MaxRecordBytes)}) },
	} {
		w := newTestWriter(io.Discard)
		declare(w)
		if err := w.Flush(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
