package config

import (
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"
)

// lineIndex finds the line on which each path of a TOML document first appears,
// which the library's decoder does not keep.
type lineIndex struct {
	parser   unstable.Parser
	newlines []uint32 // their offsets
	lines    map[string]int
}

func keyLines(document []byte) map[string]int {
	x := lineIndex{lines: map[string]int{}}
	for offset, c := range document {
		if c == '\n' {
			x.newlines = append(x.newlines, uint32(offset))
		}
	}
	table, repeats := "", map[string]int{}
	for x.parser.Reset(tidy(document)); x.parser.NextExpression(); {
		switch node := x.parser.Expression(); node.Kind {
		case unstable.Table:
			table, _ = x.key("", node)
		case unstable.ArrayTable:
			list, line := x.key("", node)
			table = index(list, repeats[list])
			x.lines[table] = line
			repeats[list]++
		default:
			x.keyValue(table, node)
		}
	}
	return x.lines
}

// key records each part of a node's dotted key.
func (x *lineIndex) key(table string, node *unstable.Node) (path string, line int) {
	path = table
	for parts := node.Key(); parts.Next() && len(path) < maxCompared; {
		path = join(path, strings.ToLower(string(parts.Node().Data)))
		before, _ := slices.BinarySearch(x.newlines, parts.Node().Raw.Offset)
		line = before + 1
		if x.lines[path] == 0 {
			x.lines[path] = line
		}
	}
	return path, line
}

func (x *lineIndex) keyValue(table string, node *unstable.Node) {
	path, _ := x.key(table, node)
	x.value(path, node.Value())
}

func (x *lineIndex) value(path string, node *unstable.Node) {
	for i, children := 0, node.Children(); children.Next() && len(path) < maxCompared; i++ {
		if node.Kind == unstable.InlineTable {
			x.keyValue(path, children.Node())
		} else {
			x.value(index(path, i), children.Node())
		}
	}
}
