package record

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
)

// absent is the place of a column that a file lacks.
const absent = -1

// header says in which cell of a line each column stands.
type header struct {
	width         int // cells in a line
	time, arrival int
	columns       []int // by the Kind's column
	endsInNumber  bool  // the last cell is a number that navd reads
}

// columnNames returns the names in a header, in lower case.
func columnNames(cells [][]byte) []string {
	names := make([]string, len(cells))
	for i, cell := range cells {
		names[i] = strings.ToLower(string(cell))
	}
	for names[len(names)-1] == "" { // a line may end with a comma
		names = names[:len(names)-1]
	}
	return names
}

func parseHeader(kind *Kind, cells [][]byte) (header, error) {
	names := columnNames(cells)
	h := header{width: len(names), time: slices.Index(names, "t"), arrival: slices.Index(names, "arrival")}
	h.endsInNumber = h.time == h.width-1 || h.arrival == h.width-1
	needed, missing := []string{"t"}, []string{}
	if h.time == absent {
		missing = append(missing, "t")
	}
	for _, c := range kind.columns {
		place := slices.Index(names, c.name)
		h.columns = append(h.columns, place)
		h.endsInNumber = h.endsInNumber || place == h.width-1 && c.words == nil
		if c.need != optional {
			needed = append(needed, c.name)
			if place == absent {
				missing = append(missing, c.name)
			}
		}
	}
	if len(missing) > 0 {
		return h, fmt.Errorf("missing column %s: %s rows need a header with %s, but this line is %s",
			strings.Join(missing, ", "), kind, strings.Join(needed, ","), excerpt(bytes.Join(cells, []byte(","))))
	}
	if kind.checkNames != nil {
		if err := kind.checkNames(func(name string) bool { return slices.Contains(names, name) }); err != nil {
			return h, fmt.Errorf("column %w", err)
		}
	}
	return h, h.checkColumns(kind, names)
}

// checkColumns refuses a column that is named twice, or that lacks its partner.
func (h *header) checkColumns(kind *Kind, names []string) error {
	for _, place := range append([]int{h.time, h.arrival}, h.columns...) {
		if place != absent && slices.Contains(names[place+1:], names[place]) {
			return fmt.Errorf("column %s is named twice: rename or remove one", names[place])
		}
	}
	for i, c := range kind.columns {
		for _, partner := range c.with {
			if h.columns[i] != absent && h.columns[partner] == absent {
				return fmt.Errorf("missing column %s: %s is of no use without it", kind.columns[partner].name, c.name)
			}
		}
	}
	return nil
}
