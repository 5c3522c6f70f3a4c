// Package web serves the daemon's status over HTTP. It changes nothing.
//
//	/                      assets/index.html, and beside it the other files of assets
//	/status.json           a status.Report
//	/history.json?since=S  a status.History: five samples a second for five minutes, those after uptime S
//	/metrics               the report, for Prometheus
//	/healthz               200, or 503 with the reason
//
// A page may load scripts, styles and images from this server alone, and may hold no
// inline script, style element or style attribute.
package web
