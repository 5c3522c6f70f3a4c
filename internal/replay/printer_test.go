package replay

import (
	"bytes"
	"errors"
	"io"
	"testing"

	"navd/internal/clock"
	"navd/internal/engine"
)

func TestPrinterKeepsEveryRowInOrder(t *testing.T) {
	for _, rows := range []int{0, 1, batchRows, 3*batches*batchRows + 1} {
		var got bytes.Buffer
		var want []byte
		v := newViewer(0, nil, true)
		p := newPrinter(&got, v)
		for i := range rows {
			if i == 0 {
				want = v.AppendHeader(want)
			}
			row := engine.Solution{Time: clock.Time(i) * 1e6}
			want = v.AppendCSV(want, &row, 0, true)
			must(t, p.print(&row))
		}
		if must(t, p.close()); !bytes.Equal(got.Bytes(), want) {
			t.Errorf("%d rows: %d bytes differ from the %d written directly", rows, got.Len(), len(want))
		}
	}
}

func TestPrinterTellsOfAFailedWriteSoonAndAtTheEnd(t *testing.T) {
	reader, broken := io.Pipe()
	must(t, reader.Close())
	for _, rows := range []int{1, batches * batchRows} {
		p := newPrinter(broken, newViewer(0, nil, true))
		var err error
		for range rows {
			err = p.print(&engine.Solution{})
		}
		if atEnd := p.close(); !errors.Is(atEnd, io.ErrClosedPipe) || rows > 1 && !errors.Is(err, io.ErrClosedPipe) {
			t.Errorf("%d rows: %v, and at the end %v", rows, err, atEnd)
		}
	}
}
