package fieldlog

import (
	"bytes"
	"math/rand/v2"
	"reflect"
	"testing"

	"navd/internal/engine"
	"navd/internal/mcap"
	"navd/internal/sensor"
)

// FuzzMessage starts behind the container, whose checksums a fuzzer does not get past.
func FuzzMessage(f *testing.F) {
	var m Message
	random := rand.New(rand.NewPCG(9, 1))
	fill(reflect.ValueOf(&m.Input).Elem(), random)
	fill(reflect.ValueOf(&m.Aid).Elem(), random)
	m.Receiver.Data, m.Gap.Cause, m.rowSteps = []byte("$GP"), "disk full", []int64{1, -2}
	for m.Topic = range topicCount {
		if m.Topic >= firstReadingTopic {
			m.Input.Event = engine.Event{Reading: sensor.Reading{Kind: sensor.Kind(m.Topic - firstReadingTopic)}}
			m.Input.Event.Reading.Set(0, 1.5)
		}
		var c codec
		c.message(&m)
		f.Add(uint8(m.Topic), c.data)
	}
	f.Fuzz(func(t *testing.T, topic uint8, data []byte) {
		r := Reader{parts: []part{{}}, in: new(mcap.Reader)}
		record := mcap.Record{Message: mcap.Message{Data: data}, Channel: &mcap.Channel{Topic: (Topic(topic) % topicCount).label().name}}
		if !r.decode(&record) {
			return
		}
		once := roundTrip(t, r.message)
		if twice := roundTrip(t, once); spell(once) != spell(twice) {
			t.Fatalf("got  %s\nwant %s", spell(twice), spell(once))
		}
		if len(r.message.rowSteps) > 0 {
			_, err := r.Next()
			must(t, err)
		}
		csvOf(&r.message.Row) // a row of any content must print
	})
}

func FuzzHeader(f *testing.F) {
	f.Add("2", "1", "7", "vehicle = 'car'")
	f.Fuzz(func(t *testing.T, format, run, part, text string) {
		h, err := parseHeader(&mcap.Metadata{Name: headerName, Values: map[string]string{
			"format_version": format, "run": run, "part": part, "settings": text, "version": text, "pose.toml": text,
		}})
		if err != nil {
			return
		}
		m := h.metadata()
		if again, err := parseHeader(&m); err != nil || !reflect.DeepEqual(again, h) || !bytes.Equal(h.Settings, []byte(text)) {
			t.Errorf("%+v comes back as %+v, %v", h, again, err)
		}
	})
}
