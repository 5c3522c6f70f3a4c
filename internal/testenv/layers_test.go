package testenv

import (
	"go/parser"
	"go/token"
	"io/fs"
	"math"
	"os"
	"path"
	"regexp"
	"strconv"
	"strings"
	"testing"
)

const (
	layersPage = "docs/architecture.md"
	forTests   = math.MaxInt // the layer of what serves only tests: nothing in the product may import it
)

var (
	module     = os.DirFS("../..")
	layerRow   = regexp.MustCompile(`(?m)^\| (\d+) \|([^|]+)\|`)
	testsOnly  = regexp.MustCompile(`(?m)^(.*) serve only tests\.`)
	quotedName = regexp.MustCompile("`([^`]+)`")
)

// layers maps the packages that the page names, without "internal/", to their layers.
type layers map[string]int

func readLayers(t *testing.T) layers {
	t.Helper()
	page, err := fs.ReadFile(module, layersPage)
	if err != nil {
		t.Fatal(err)
	}
	all := layers{}
	add := func(names string, layer int) {
		for _, name := range quotedName.FindAllStringSubmatch(names, -1) {
			if _, twice := all[name[1]]; twice {
				t.Errorf("%s names %s twice", layersPage, name[1])
			}
			all[name[1]] = layer
		}
	}
	for _, row := range layerRow.FindAllStringSubmatch(string(page), -1) {
		layer, _ := strconv.Atoi(row[1]) // it is digits
		add(row[2], layer)
	}
	for _, line := range testsOnly.FindAllStringSubmatch(string(page), -1) {
		add(line[1], forTests)
	}
	delete(all, "imu/CHIP") // it stands for each driver
	return all
}

// of returns a package's layer, which is its parent's unless it has its own, or 0 if it has none.
func (l layers) of(pkg string) int {
	for ; pkg != "."; pkg = path.Dir(pkg) {
		if layer, ok := l[pkg]; ok {
			return layer
		}
	}
	return 0
}

// imports returns what each package imports from this module, on any platform, leaving out its tests.
func imports(t *testing.T) map[string]map[string]bool {
	t.Helper()
	all := map[string]map[string]bool{}
	read := func(name string, _ fs.DirEntry, err error) error {
		if err != nil || path.Ext(name) != ".go" || strings.Contains(name, "/testdata/") {
			return err
		}
		pkg := strings.TrimPrefix(path.Dir(name), "internal/")
		if all[pkg] == nil {
			all[pkg] = map[string]bool{}
		}
		if strings.HasSuffix(name, "_test.go") {
			return nil
		}
		source, err := fs.ReadFile(module, name)
		if err != nil {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), name, source, parser.ImportsOnly)
		if err != nil {
			return err
		}
		for _, spec := range file.Imports {
			if imported, ok := strings.CutPrefix(strings.Trim(spec.Path.Value, `"`), "navd/internal/"); ok {
				all[pkg][imported] = true
			}
		}
		return nil
	}
	for _, root := range []string{"cmd", "internal"} {
		if err := fs.WalkDir(module, root, read); err != nil {
			t.Fatal(err)
		}
	}
	return all
}

// The page's table is the only list of the layers, so it cannot part from the code.
func TestImportsNeverRunToAHigherLayer(t *testing.T) {
	layers, packages := readLayers(t), imports(t)
	for pkg := range layers {
		if packages[pkg] == nil {
			t.Errorf("%s names %s, which does not exist", layersPage, pkg)
		}
	}
	for pkg, imported := range packages {
		own := layers.of(pkg)
		if own == 0 {
			t.Errorf("%s has no layer: add it to the table in %s", pkg, layersPage)
			continue
		}
		for other := range imported {
			if layer := layers.of(other); layer > own && layer == forTests {
				t.Errorf("%s imports %s, which serves only tests", pkg, other)
			} else if layer > own {
				t.Errorf("%s, in layer %d, imports %s, in layer %d", pkg, own, other, layer)
			}
		}
	}
}
