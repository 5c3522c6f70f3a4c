// Package browser holds only tests: those of the dashboard, in headless Chromium.
//
// With -screenshots DIR they save what they see, and follow the demo through its first outage:
//
//	go test ./internal/web/browser -screenshots /tmp/pictures
package browser
