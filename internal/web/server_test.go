package web

import (
	"encoding/json"
	"errors"
	"io"
	"math"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"testing"
	"time"

	"navd/internal/status"
)

// exampleSource serves the example report, and a history that shows what was asked for.
type exampleSource struct{ report status.Report }

func (s exampleSource) Report() status.Report { return s.report }

func (exampleSource) History(since float64) status.History {
	return status.History{UptimeS: status.Number(since)}
}

func serveExample(t *testing.T, change func(*status.Report)) *Server {
	t.Helper()
	return serveExampleWithin(t, requestTimeout, change)
}

// serveExampleWithin gives each request so long to arrive. Zero is for ever.
func serveExampleWithin(t *testing.T, timeout time.Duration, change func(*status.Report)) *Server {
	t.Helper()
	var source exampleSource
	document, err := os.ReadFile("../status/testdata/example.json")
	if err != nil {
		t.Fatal(err)
	}
	if err := json.Unmarshal(document, &source.report); err != nil {
		t.Fatal(err)
	}
	change(&source.report)
	s, err := Listen("127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	if timeout != requestTimeout {
		s.http.ReadTimeout = timeout
	}
	ended := make(chan error)
	go func() { ended <- s.Serve(source) }()
	t.Cleanup(func() {
		s.Close()
		if err := <-ended; err != nil {
			t.Error(err)
		}
	})
	return s
}

func ask(t *testing.T, s *Server, method, host, path string) (code int, header http.Header, body string) {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), method, s.URL()+path, nil)
	if err != nil {
		t.Fatal(err)
	}
	request.Host, request.Close = host, true
	reply, err := http.DefaultClient.Do(request)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = reply.Body.Close() }()
	text, err := io.ReadAll(reply.Body)
	if err != nil {
		t.Fatal(err)
	}
	return reply.StatusCode, reply.Header, string(text)
}

func TestRoutes(t *testing.T) {
	s := serveExample(t, func(r *status.Report) { r.Solution.VN = status.Number(math.Inf(1)) })
	for _, c := range []struct {
		method, host, path string
		code               int
		want               string
	}{
		{"GET", "", "", 200, "<html"},
		{"GET", "localhost:9000", "status.json", 200, `"vn":null`},
		{"GET", "[::1]:9000", "healthz", 200, "ok"},
		{"GET", "", "history.json?since=12.5", 200, `"uptime":12.5`},
		{"GET", "", "history.json?since=NaN", 400, "since must be"},
		{"GET", "", "server.go", 404, ""},
		{"POST", "", "status.json", 405, ""},
		{"PUT", "", "index.html", 405, ""},
		{"GET", "rebound.example:8417", "status.json", 403, "only to localhost"},
		{"GET", "localhost.example", "status.json", 403, "only to localhost"},
	} {
		code, header, body := ask(t, s, c.method, c.host, c.path)
		if code != c.code || !strings.Contains(body, c.want) {
			t.Errorf("%+v: %d %.200s", c, code, body)
		}
		if policy := header.Get("Content-Security-Policy"); code == 200 && (!strings.Contains(policy, "default-src 'none'") || strings.Contains(policy, "unsafe")) {
			t.Errorf("%s: policy %q", c.path, policy)
		}
	}
}

func TestHealthFailsWithTheReason(t *testing.T) {
	s := serveExample(t, func(r *status.Report) { r.Solution.SigmaM = 30; r.Judge("") })
	code, _, body := ask(t, s, "GET", "", "healthz")
	if code != http.StatusServiceUnavailable || !strings.Contains(body, "output.max_sigma") || !strings.Contains(body, "/dev/pps0") {
		t.Errorf("%d %s", code, body)
	}
}

func TestMetricsFollowTheListsAndLeaveUnknownsOut(t *testing.T) {
	s := serveExample(t, func(r *status.Report) { r.Aids = append(r.Aids, status.Aid{Name: "depth\xff", Rejected: 3}) })
	_, _, body := ask(t, s, "GET", "", "metrics")
	for _, want := range []string{
		"navd_healthy 1", "navd_horizontal_sigma_meters 0.026", `navd_sensor_up{sensor="/dev/pps0"} 0`,
		`navd_aid_measurements_total{aid="depth�",outcome="rejected"} 3`, `navd_aid_nis{aid="fix position"} 0.84`,
		`navd_learned{index="1",name="gyro bias",unit="°/s"} -0.12`, `navd_output_lost_total{output="log /var/lib/navd/logs"} 290`,
	} {
		if !strings.Contains(body, "\n"+want+"\n") {
			t.Errorf("no %s", want)
		}
	}
	for _, unwanted := range []string{"NaN", `navd_aid_nis{aid="bounded speed"}`, "47.397"} {
		if strings.Contains(body, unwanted) {
			t.Errorf("%s in the metrics", unwanted)
		}
	}
}

func TestClientBeyondTheLimitIsTurnedAwayUntilOneLeaves(t *testing.T) {
	s := serveExampleWithin(t, 0, func(*status.Report) {}) // so that no time-out makes room
	var conns []net.Conn
	for range MaxClients + 1 {
		conn, err := net.Dial("tcp", s.listener.Addr().String())
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { _ = conn.Close() })
		conns = append(conns, conn)
	}
	if reply, err := io.ReadAll(conns[MaxClients]); string(reply) != tooManyClients {
		t.Fatalf("%q, %v", reply, err)
	}
	_ = conns[0].Close()
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(10 * time.Millisecond) {
		if _, _, err := Fetch(t.Context(), s.listener.Addr().String()); err == nil {
			return
		} else if time.Now().After(deadline) {
			t.Fatal(err)
		}
	}
}

func TestClientThatNeverFinishesIsDropped(t *testing.T) {
	if testing.Short() {
		t.Skip("it sits out the time-out")
	}
	t.Parallel()
	conn, err := net.Dial("tcp", serveExample(t, func(*status.Report) {}).listener.Addr().String())
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = conn.Close() }()
	_ = conn.SetDeadline(time.Now().Add(6 * requestTimeout))
	_, _ = io.WriteString(conn, "GET / HTTP/1.1\r\n")
	if _, err := io.ReadAll(conn); err != nil {
		t.Error(err)
	}
}

func TestPortInUseIsNamed(t *testing.T) {
	address := serveExample(t, func(*status.Report) {}).listener.Addr().String()
	if _, err := Listen(address); !errors.Is(err, ErrInUse) || !strings.Contains(err.Error(), "web.listen: "+address) {
		t.Error(err)
	}
}

func TestFetchNamesWhatAnswered(t *testing.T) {
	for body, want := range map[string]string{
		"<html>": "is not navd", "{}": "is not navd", `{"format":1,"aids":7}`: "is not navd",
		`{"format":2,"aids":7}`: "format 2", "": "404 Not Found",
	} {
		other := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
			if body == "" {
				w.WriteHeader(http.StatusNotFound)
			}
			_, _ = io.WriteString(w, body)
		}))
		if _, _, err := Fetch(t.Context(), other.Listener.Addr().String()); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: %v", body, err)
		}
		other.Close()
	}
}

func TestEveryInterfaceIsReachedByLoopback(t *testing.T) {
	for listen, want := range map[string]string{":80": "127.0.0.1:80", "[::]:80": "127.0.0.1:80", "0.0.0.0:80": "127.0.0.1:80", "robot:80": "robot:80"} {
		if got := dialAddress(listen); got != want {
			t.Errorf("%s gives %s", listen, got)
		}
	}
}
