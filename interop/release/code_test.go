package release

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	. "github.com/go-rdm/toolbox/internal/testenv"
)

var claim = regexp.MustCompile(`^\s*// (is|fails:) (.*)`)

// instrument adds to a fragment a check of every value that it assigns, even to _.
func instrument(t *testing.T, b block) string {
	const before = "package p\nfunc _() {\n"
	source := before + b.code + "\n}"
	file, err := parser.ParseFile(token.NewFileSet(), "", source, 0)
	if err != nil {
		t.Fatalf("%s: %v", b.at, err)
	}
	type edit struct {
		from, to token.Pos // which count from 1
		text     string
	}
	var edits []edit
	check := func(at token.Pos, define bool, targets ...ast.Expr) {
		var names []string
		for _, target := range slices.DeleteFunc(targets, func(e ast.Expr) bool { return e == nil }) {
			name := source[target.Pos()-1 : target.End()-1]
			if name == "_" {
				name = map[bool]string{true: fmt.Sprint("blank", target.Pos()), false: "blank"}[define]
				edits = append(edits, edit{target.Pos(), target.End(), name})
			}
			names = append(names, name)
		}
		m := append(claim.FindStringSubmatch(source[at-1:]), "", "", "")
		edits = append(edits, edit{at, at, fmt.Sprintf("; expect(%q, %q, %s);", m[1], m[2], strings.Join(names, ", "))})
	}
	ast.Inspect(file, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.AssignStmt:
			check(n.End(), n.Tok == token.DEFINE, n.Lhs...)
		case *ast.RangeStmt:
			check(n.Body.Lbrace+1, true, n.Key, n.Value)
		}
		return true
	})
	slices.SortFunc(edits, func(a, b edit) int { return int(b.from - a.from) })
	for _, e := range edits {
		source = source[:e.from-1] + e.text + source[e.to-1:]
	}
	return source[len(before) : len(source)-1]
}

// The fragments become the functions of one program, with testdata/given.go for what they take as given.
func TestTheGoCodeRuns(t *testing.T) {
	var fragments []block
	for _, p := range manual() {
		for _, b := range p.blocks {
			if b.language == "go" && b.excuse == "" {
				b.code = instrument(t, b)
				fragments = append(fragments, b)
			}
		}
	}
	for _, cell := range column(1) {
		cell.code = "succeed(" + strings.ReplaceAll(cell.code, "\n", ")\nsucceed(") + ")"
		fragments = append(fragments, cell)
	}
	maker, body := newUser(t).clone(), ""
	for _, b := range fragments {
		body += fmt.Sprintf("%q: func() {\n//line %s\n%s\n},\n", b.at, b.at, b.code)
	}
	body = maker.local(body)
	_, packages := exported(t)
	packages["fmt"], packages["time"] = "fmt", "time"
	program := "package main\n"
	for name, path := range packages {
		if regexp.MustCompile(`\b` + name + `\.[A-Z]`).MatchString(body) {
			program += fmt.Sprintf("import %q\n", path)
		}
	}
	maker.write("manual/fragments.go", program+"var fragments = map[string]func(){\n"+body+"}\n")
	maker.write("manual/given.go", read("interop/release/testdata/given.go"))
	maker.write("manual/plugin.go", strings.Replace(read("examples/plugin/main.go"), "func main()", "func _()", 1))
	maker.sh("go build -o fragments ./manual")

	for _, b := range fragments {
		t.Run(b.at, func(t *testing.T) {
			u := newUser(t).withData()
			if strings.Contains(b.code, `tbx.Create("run.h5"`) && !strings.Contains(b.code, "Overwrite") {
				Check(os.Remove(filepath.Join(u.folder, "run.h5")))
			}
			u.sh("cp runs/run.h5 open.h5; " + maker.folder + "/fragments " + b.at)
		})
	}
}
