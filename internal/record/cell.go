package record

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"

	"navd/internal/engine"
)

var errNoValue = errors.New("a value is needed")

// parseCell reads the text of column i into r. Empty text is an unknown value.
func (k *Kind) parseCell(r *row, i int, text []byte) error {
	c := &k.columns[i]
	switch {
	case len(text) == 0 && c.need == needsValue:
		return fmt.Errorf("%s: %w", c.name, errNoValue)
	case len(text) == 0:
		return nil
	case c.words != nil:
		index := slices.IndexFunc(c.words, func(word string) bool { return bytes.EqualFold(text, []byte(word)) })
		if index < 0 {
			return badCell(c.name, text, errors.New("not one of "+strings.Join(strings.Fields(strings.Join(c.words, " ")), ", ")))
		}
		r.set(i, float64(index))
		return nil
	}
	x, err := parseNumber(text)
	if err != nil {
		return badCell(c.name, text, err)
	}
	r.set(i, x)
	return nil
}

// badCell returns an error that starts with the column's name, as all errors of a row do.
func badCell(name string, text []byte, cause error) error {
	return fmt.Errorf("%s: %s: %w", name, excerpt(text), cause)
}

// excerpt quotes the start of text, so that no input floods a message or garbles a terminal.
func excerpt(text []byte) string {
	const maxBytes = 60
	if len(text) > maxBytes {
		return fmt.Sprintf("%q...", text[:maxBytes])
	}
	return fmt.Sprintf("%q", text)
}

// toEvent turns a row into an event, all but its time.
func (k *Kind) toEvent(r *row, ev *engine.Event) error {
	ev.Kind = k.event
	err := k.decode(r, ev)
	if err != nil && k.spec == nil { // a reading names its own column
		return k.blame(*r, err)
	}
	return err
}

// blame names the column of a row that was refused: the first whose value, put into
// a row of zeros, gets that row refused too.
func (k *Kind) blame(bad row, cause error) error {
	trial := bad
	for i, c := range k.columns {
		if c.words == nil {
			trial.values[i] = 0
		}
	}
	if k.decode(&trial, new(engine.Event)) != nil {
		return cause // a value is missing, and decode has named it
	}
	for i, c := range k.columns {
		trial.values[i] = bad.values[i]
		if err := k.decode(&trial, new(engine.Event)); err != nil {
			return fmt.Errorf("%s: %g: %w", c.name, bad.values[i], err)
		}
	}
	return cause
}
