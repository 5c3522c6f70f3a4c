package output

import (
	"errors"
	"fmt"
	"net"
	"slices"
	"testing"
	"time"

	"navd/internal/config"
)

func listen(t *testing.T, address string) net.PacketConn {
	t.Helper()
	conn := must(net.ListenPacket("udp", address))
	t.Cleanup(func() { _ = conn.Close() })
	return conn
}

func udpURL(conn net.PacketConn) string { return "udp://" + conn.LocalAddr().String() }

func receive(t *testing.T, conn net.PacketConn) []byte {
	t.Helper()
	buf := make([]byte, 2048)
	_ = conn.SetReadDeadline(time.Now().Add(patience))
	n, _, err := conn.ReadFrom(buf)
	if err != nil {
		t.Fatal(err)
	}
	return buf[:n]
}

func expectDatagrams(t *testing.T, conn net.PacketConn, datagrams ...string) {
	t.Helper()
	for _, want := range datagrams {
		if got := receive(t, conn); string(got) != want {
			t.Fatalf("received %q, want %q", got, want)
		}
	}
}

func TestAbsentListenerIsCountedAndTheNextGetsTheHeaderAndEveryRow(t *testing.T) {
	for _, header := range []string{"", "header"} {
		gone := listen(t, "127.0.0.1:0")
		address, counts := gone.LocalAddr().String(), new(tally)
		u := newUDP(config.Endpoint{Address: address}, []byte(header), counts)
		row := []byte("unheard")
		u.send(row)
		_ = gone.Close()
		if allocs := testing.AllocsPerRun(100, func() { u.send(row) }); allocs != 0 {
			t.Errorf("%v allocations a row", allocs)
		}

		conn := listen(t, address)
		u.send([]byte("first"))
		u.send([]byte("second"))
		u.close()
		if header != "" {
			expectDatagrams(t, conn, header)
		}
		expectDatagrams(t, conn, "first", "second")
		if got := counts.snapshot(); got.Sent != 3 || got.Lost != 101 || !errors.Is(got.LastLoss, errNoListener) {
			t.Errorf("header %q: status %+v", header, got)
		}
	}
}

func TestMulticastReachesEachMemberAndRepeatsTheHeader(t *testing.T) {
	loopback := must(net.InterfaceByName("lo"))
	group := &net.UDPAddr{IP: net.IPv4(239, 255, 56, 1)}
	var members [2]*net.UDPConn
	for i := range members {
		members[i] = must(net.ListenMulticastUDP("udp4", loopback, group))
		t.Cleanup(func() { _ = members[i].Close() })
		group.Port = members[i].LocalAddr().(*net.UDPAddr).Port
	}
	url := settings(fmt.Sprintf("udp://%v?interface=lo", group), "").Output.Streams[0].URL
	u := newUDP(url, []byte("header"), new(tally))
	defer u.close()
	u.send([]byte("first"))
	u.greetedAt = u.greetedAt.Add(-groupHeaderInterval)
	u.send([]byte("second"))
	for _, member := range members {
		expectDatagrams(t, member, "header", "first", "header", "second")
	}
}

func TestDatagramsLeaveWithinOfferOnceDialledAndKeepTheirOrder(t *testing.T) {
	const burst = 32 // the first waits for the dial, and the rest must not pass it
	conn := listen(t, "127.0.0.1:0")
	s := must(tryOpen(udpURL(conn), ""))
	defer s.Close()
	for n := range burst {
		s.Offer(numbered(n))
	}
	await(t, "the goroutine has sent its rows", s.sendsAtOnce)
	queued := s.queued
	s.Offer(numbered(burst))
	if got := s.Status(); got.Sent != burst+1 || s.queued != queued {
		t.Errorf("%d more rows were queued; status %+v", s.queued-queued, got)
	}
	for n := range burst + 1 {
		if got := numberOf(t, receive(t, conn)); got != n {
			t.Fatalf("got row %d, want %d", got, n)
		}
	}
}

func TestManyStreamsAreLeftToTheirGoroutines(t *testing.T) {
	conn := listen(t, "127.0.0.1:0")
	many := settings(udpURL(conn), "")
	many.Output.Streams = slices.Repeat(many.Output.Streams, fewStreams+1)
	s := must(Open(many.Output.Streams[0], many))
	defer s.Close()
	for n := range 3 {
		s.Offer(numbered(n))
		receive(t, conn)
		await(t, "the goroutine has sent the row", func() bool { return s.finished.Load() == uint64(n+1) })
	}
}
