package ntrip

import (
	"context"
	"fmt"
	"io"
	"math"
	"net"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"navd/internal/clock"
	"navd/internal/config"
	"navd/internal/geo"
	"navd/internal/gnss"
	"navd/internal/gnss/nmea"
	"navd/internal/gnss/scan"
	"navd/internal/ntrip/ntriptest"
)

const (
	icy   = "ICY 200 OK\r\n"
	table = "CAS;x;2101\r\nSTR;ROOF1;A;RTCM 3.2;;2;GPS;N;DEU;52.00;13.00;0\r\nSTR;short\r\n" +
		"STR;OLD;B;RTCM 2.3;;2;GPS;N;DEU;48.00;11.00;0\r\nSTR;FIELD;C;RTCM3;;2;GPS;N;DEU;48.10;11.00;0\r\nENDSOURCETABLE\r\n"
)

var (
	frames = ntriptest.Frames(40)
	munich = gnss.Fix{Quality: gnss.Single, Position: geo.Geodetic{LatRad: 48 * geo.Degree, LonRad: 11 * geo.Degree, HeightM: 500}}
)

type received struct {
	strings.Builder
	damaged uint64
}

func (r *received) Frame(f *scan.Frame) { r.Write(f.Data) }
func (r *received) Damaged(n uint64)    { r.damaged += n }

func newClient(t *testing.T, url string, sets ...string) *Client {
	t.Helper()
	if strings.HasPrefix(url, "ntrip") {
		file := ntriptest.File(t, "password", ntriptest.Password+"\r\n")
		sets = append([]string{"base.user=" + ntriptest.User, "base.password_file=" + file}, sets...)
	}
	s, err := config.Load("", append(sets, "base.url="+url))
	if err != nil {
		t.Fatal(err)
	}
	return &Client{Base: s.Base, Timing: DefaultTiming(), Rover: func() Rover { return Rover{} }}
}

func casterClient(t *testing.T, answer func(*ntriptest.Call), sets ...string) *Client {
	return newClient(t, "ntrip://"+ntriptest.Serve(t, nil, answer)+"/ROOF", sets...)
}

// listen wants these frames, and then an error with these words and no secret.
func listen(t *testing.T, c *Client, want, words string) *received {
	t.Helper()
	var got received
	_, err := c.Listen(t.Context(), &got)
	if got.String() != want || !strings.Contains(err.Error(), words) {
		t.Errorf("%d bytes and %q; want %d and %q", got.Len(), err, len(want), words)
	}
	for _, secret := range []string{ntriptest.Password, login{ntriptest.User, ntriptest.Password}.basic()} {
		if strings.Contains(strings.ToLower(err.Error()), strings.ToLower(secret)) {
			t.Errorf("%q gives the password away", err)
		}
	}
	return &got
}

func TestReplies(t *testing.T) {
	chunked := "HTTP/1.1 200 OK\r\nContent-Type: gnss/data\r\nTransfer-Encoding: Chunked\r\n\r\n"
	for chunk := range slices.Chunk([]byte(frames), 77) {
		chunked += fmt.Sprintf("%X;x=y\r\n%s\r\n", len(chunk), chunk)
	}
	for name, c := range map[string]struct{ reply, frames, words string }{
		"version 1":          {icy + frames, frames, "closed the link"},
		"ICY with headers":   {icy + "Server: x\r\n\r\n" + frames, frames, "closed the link"},
		"not chunked":        {"HTTP/1.0 200 OK\n\n" + frames, frames, "closed the link"},
		"chunked":            {chunked + "0\r\n\r\n", frames, "closed the link"},
		"a bad chunk":        {chunked + "SECRET\r\n", frames, "the link was lost"},
		"cut in a frame":     {icy + frames + frames[:9], frames, "closed the link"},
		"401":                {"HTTP/1.1 401 SECRET\r\n\r\nSECRET", "", "refused the user or the password"},
		"old 401":            {"ERROR - Bad Password\r\n", "", "refused the user or the password"},
		"403":                {"HTTP/1.1 403 No\r\n\r\n", "", "forbids"},
		"503":                {"HTTP/1.1 503 SECRET\r\n\r\n", "", "503 Service Unavailable"},
		"redirect":           {"HTTP/1.1 302 Found\r\nLocation: /ELSEWHERE\r\n\r\n", "", "redirects"},
		"table":              {"SOURCETABLE 200 OK\r\n\r\n" + table, "", `no mount point "ROOF"; the nearest name is "ROOF1": correct`},
		"a base that is off": {"SOURCETABLE 200 OK\r\n\r\nSTR;ROOF;;;;;;;;;;\r\n", "", "does not serve it"},
		"an echo in a table": {"SOURCETABLE 200 OK\r\n\r\nSTR;SECRET;;;;;;;;;;\r\n", "", `"ROOF": correct`},
		"a huge table":       {"SOURCETABLE 200 OK\r\n" + strings.Repeat(strings.Repeat("x", 1023)+"\n", 8<<10) + table, "", `"ROOF": correct`},
		"a page":             {"HTTP/1.1 200 OK\r\nContent-Type: text/html\r\n\r\nSECRET", "", "web page"},
		"another format":     {icy + strings.Repeat("SECRET", 5000), "", "not RTCM 3"},
		"another protocol":   {"SSH-2.0 SECRET\r\n", "", "not NTRIP"},
		"a long line":        {strings.Repeat("x", 2*maxLineBytes), "", "not NTRIP"},
		"many headers":       {"HTTP/1.1 200 OK\r\n" + strings.Repeat("A: b\r\n", 101), "", "not NTRIP"},
		"nothing":            {"", "", "hung up"},
	} {
		t.Run(name, func(t *testing.T) {
			listen(t, casterClient(t, func(call *ntriptest.Call) {
				r := call.Request
				if !call.Admitted() || call.Number > 0 || r.URL.Path != "/ROOF" || r.Header.Get("Ntrip-Version") != "Ntrip/2.0" {
					t.Errorf("request %d: %+v", call.Number, r)
				}
				call.Say(strings.ReplaceAll(c.reply, "SECRET", strings.TrimPrefix(r.Header.Get("Authorization"), "Basic ")))
			}), c.frames, c.words)
		})
	}
}

