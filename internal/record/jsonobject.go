package record

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
)

// object gives the members of a JSON object without allocating, which encoding/json cannot.
type object struct {
	members []member
	scratch []byte // holds the strings that had escapes
}

// member is a key, unquoted, and its value as written.
type member struct{ key, value []byte }

// parse splits line into members. It leaves the grammar to encoding/json, so the
// rest of this file may trust the text.
func (o *object) parse(line []byte) error {
	if !json.Valid(line) {
		if bytes.Contains(line, []byte("NaN")) || bytes.Contains(line, []byte("Infinity")) {
			return errors.New("not JSON, which has no NaN or Infinity: send null for an unknown value")
		}
		return fmt.Errorf("not JSON: %s: %w", excerpt(line), json.Unmarshal(line, new(json.RawMessage)))
	}
	text := trimLeft(line)
	if text[0] != '{' {
		return fmt.Errorf("not a JSON object: %s: send one object a line", excerpt(line))
	}
	o.members, o.scratch = o.members[:0], o.scratch[:0]
	for text[0] != '}' {
		if text = trimLeft(text[1:]); text[0] == '}' {
			break
		}
		key := text[:stringLength(text)]
		text = trimLeft(trimLeft(text[len(key):])[1:])
		n := valueLength(text)
		o.members = append(o.members, member{o.unquote(key), trimRight(text[:n])})
		text = text[n:]
	}
	return nil
}

// get returns the value of a key, the last if there are several, or nil for none or null.
func (o *object) get(key string) []byte {
	if value := o.find(key); value != nil && value[0] != 'n' {
		return value
	}
	return nil
}

// find takes a key in another letter case only where it is not there as given.
func (o *object) find(key string) (value []byte) {
	for i := len(o.members) - 1; i >= 0; i-- {
		switch m := &o.members[i]; {
		case len(m.key) != len(key) || m.key[0]|' ' != key[0]:
		case string(m.key) == key:
			return m.value
		case value == nil && bytes.EqualFold(m.key, []byte(key)):
			value = m.value
		}
	}
	return value
}

// has reports whether a key is there, if only with null.
func (o *object) has(key string) bool { return o.find(key) != nil }

// unquote returns a string's content, for comparison with navd's own words. Those are
// printable ASCII, so an escape that stands for anything else is left as it is.
func (o *object) unquote(quoted []byte) []byte {
	text := quoted[1 : len(quoted)-1]
	if bytes.IndexByte(text, '\\') < 0 {
		return text
	}
	start := len(o.scratch)
	for len(text) > 0 {
		if digits, ok := bytes.CutPrefix(text, []byte(`\u00`)); ok && len(digits) >= 2 {
			o.scratch, _ = hex.AppendDecode(o.scratch, digits[:2]) // it fails only after an escaped backslash, which matches no word
			text = digits[2:]
		} else {
			o.scratch, text = append(o.scratch, text[0]), text[1:]
		}
	}
	return o.scratch[start:]
}

// stringLength returns the length, with its quotes, of the string that text starts with.
func stringLength(text []byte) int {
	i := 1
	for ; text[i] != '"'; i++ {
		if text[i] == '\\' {
			i++
		}
	}
	return i + 1
}

// valueLength returns the place of the comma or brace that follows a member's value.
func valueLength(text []byte) int {
	depth := 0
	for i := 0; ; i++ {
		switch c := text[i]; {
		case c == '"':
			i += stringLength(text[i:]) - 1
		case depth == 0 && (c == ',' || c == '}'):
			return i
		case c == '{' || c == '[':
			depth++
		case c == '}' || c == ']':
			depth--
		}
	}
}
