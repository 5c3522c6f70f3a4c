package daemon

import (
	"navd/internal/config"
	"navd/internal/engine"
	"navd/internal/fieldlog"
	"navd/internal/fieldlog/store"
	"navd/internal/saved"
)

// addLog makes the daemon keep a field log. It is a sink of rows, and is also told of
// each event and of the receiver's bytes.
func (d *Daemon) addLog(disk store.Disk, s config.Settings, loaded saved.Files) {
	d.fieldLog = fieldlog.Open(disk, s, loaded, func() engine.Status {
		d.readers.Lock()
		defer d.readers.Unlock()
		return d.filterStatus.Newest()
	})
	d.sinks = append(d.sinks, d.fieldLog)
	for _, feed := range d.feeds {
		feed.fieldLog = d.fieldLog
	}
}
