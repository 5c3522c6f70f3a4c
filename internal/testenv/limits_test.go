package testenv_test

import (
	"go/ast"
	"go/constant"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"navd/internal/testenv"
)

var limitRow = regexp.MustCompile("^\\|[^|]+\\| ([\\d,]+) (KiB|MiB)?.*`([\\w/]+)\\.(\\w+)` \\|$")

func TestLimitsAreThoseOfTheCode(t *testing.T) {
	root := testenv.Root(t)
	page, err := os.ReadFile(filepath.Join(root, "docs", "limits.md"))
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.SplitSeq(string(page), "\n") {
		if !strings.HasPrefix(line, "| ") || strings.HasPrefix(line, "| What |") {
			continue
		}
		m := limitRow.FindStringSubmatch(line)
		if m == nil {
			t.Fatalf("no value and constant in %q", line)
		}
		stated, _ := strconv.ParseFloat(strings.ReplaceAll(m[1], ",", ""), 64) // the pattern took only digits
		stated *= map[string]float64{"": 1, "KiB": 1 << 10, "MiB": 1 << 20}[m[2]]
		dir := m[3]
		if !strings.HasPrefix(dir, "cmd/") {
			dir = "internal/" + dir
		}
		if got := constantIn(t, filepath.Join(root, dir), m[4]); got != stated {
			t.Errorf("%s.%s is %.0f, but docs/limits.md says %.0f", m[3], m[4], got, stated)
		}
	}
}

// constantIn returns a package's constant, exported or not, that is made of literals.
func constantIn(t *testing.T, dir, name string) float64 {
	t.Helper()
	paths, _ := filepath.Glob(filepath.Join(dir, "*.go")) // the pattern is sound
	for _, path := range paths {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		if strings.HasSuffix(path, "_test.go") || !strings.Contains(string(text), name) {
			continue
		}
		file, err := parser.ParseFile(token.NewFileSet(), path, text, parser.SkipObjectResolution)
		if err != nil {
			t.Fatal(err)
		}
		for node := range ast.Preorder(file) {
			spec, ok := node.(*ast.ValueSpec)
			for i := 0; ok && i < len(spec.Values); i++ {
				if spec.Names[i].Name != name {
					continue
				}
				result, err := types.Eval(token.NewFileSet(), nil, token.NoPos, types.ExprString(spec.Values[i]))
				if err != nil {
					t.Fatalf("%s: %s: %v", path, name, err)
				}
				value, _ := constant.Float64Val(result.Value)
				return value
			}
		}
	}
	t.Fatalf("%s has no constant %s: mend docs/limits.md", dir, name)
	return 0
}
