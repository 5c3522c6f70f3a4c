package replay

import (
	"io"

	"navd/internal/engine"
)

const (
	// batchRows is about one write's worth of text, and makes the cost of a hand-over small.
	batchRows = 256

	// batches lets the engine run on through a slow write.
	batches = 4
)

// batch is rows on their way to be printed, or room for more on its way back.
type batch struct {
	rows []engine.Solution
	err  error // the output's first, on the way back
}

// printer writes rows as CSV on a goroutine of its own, so that a second core takes that
// work off the engine's.
type printer struct {
	open        batch
	full, empty chan batch
}

func newPrinter(out io.Writer, v viewer) *printer {
	p := &printer{open: batch{rows: make([]engine.Solution, 0, batchRows)}, full: make(chan batch, batches), empty: make(chan batch, batches)}
	for range batches - 1 {
		p.empty <- batch{rows: make([]engine.Solution, 0, batchRows)}
	}
	go p.run(out, &v)
	return p
}

func (p *printer) run(out io.Writer, v *viewer) {
	defer close(p.empty)
	var err error
	text := v.AppendHeader(make([]byte, 0, writeBufferBytes))
	for b := range p.full {
		if len(b.rows) > 0 && err == nil {
			for i := range b.rows {
				v.see(&b.rows[i])
				text = v.AppendCSV(text, &b.rows[i], 0, true)
			}
			_, err = out.Write(text)
			text = text[:0]
		}
		p.empty <- batch{b.rows[:0], err}
	}
}

// print takes a copy of a row. Its error is from the writing of an earlier one.
func (p *printer) print(row *engine.Solution) error {
	if p.open.rows = append(p.open.rows, *row); len(p.open.rows) == batchRows {
		p.full <- p.open
		p.open = <-p.empty
	}
	return p.open.err
}

// close returns once every row has been written, or the output has failed.
func (p *printer) close() (err error) {
	p.full <- p.open
	close(p.full)
	for b := range p.empty {
		err = b.err
	}
	return err
}
