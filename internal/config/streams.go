package config

import (
	"cmp"
	"net/netip"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"navd/internal/record"
)

// Stream is one entry of output.streams.
type Stream struct {
	URL    Endpoint
	Format string
	RateHz float64 // zero: every sample
	Views  record.Views
}

// The formats of a stream.
const (
	FormatJSON    = "json"
	FormatCSV     = "csv"
	FormatNMEA    = "nmea"
	FormatMAVLink = "mavlink"
)

// The schemes of a URL.
const (
	SchemeUDP    = "udp"
	SchemeTCP    = "tcp"
	SchemeSerial = "serial"
	SchemePTY    = "pty"
)

// Autopilots expect a receiver's rate, not an IMU's. Both rates fit 57600 baud.
const (
	defaultNMEARateHz    = 5
	defaultMAVLinkRateHz = 10
	defaultStreamBaud    = 115200
)

// Endpoint is a URL, taken apart.
type Endpoint struct {
	Network   string // the scheme
	Address   string // host:port, or the path of a serial port or a pty
	Baud      int    // of a serial port
	Interface string // that a multicast group is reached by; empty: the routing table's
	Mount     string // a caster's mount point
}

func (e Endpoint) String() string {
	url := e.Network + "://" + e.Address
	switch {
	case e.Mount != "":
		return url + "/" + e.Mount
	case e.Baud != 0:
		return url + "?baud=" + strconv.Itoa(e.Baud)
	case e.Interface != "":
		return url + "?interface=" + e.Interface
	}
	return url
}

func (v value) streams() []Stream {
	items, ok := v.items()
	if !ok {
		v.expected("a list such as [" + exampleStream + "]")
	}
	if len(items) > maxStreams {
		v.fail("%d streams are more than the limit of %d", len(items), maxStreams)
		return nil
	}
	streams := make([]Stream, len(items))
	for i, item := range items {
		streams[i] = item.stream()
		url := streams[i].URL
		isTaken := func(s Stream) bool { return s.URL.Address == url.Address }
		if filepath.IsAbs(url.Address) && slices.ContainsFunc(streams[:i], isTaken) {
			item.fail("%s serves an earlier stream: give each stream a path of its own", url.Address)
		}
	}
	return streams
}

const exampleStream = `{ url = "udp://127.0.0.1:5601" }`

func (v value) stream() Stream {
	formats := []string{FormatJSON, FormatCSV, FormatNMEA, FormatMAVLink}
	s, hasRate := Stream{Format: FormatJSON}, false
	v.fill(keys{
		"url":    func(v value) { s.URL = v.streamURL() },
		"format": func(v value) { s.Format = formats[v.choice(formats...)] },
		"rate":   func(v value) { s.RateHz, hasRate = v.number(0, maxRateHz, "Hz"), true },
		"views":  func(v value) { s.Views = v.views() },
	}, "")
	if s.URL == (Endpoint{}) {
		v.fail("a stream needs a url, as in %s", exampleStream)
	}
	if s.Views != 0 && s.Format != FormatJSON && s.Format != FormatCSV {
		v.fail("the format %s has no views: leave them out, or use json or csv", s.Format)
	}
	if !hasRate {
		s.RateHz = map[string]float64{FormatNMEA: defaultNMEARateHz, FormatMAVLink: defaultMAVLinkRateHz}[s.Format]
	}
	return s
}

func (v value) views() (views record.Views) {
	items, ok := v.items()
	if !ok {
		v.expected(`a list such as ["quaternion", "enu"]`)
	}
	for _, item := range items {
		views |= 1 << item.choice(record.ViewNames()...)
	}
	return views
}

func (v value) streamURL() Endpoint {
	scheme, rest, _ := strings.Cut(v.text(), "://")
	address, query, hasQuery := strings.Cut(rest, "?")
	option, argument, _ := strings.Cut(query, "=")
	host, port, isAddress := splitAddress(address)
	isPath := filepath.IsAbs(address) && !strings.HasSuffix(address, "/")
	e := Endpoint{Network: scheme, Address: address}
	switch scheme {
	case SchemeUDP:
		if !isAddress || host == "" || port == 0 {
			v.expected(`udp://HOST:PORT with a port from 1 to 65535, such as "udp://127.0.0.1:5601"`)
		}
		group, _ := netip.ParseAddr(host) // a name is no group
		if hasQuery && (option != "interface" || argument == "" || !group.IsMulticast()) {
			v.expected(`a URL with no option, or a multicast group and its interface, such as "udp://239.0.0.1:5601?interface=eth0"`)
		}
		e.Interface = argument
	case SchemeTCP:
		if !isAddress || port == 0 || hasQuery {
			v.expected(`tcp://HOST:PORT to listen at, with a port from 1 to 65535, such as "tcp://127.0.0.1:5602"`)
		}
	case SchemeSerial:
		baud, _ := strconv.Atoi(argument) // zero is out of range
		if !isPath || hasQuery && (option != "baud" || baud < minBaud || baud > maxBaud) {
			v.expected(`serial://PATH?baud=N with N from 1200 to 4000000, such as "serial:///dev/ttyUSB0?baud=57600"`)
		}
		e.Address, e.Baud = filepath.Clean(address), cmp.Or(baud, defaultStreamBaud)
	case SchemePTY:
		if !isPath || hasQuery {
			v.expected(`pty://PATH with the full path of the link to make, such as "pty:///run/navd/gps"`)
		}
		e.Address = filepath.Clean(address)
	default:
		v.expected("udp://HOST:PORT, tcp://HOST:PORT, serial://PATH?baud=N or pty://PATH")
	}
	return e
}
