package compat

import (
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	. "github.com/go-rdm/toolbox/internal/testenv"
)

const module = "github.com/go-rdm/toolbox"

// publicFolders walks the checkout itself, so that go test knows when its cached result is stale.
func publicFolders() (folders []string) {
	Check(fs.WalkDir(os.DirFS(Root(".")), ".", func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && path != "." && (path[0] == '.' || slices.Contains([]string{"cmd", "examples", "internal", "interop", "testdata"}, entry.Name())):
			return fs.SkipDir
		case strings.HasSuffix(path, ".go") && !strings.HasSuffix(path, "_test.go"):
			file := Must(parser.ParseFile(token.NewFileSet(), Root(path), nil, parser.PackageClauseOnly))
			if folder := Root(filepath.Dir(path)); file.Name.Name != "main" && !slices.Contains(folders, folder) {
				folders = append(folders, folder)
			}
		}
		return nil
	}))
	return folders
}

func TestTheAPIMayOnlyGrow(t *testing.T) {
	var public []string
	compiled := map[string]string{}
	args := append([]string{"list", "-export", "-deps", "-f", "{{.ImportPath}}\t{{.Export}}\t{{.DepOnly}}"}, publicFolders()...)
	for line := range strings.Lines(Run(t, "go", args...)) {
		columns := strings.Split(strings.TrimSpace(line), "\t")
		if compiled[columns[0]] = columns[1]; columns[2] == "false" {
			public = append(public, columns[0])
		}
	}
	packages := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) { return os.Open(compiled[path]) })
	var lines []string
	for _, path := range public {
		d := describe(Must(packages.Import(path)))
		if lines = append(lines, d.lines...); d.hidden != nil {
			t.Errorf("%s shows types that users cannot name: %q", path, d.hidden)
		}
	}
	if err := CheckListing("testdata/api.txt", lines); err != nil {
		t.Error(err)
	}
}

func describeSource(source string) *description {
	positions := token.NewFileSet()
	file := Must(parser.ParseFile(positions, "p.go", "package p; "+source, 0))
	return describe(Must(new(types.Config).Check("p", positions, []*ast.File{file}, nil)))
}

func TestChangesAreJudgedByWhatTheyBreak(t *testing.T) {
	const same, grows, breaks = "", "lacks these lines", "breaks its users"
	for _, c := range []struct{ before, after, want string }{
		{"func F(a int, f func(x int)) {}", "func F(b int, g func(y int)) {}; func g() {}", same},
		{"type T struct{ A int }", "type T struct{ a, A int }", same},
		{"type T struct{}; func (*T) M() {}", "type T struct{ b []int }; func (*T) M() {}", same},
		{"func F() {}", "func F() {}; func G() {}", grows},
		{"type T struct{ A int }", "type T struct{ A, B int }", grows},
		{"type T int", "type T int; func (T) M() {}", grows},
		{"type I interface{ M(); m() }", "type I interface{ M(); N(); m() }", grows},
		{"func F() {}; func G() {}", "func F() {}", breaks},
		{"func F() {}", "func F(...int) {}", breaks},
		{"func F([]int) {}", "func F(...int) {}", breaks},
		{"func F[T any]() {}", "func F[T comparable]() {}", breaks},
		{"const C = 1", "const C = 2", breaks},
		{"var V int", "var V int64", breaks},
		{"type T struct{ A int }", "type T struct{ A string }", breaks},
		{"type T struct{ A int }", "type T struct{ A int; b []int }", breaks},
		{"type T int; func (T) M() {}", "type T int; func (*T) M() {}", breaks},
		{"type T struct{ *t }; type t struct{ A int }", "type T struct{ *t }; type t struct{}", breaks},
		{"type T struct{ t }; type t int; func (t) M() {}", "type T struct{ t }; type t int", breaks},
		{"type T = t; type t struct{ A int }", "type T = t; type t struct{ B int }", breaks},
		{"type I interface{ M() }", "type I interface{ M(); N() }", breaks},
		{"type I interface{ M() }", "type I interface{ M(); m() }", breaks},
		{"type I interface{ m() }; type T int; func (T) m() {}", "type I interface{ m() }; type T int", breaks},
	} {
		name, after := filepath.Join(t.TempDir(), "api.txt"), describeSource(c.after).lines
		check := func(update, want string) {
			t.Setenv(updateVariable, update)
			if err := CheckListing(name, after); (err == nil) != (want == same) || err != nil && !strings.Contains(err.Error(), want) {
				t.Errorf("from %s to %s with update %q: %v; want %q", c.before, c.after, update, err, want)
			}
		}
		t.Setenv(updateVariable, "1")
		Check(CheckListing(name, describeSource(c.before).lines))
		check("", c.want)
		if c.want == grows { // an update takes in additions, and nothing else
			c.want = same
		}
		check("1", c.want)
		check("", c.want)
	}
}

func TestATypeThatUsersCannotNameIsNoticed(t *testing.T) {
	if hidden := describeSource("type t int; func F(func() []*t) {}").hidden; !slices.Equal(hidden, []string{"p.t"}) {
		t.Errorf("got %q", hidden)
	}
}
