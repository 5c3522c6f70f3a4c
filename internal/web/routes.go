package web

import (
	"cmp"
	"embed"
	"encoding/json"
	"io"
	"io/fs"
	"net"
	"net/http"
	"net/url"
	"strconv"
	"strings"

	"navd/internal/status"
)

//go:embed assets
var embedded embed.FS

const securityPolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; " +
	"connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"

func routes(source Source) http.Handler {
	assets, _ := fs.Sub(embedded, "assets") // it fails only on a malformed name
	mux := http.NewServeMux()
	mux.Handle("GET /", http.FileServerFS(assets))
	mux.Handle("GET /metrics", metricsHandler(source))
	mux.HandleFunc("GET /status.json", func(w http.ResponseWriter, _ *http.Request) {
		writeJSON(w, source.Report())
	})
	mux.HandleFunc("GET /history.json", func(w http.ResponseWriter, r *http.Request) {
		since, err := strconv.ParseFloat(cmp.Or(r.URL.Query().Get("since"), "-1"), 64)
		if err != nil || !status.Number(since).Known() {
			http.Error(w, "since must be an uptime in seconds, such as 12.5", http.StatusBadRequest)
			return
		}
		writeJSON(w, source.History(since))
	})
	mux.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) {
		if report := source.Report(); !report.Healthy {
			http.Error(w, status.Printable(report.Verdict()), http.StatusServiceUnavailable)
			return
		}
		_, _ = io.WriteString(w, "ok\n")
	})
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		h := w.Header()
		h.Set("Content-Security-Policy", securityPolicy)
		h.Set("X-Content-Type-Options", "nosniff")
		h.Set("Cross-Origin-Resource-Policy", "same-origin")
		h.Set("Cache-Control", "no-store")
		mux.ServeHTTP(w, r)
	})
}

func writeJSON[T status.Report | status.History](w http.ResponseWriter, document T) {
	w.Header().Set("Content-Type", "application/json")
	_ = json.NewEncoder(w).Encode(document) // it fails only when the client has gone
}

// localOnly refuses a request that came by a name which someone else may control. A web
// page could otherwise point its own name at loopback, and read the robot's position.
func localOnly(ownName string, next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		name := (&url.URL{Host: r.Host}).Hostname()
		if name != "" && net.ParseIP(name) == nil && !strings.EqualFold(name, "localhost") && !strings.EqualFold(name, ownName) {
			http.Error(w, "navd listens on loopback, and answers only to localhost or an IP address", http.StatusForbidden)
			return
		}
		next.ServeHTTP(w, r)
	})
}