func TestADamagedFrameIsCountedAndLeftOut(t *testing.T) {
	c := casterClient(t, func(call *ntriptest.Call) { call.Say(icy + frames + "\xD3\x00\x02abcde" + frames) })
	if got := listen(t, c, frames+frames, "closed"); got.damaged != 1 {
		t.Errorf("%d damaged", got.damaged)
	}
}

func TestVersion2IsAskedForItsTable(t *testing.T) {
	c := casterClient(t, func(call *ntriptest.Call) {
		if call.Request.URL.Path != "/" {
			call.Say("HTTP/1.1 404 Not Found\r\n\r\n")
			return
		}
		call.Say(fmt.Sprintf("HTTP/1.1 200 OK\r\nContent-Type: gnss/sourcetable\r\nTransfer-Encoding: chunked\r\n\r\n%x\r\n%s\r\n0\r\n\r\n", len(table), table))
	})
	c.Rover = func() Rover { return Rover{Fix: munich} }
	listen(t, c, "", `the nearest name is "ROOF1"; the nearest base is "FIELD", 11 km away`)
}

func TestPasswords(t *testing.T) {
	answer := func(call *ntriptest.Call) {
		call.Say(map[bool]string{true: icy + frames, false: "HTTP/1.0 401 Unauthorized\r\n\r\n"}[call.Admitted()])
	}
	t.Setenv("CREDENTIALS_DIRECTORY", t.TempDir())
	for file, words := range map[string]string{
		"":                                 "wants a password",
		ntriptest.File(t, "p", "wrong"):    "refused the user or the password",
		ntriptest.File(t, "p", "a\nb"):     "several lines",
		t.TempDir():                        "not a plain file",
		filepath.Join(t.TempDir(), "none"): "no such file",
	} {
		listen(t, casterClient(t, answer, "base.password_file="+file), "", words)
	}
	t.Setenv("CREDENTIALS_DIRECTORY", filepath.Dir(ntriptest.File(t, "ntrip-password", ntriptest.Password)))
	listen(t, casterClient(t, answer, "base.password_file="), frames, "closed")
	listen(t, casterClient(t, answer, "base.password_file=", "base.user="), "", "wants a user")
}

func TestCertificates(t *testing.T) {
	wall := time.Now()
	later := wall.AddDate(7, 0, 0)
	for name, c := range map[string]struct {
		validAt, gps time.Time
		ip           string
		trusted      bool
		words        string
	}{
		"valid, under a wrong clock":   {later, later, "127.0.0.1", true, "closed"},
		"valid, with no GPS time":      {wall, time.Time{}, "127.0.0.1", true, "closed"},
		"a wrong clock, no GPS time":   {later, time.Time{}, "127.0.0.1", true, "by the host's clock"},
		"expired, under a wrong clock": {wall, later, "127.0.0.1", true, "by GPS time"},
		"unknown":                      {later, later, "127.0.0.1", false, "unknown authority"},
		"another's":                    {later, later, "127.0.0.2", true, "the name that the certificate has"},
	} {
		t.Run(name, func(t *testing.T) {
			server, caFile := ntriptest.Certify(t, c.ip, c.validAt)
			want := map[bool]string{true: frames}[c.words == "closed"]
			address := ntriptest.Serve(t, server, func(call *ntriptest.Call) {
				if call.Say(icy + frames); want == "" {
					t.Error("the request was sent")
				}
			})
			client := newClient(t, "ntrips://"+address+"/ROOF", "base.ca_file="+map[bool]string{true: caFile}[c.trusted])
			if !c.gps.IsZero() {
				client.Rover = func() Rover { return Rover{Now: clock.FromUTC(c.gps)} }
			}
			listen(t, client, want, c.words)
		})
	}
}

