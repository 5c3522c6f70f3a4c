package record

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"time"

	"navd/internal/clock"
	"navd/internal/engine"
)

// Stamp says how the sender of a row gave its time.
type Stamp uint8

// The ways to give a time. Where a row has several, the first of t, mono and delay holds.
const (
	StampNone  Stamp = iota // the row is to be stamped on arrival
	StampTime               // t
	StampMono               // mono
	StampDelay              // delay
)

var (
	errNotWord       = errors.New("not a string")
	errQuotedNumber  = errors.New("not a number but a string: send a number with no quotes, or null")
	errNegativeDelay = errors.New("negative, but it says how old the reading is")
)

// Message is one row of an input stream.
type Message struct {
	Event engine.Event // its time is Time
	Stamp Stamp        // which of the next three holds; the others are zero
	Time  clock.Time
	Mono  clock.Mono
	Delay time.Duration
}

// JSONParser reads input rows. The zero value is ready for use by one goroutine.
type JSONParser struct {
	object  object
	values  row
	message Message
}

// Parse reads one JSON object. The message is valid until the next call.
func (p *JSONParser) Parse(line []byte) (*Message, error) {
	if len(line) > MaxLineBytes {
		return nil, errLongLine
	}
	if err := p.object.parse(line); err != nil {
		return nil, err
	}
	if err := p.parseFields(); err != nil {
		return nil, fmt.Errorf("field %w", err)
	}
	return &p.message, nil
}

func (p *JSONParser) parseFields() error {
	kind, err := p.parseType()
	if err != nil {
		return err
	}
	if kind.spec != nil && !namesForm(kind.spec, p.object.has) {
		return fmt.Errorf("%w, with null for an unknown value", errNoForm(kind.spec, p.object.has))
	}
	p.message, p.values = Message{}, row{}
	for i := range kind.columns {
		c := &kind.columns[i]
		text := p.object.get(c.name)
		switch isString := text != nil && text[0] == '"'; {
		case isString && c.words != nil:
			text = bytes.Trim(p.object.unquote(text), " ")
		case isString:
			return badCell(c.name, p.object.unquote(text), errQuotedNumber)
		case text != nil && c.words != nil:
			return badCell(c.name, text, errNotWord)
		}
		if err := kind.parseCell(&p.values, i, text); err != nil {
			return err
		}
	}
	if err := kind.toEvent(&p.values, &p.message.Event); err != nil {
		if kind.checkNames != nil && kind.spec == nil { // only now, since the closure allocates
			return cmp.Or(kind.checkNames(func(name string) bool { return p.object.get(name) != nil }), err)
		}
		return err
	}
	return p.parseStamp()
}

func (p *JSONParser) parseType() (*Kind, error) {
	text := p.object.get("type")
	if text == nil {
		return nil, fmt.Errorf("type: %w, one of %v", errNoValue, kinds)
	}
	if text[0] == '"' {
		text = bytes.Trim(p.object.unquote(text), " ")
		for _, kind := range kinds {
			if bytes.EqualFold(text, []byte(kind.name)) {
				return kind, nil
			}
		}
	}
	return nil, badCell("type", text, fmt.Errorf("not one of %v", kinds))
}

func (p *JSONParser) parseStamp() error {
	m := &p.message
	for i, name := range [...]string{"t", "mono", "delay"} {
		text := p.object.get(name)
		if text == nil {
			continue
		}
		if text[0] == '"' {
			return badCell(name, p.object.unquote(text), errQuotedNumber)
		}
		t, err := clock.ParseTime(text)
		if err != nil {
			return badCell(name, text, err)
		}
		switch m.Stamp = StampTime + Stamp(i); m.Stamp {
		case StampTime:
			m.Time, *m.Event.Time() = t, t
		case StampMono:
			m.Mono = clock.Mono(t)
		default:
			if m.Delay = time.Duration(t); t < 0 {
				return badCell(name, text, errNegativeDelay)
			}
		}
		break
	}
	return nil
}
