// Package record reads and writes navd's text formats, which docs/formats.md
// describes: solutions as CSV and JSON, and input rows as CSV and JSON.
//
// Each format is described once. The solution's fields are listed in solution.go.
// Each kind of input row is a Kind, which the CSV reader, the CSV writer and the JSON
// parser all work from. Those of readings come from package sensor's table.
// Nothing allocates for a good row.
package record
