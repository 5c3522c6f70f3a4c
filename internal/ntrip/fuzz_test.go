package ntrip

import (
	"bufio"
	"errors"
	"io"
	"strings"
	"testing"

	"navd/internal/gnss"
)

func FuzzReply(f *testing.F) {
	const table = "STR;HILL;Hill;RTCM 3.2;;2;GPS;;USA;40.0;-105.0;0\r\nSTR;secret;;;;;;;;1;1;\r\nENDSOURCETABLE\r\n"
	f.Add("ICY 200 OK\r\n\xD3\x00\x00")
	f.Add("SOURCETABLE 200 OK\r\n\r\n" + table)
	f.Add("HTTP/1.1 200 OK\r\nContent-Type: gnss/sourcetable\r\nTransfer-Encoding: chunked\r\n\r\n5b\r\n" + table + "\r\n0\r\n\r\n")
	f.Add("ERROR - Bad Password\r\n")
	c := Client{Rover: func() Rover { return Rover{Fix: gnss.Fix{Quality: gnss.Single}} }}
	c.Base.URL.Mount = "HIL"
	f.Fuzz(func(t *testing.T, text string) {
		var r reply
		if r.readHead(bufio.NewReaderSize(strings.NewReader(text), maxLineBytes)) != nil {
			return
		}
		told := c.unknownMount(r.body, login{"user", "secret"}).Error()
		unprintable := strings.ContainsFunc(told, func(r rune) bool { return r < ' ' || r > '~' })
		if r.status < 100 || r.status > 599 || len(told) > 400 || unprintable || strings.Contains(told, "secret") {
			t.Errorf("status %d, and %q", r.status, told)
		}
	})
}

// endless repeats its text, and counts what is taken.
type endless struct {
	text  string
	taken int
}

func (e *endless) Read(p []byte) (int, error) {
	for i := range p {
		p[i] = e.text[(e.taken+i)%len(e.text)]
	}
	e.taken += len(p)
	return len(p), nil
}

func TestAnEndlessReplyIsCutOff(t *testing.T) {
	for _, text := range []string{"x", "Server: x\r\n"} {
		rest := &endless{text: text}
		err := new(reply).readHead(bufio.NewReaderSize(io.MultiReader(strings.NewReader("HTTP/1.1 200 OK\r\n"), rest), maxLineBytes))
		if !errors.Is(err, errNotNTRIP) || rest.taken > 2*maxLineBytes {
			t.Errorf("%q: %v after %d bytes", text, err, rest.taken)
		}
	}
	c, table := Client{Rover: func() Rover { return Rover{} }}, &endless{text: strings.Repeat("x", 999) + "\n"}
	if err := c.unknownMount(table, login{}); table.taken != maxTableBytes {
		t.Errorf("%v after %d bytes", err, table.taken)
	}
}