func TestRecoveryFromAStallAndADrop(t *testing.T) {
	c := casterClient(t, func(call *ntriptest.Call) {
		if call.Say(icy + frames + frames[:9]); call.Number == 0 {
			call.Hold()
		}
	})
	c.Timing.Stall, c.Timing.RetryFirst = time.Second, time.Millisecond
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var got received
	var faults []string
	c.Follow(ctx, &got, func(err error) {
		if faults = append(faults, err.Error()); len(faults) == 3 {
			cancel()
		}
	})
	if got.String() != strings.Repeat(frames, 3) || !strings.Contains(faults[0], "no corrections for 1s") || !strings.Contains(faults[1], "closed") {
		t.Errorf("%d bytes and %q", got.Len(), faults)
	}
}

func TestNoAnswer(t *testing.T) {
	c := casterClient(t, (*ntriptest.Call).Hold)
	c.Timing.Answer = 300 * time.Millisecond
	listen(t, c, "", "no answer within")
}

func TestAVirtualBaseGetsEachNewPosition(t *testing.T) {
	var north atomic.Int32
	c := casterClient(t, func(call *ntriptest.Call) {
		call.Say(icy)
		for _, want := range []string{",0100.00000,N,", ",0200.00000,N,"} {
			north.Add(1)
			for line, err := "", error(nil); err == nil && !strings.Contains(line, want); {
				line, err = call.Uploads.ReadString('\n')
			}
		}
		call.Say(frames)
		_ = call.Conn.(*net.TCPConn).CloseWrite()
		call.Hold()
	})
	c.Timing.GGA = 10 * time.Millisecond
	c.Rover = func() Rover {
		n := north.Load()
		return Rover{Fix: gnss.Fix{Quality: gnss.Quality(n), Position: geo.Geodetic{LatRad: float64(n) * geo.Degree}}}
	}
	listen(t, c, frames, "closed")
}

func TestThePositionCanBeKeptPrivate(t *testing.T) {
	c := casterClient(t, func(call *ntriptest.Call) {
		call.Say(icy)
		if sent, _ := io.ReadAll(call.Uploads); len(sent) > 0 || call.Request.Header.Get("Ntrip-GGA") != "" {
			t.Errorf("sent %q after %v", sent, call.Request.Header)
		}
	}, "base.gga=false")
	c.Timing.Stall, c.Rover = 300*time.Millisecond, func() Rover { return Rover{Fix: munich} }
	listen(t, c, "", "set base.gga = true")
}

func TestGGAReadsBack(t *testing.T) {
	for _, p := range [][3]float64{{48.1173, 11.5167, 11.5167}, {-33.99999999999, -70.5, -70.5}, {0.01, 359, -1}} {
		fix := gnss.Fix{Quality: gnss.Float, Position: geo.Geodetic{LatRad: p[0] * geo.Degree, LonRad: p[1] * geo.Degree, HeightM: -12.3}}
		text := gga(Rover{Fix: fix, Now: clock.FromUTC(time.Date(2026, 1, 2, 3, 4, 5, 0, time.UTC))})
		var cycle nmea.Cycle
		new(scan.Scanner).Push([]byte(text), 0, func(f scan.Frame) {
			if s := new(nmea.Sentence); s.Parse(f.Data) {
				cycle.Take(s)
			}
		})
		got := cycle.Fix()
		off := math.Hypot(got.Position.LatRad/geo.Degree-p[0], got.Position.LonRad/geo.Degree-p[2])
		if off > 1e-6 || got.Quality != gnss.Float || got.Position.HeightM != -12.3 || !strings.HasPrefix(text, "$GPGGA,030405.00,") {
			t.Errorf("%q reads as %+v", text, got)
		}
	}
}

func TestBareTCP(t *testing.T) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	go func() {
		conn, err := listener.Accept()
		if _ = listener.Close(); err == nil {
			_, _ = io.WriteString(conn, frames)
			_ = conn.Close()
		}
	}()
	listen(t, newClient(t, "tcp://"+listener.Addr().String()), frames, "closed")
}
