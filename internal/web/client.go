package web

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"syscall"
	"time"

	"navd/internal/status"
)

const (
	// fetchTimeout is ample for a daemon on a busy host, and short for a person who waits.
	fetchTimeout = 5 * time.Second

	// maxReportBytes is some fifty times the size of a report.
	maxReportBytes = 2 << 20
)

// Fetch asks the daemon whose web.listen is address for its report. It also returns the
// document as it came, since a later version's may have more fields.
func Fetch(ctx context.Context, address string) (status.Report, json.RawMessage, error) {
	address = dialAddress(address)
	var report status.Report
	document, err := get(ctx, "http://"+address+"/status.json")
	switch {
	case errors.Is(err, syscall.ECONNREFUSED):
		err = fmt.Errorf("no navd is running at %s: start it, or give the --config or --set web.listen that it runs with", address)
	case errors.Is(err, context.DeadlineExceeded):
		err = fmt.Errorf("%s gave no answer in %v: navd is stopped or overloaded, or another program has the port", address, fetchTimeout)
	case err != nil:
		err = fmt.Errorf("%s gave no status: %s: check web.listen", address, status.Printable(err.Error()))
	case json.Unmarshal(document, &report) != nil && report.Format <= status.Format, report.Format < 1:
		err = fmt.Errorf("the program at %s is not navd: check web.listen", address)
	case report.Format > status.Format:
		err = fmt.Errorf("the navd at %s reports in format %d, and this one reads format %d: ask with the same version", address, report.Format, status.Format)
	}
	return report, document, err
}

func get(ctx context.Context, url string) ([]byte, error) {
	ctx, cancel := context.WithTimeout(ctx, fetchTimeout)
	defer cancel()
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, url, nil)
	if err != nil {
		return nil, err
	}
	// A bare transport uses no proxy and follows no redirect.
	reply, err := (&http.Transport{DisableKeepAlives: true}).RoundTrip(request)
	if err != nil {
		return nil, err
	}
	defer func() { _ = reply.Body.Close() }()
	if reply.StatusCode != http.StatusOK {
		return nil, errors.New(reply.Status)
	}
	return io.ReadAll(io.LimitReader(reply.Body, maxReportBytes))
}
