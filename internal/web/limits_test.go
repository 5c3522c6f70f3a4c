package web

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"navd/internal/status"
)

func TestAHugeRequestHeadIsRefused(t *testing.T) {
	request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, serveExample(t, func(*status.Report) {}).URL(), nil)
	if err != nil {
		t.Fatal(err)
	}
	request.Header.Set("Cookie", strings.Repeat("x", 2*maxHeaderBytes))
	reply, err := (&http.Transport{DisableKeepAlives: true}).RoundTrip(request)
	if err != nil {
		t.Fatal(err)
	}
	if _ = reply.Body.Close(); reply.StatusCode != http.StatusRequestHeaderFieldsTooLarge {
		t.Error(reply.Status)
	}
}

func TestAnEndlessReportIsCutOff(t *testing.T) {
	endless := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		for err := error(nil); err == nil; {
			_, err = w.Write(make([]byte, 64<<10))
		}
	}))
	defer endless.Close()
	if _, document, err := Fetch(t.Context(), endless.Listener.Addr().String()); err == nil || len(document) != maxReportBytes {
		t.Errorf("%v after %d bytes", err, len(document))
	}
}
