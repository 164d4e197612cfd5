package compat

import (
	"go/ast"
	"go/parser"
	"go/token"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	. "github.com/go-rdm/toolbox/internal/testenv"
)

// floors are the folders from the bottom up. A package imports from its own floor and those below.
var floors = [][]string{
	{"internal/base"},
	{"units"},
	{"internal/medium"},
	{"internal/format", "internal/rdf"},
	{"internal/array"},
	{"internal/dialect"},
	{"tbx"},
	{"internal/scan", "table", "plot"},
	{"query"},
	{"layout", "convention", "report"},
	{"jsonld"},
	{"repository"},
	{"cmd", "examples", "internal/cmd", "internal/compat", "internal/testenv"},
}

// formatServants are the packages beside the formats that all of them may use.
var formatServants = []string{"store", "slab", "codec", "npy"}

// formatList is the one package below tbx that knows every format.
const formatList = "internal/format"

func floorOf(pkg string) int {
	return slices.IndexFunc(floors, func(folders []string) bool {
		return slices.ContainsFunc(folders, func(folder string) bool { return strings.HasPrefix(pkg+"/", folder+"/") })
	})
}

// formatOf returns the first folder below internal/format, or nothing.
func formatOf(pkg string) string {
	rest, isFormat := strings.CutPrefix(pkg, "internal/format/")
	if !isFormat {
		return ""
	}
	return strings.Split(rest, "/")[0]
}

// wrongImport says why a package may not import another.
func wrongImport(pkg, imported string) string {
	format := formatOf(imported)
	switch {
	case floorOf(imported) > floorOf(pkg):
		return "is on a higher floor"
	case pkg == formatList:
		return ""
	case imported == formatList && floorOf(pkg) < floorOf("tbx"):
		return "lists the formats, which arrays and dialects see only through package store"
	case format == "" || format == formatOf(pkg) || slices.Contains(formatServants, format):
		return ""
	case formatOf(pkg) != "":
		return "is another format"
	case floorOf(pkg) < floorOf("tbx"):
		return "is a format, which arrays and dialects see only through package store"
	}
	return ""
}

// importsByPackage lists the module's own.
func importsByPackage(t *testing.T) map[string][]string {
	const module = "github.com/go-rdm/toolbox/"
	all := map[string][]string{}
	for line := range strings.Lines(Run(t, "go", "list", "-C", Root("."), "-f", `{{.ImportPath}} {{join .Imports " "}}`, "./...")) {
		var own []string
		for path := range strings.FieldsSeq(line) {
			if pkg, isOwn := strings.CutPrefix(path, module); isOwn {
				own = append(own, pkg)
			}
		}
		all[own[0]] = own[1:]
	}
	return all
}

func TestImportsPointDown(t *testing.T) {
	architecture := string(Must(os.ReadFile(Root("docs/architecture.md"))))
	for pkg, imports := range importsByPackage(t) {
		if floorOf(pkg) < 0 {
			t.Errorf("%s is on no floor", pkg)
		}
		if !regexp.MustCompile(`[\s/]` + filepath.Base(pkg) + `/`).MatchString(architecture) {
			t.Errorf("%s is not on the map in docs/architecture.md", pkg)
		}
		for _, imported := range imports {
			if why := wrongImport(pkg, imported); why != "" {
				t.Errorf("%s imports %s, which %s", pkg, imported, why)
			}
		}
	}
	if entries := Must(os.ReadDir(Root("internal"))); len(entries) > 10 {
		t.Errorf("internal has %d entries; put a new package on a floor", len(entries))
	}
}

func TestWrongImportsAreKnown(t *testing.T) {
	for _, pair := range [][2]string{
		{"internal/base/text", "internal/format/store"}, {"internal/dialect/cf", "tbx"}, {"tbx", "query"},
		{"internal/format/hdf4", "internal/format/hdf5"}, {"internal/dialect/nexus", "internal/format/hdf4"},
		{"internal/dialect/cf", formatList},
	} {
		if wrongImport(pair[0], pair[1]) == "" {
			t.Errorf("%s may import %s", pair[0], pair[1])
		}
	}
}

func TestPackageTbxNamesNoAttributeOfADialect(t *testing.T) {
	words := regexp.MustCompile(`^(_FillValue|_Unsigned|_Netcdf4\w+|_NCProperties|missing_value|scale_factor|add_offset|valid_\w+|actual_range|` +
		`units|calendar|coordinates|bounds|signal|axes|\w*_indices|NX_class|calibrated_nt|neurodata_type)$`)
	for _, name := range Must(filepath.Glob(Root("tbx/*.go"))) {
		if strings.HasSuffix(name, "_test.go") {
			continue
		}
		ast.Inspect(Must(parser.ParseFile(token.NewFileSet(), name, nil, 0)), func(n ast.Node) bool {
			if literal, ok := n.(*ast.BasicLit); ok && literal.Kind == token.STRING && words.MatchString(Must(strconv.Unquote(literal.Value))) {
				t.Errorf("%s names %s, whose meaning belongs in internal/dialect", filepath.Base(name), literal.Value)
			}
			return true
		})
	}
}
