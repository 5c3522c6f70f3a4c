// Package fieldlog records a run of the daemon in MCAP files, and reads them back.
//
// The format is promised for ever. Its messages are Protocol Buffers, and each has
// one table of fields, which serves to write it, to read it and to describe it.
// A field or a topic may be added. No number, name, unit or word may change or be used
// again; a change that an older reader would misread needs a new FormatVersion.
package fieldlog
