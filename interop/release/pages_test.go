package release

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	. "github.com/go-rdm/toolbox/internal/testenv"
)

type page struct {
	name   string
	prose  string // all but the blocks
	blocks []block
}

// block is a fenced block, or a cell of the table of Python calls.
type block struct {
	at, language, kind, code, excuse string
}

var (
	fence = regexp.MustCompile("(?ms)^(?:<!-- not run: ([^\n]+) -->\n)?```(\\w*) ?(\\w*)\n(.*?)^```\n")
	span  = regexp.MustCompile("`([^`]+)`")
	link  = regexp.MustCompile(`\]\(([^)]+)\)`)
)

func manual() (pages []page) {
	for _, name := range append([]string{"README.md"}, Must(fs.Glob(os.DirFS(Root(".")), "docs/*.md"))...) {
		text := read(name)
		p := page{name: name, prose: fence.ReplaceAllString(text, "")}
		for _, at := range fence.FindAllStringIndex(text, -1) {
			m := fence.FindStringSubmatch(text[at[0]:at[1]])
			p.blocks = append(p.blocks, block{fmt.Sprint(name, ":", 1+strings.Count(text[:at[0]], "\n")), m[2], m[3], m[4], m[1]})
		}
		pages = append(pages, p)
	}
	return pages
}

func spans(text string) (all []string) {
	for _, m := range span.FindAllStringSubmatch(text, -1) {
		all = append(all, m[1])
	}
	return all
}

func TestLinksLeadSomewhere(t *testing.T) {
	anchors, punctuation := map[string]bool{}, regexp.MustCompile(`[^\pL\pN _-]`)
	for _, p := range manual() {
		for _, m := range regexp.MustCompile(`(?m)^#+ (.*)`).FindAllStringSubmatch(p.prose, -1) {
			anchors[p.name+"#"+strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(m[1]), ""), " ", "-")] = true
		}
		if p.name != "README.md" && !strings.Contains(read("README.md"), "]("+p.name+")") {
			t.Errorf("the README does not list %s", p.name)
		}
	}
	for _, p := range manual() {
		for _, m := range link.FindAllStringSubmatch(span.ReplaceAllString(p.prose, ""), -1) {
			file, anchor, _ := strings.Cut(m[1], "#")
			target := path.Join(path.Dir(p.name), file)
			if file == "" {
				target = p.name
			}
			if _, err := os.Stat(Root(target)); !strings.HasPrefix(file, "https://") && (err != nil || anchor != "" && !anchors[target+"#"+anchor]) {
				t.Errorf("%s: the link to %s leads nowhere", p.name, m[1])
			}
		}
	}
}

// exported maps each public package's name to its exported names, with those of methods and fields.
func exported(t *testing.T) (names map[string][]string, paths map[string]string) {
	names, paths = map[string][]string{}, map[string]string{}
	for line := range strings.Lines(Run(t, "go", "list", "-C", Root("."), "-f", "{{.Name}} {{.ImportPath}} {{join .GoFiles \" \"}}", "./...")) {
		words := strings.Fields(line)
		if words[0] == "main" || strings.Contains(words[1], "/internal/") {
			continue
		}
		paths[words[0]] = words[1]
		for _, name := range words[2:] {
			file := Must(parser.ParseFile(token.NewFileSet(), Root(filepath.Join(strings.TrimPrefix(words[1], "github.com/go-rdm/toolbox"), name)), nil, 0))
			ast.Inspect(file, func(n ast.Node) bool {
				if id, ok := n.(*ast.Ident); ok && id.IsExported() {
					names[words[0]] = append(names[words[0]], id.Name)
				}
				_, isBody := n.(*ast.BlockStmt)
				return !isBody
			})
		}
	}
	return names, paths
}

func TestProseNamesWhatExists(t *testing.T) {
	help := newUser(t).withCommand().sh(`tbx --help; for c in $(tbx __completeNoDesc '' | grep -v :) 'attr set'; do tbx $c --help; done`)
	names, _ := exported(t)
	all := strings.Fields("True NaN List Tuple Dict Optional Union Literal Any ZenodoRecord MongoDB KiB Hz Bq Nm Np Sv") // Python's, and units
	// The names in files of HDF-EOS and ODIM.
	all = append(all, strings.Fields("CoreMetadata StructMetadata DimList GridOrigin PixelRegistration Latitude Longitude Pressure Range Time")...)
	all = append(all, strings.Fields("MissingValue ScaleFactor Offset Units Conventions")...)
	for _, some := range names {
		all = append(all, some...)
	}
	// The fields of an alias stand only in the listing.
	for _, m := range regexp.MustCompile(`: field \w+\.(\w+)`).FindAllSubmatch(Must(os.ReadFile(Root("internal/compat/testdata/api.txt"))), -1) {
		all = append(all, string(m[1]))
	}
	flag := regexp.MustCompile(`(?:^|[ \[])(--[a-z-]+)`)
	name := regexp.MustCompile(`^\*?(?:([a-z]+)\.)?((?:[A-Z][A-Z\d]*[a-z][A-Za-z\d]*\.?)+)(?:$|[(\[])`)
	file := regexp.MustCompile(`^(cmd|docs|examples|internal|interop|tbx|query|convention|repository)/[\w/.-]*$`)
	for _, p := range manual() {
		for _, code := range spans(p.prose) {
			for _, m := range flag.FindAllStringSubmatch(code, -1) {
				if !strings.Contains(help, " "+m[1]+" ") {
					t.Errorf("%s: no command has %s", p.name, m[1])
				}
			}
			if _, err := os.Stat(Root(code)); file.MatchString(code) && err != nil {
				t.Errorf("%s: there is no %s", p.name, code)
			}
			if m := name.FindStringSubmatch(code); m != nil && p.name != "docs/python.md" && (m[1] == "" || names[m[1]] != nil) {
				known := map[bool][]string{true: all, false: names[m[1]]}[m[1] == ""]
				if slices.ContainsFunc(strings.Split(m[2], "."), func(part string) bool { return !slices.Contains(known, part) }) {
					t.Errorf("%s: the API has no %s", p.name, code)
				}
			}
		}
	}
}

func TestEveryDependencyHasItsReason(t *testing.T) {
	modules := func(args ...string) []string {
		return slices.Compact(slices.Sorted(strings.FieldsSeq(Run(t, "go", append([]string{"list", "-C", Root(".")}, args...)...))))
	}
	linked := modules("-deps", "-f", "{{with .Module}}{{.Path}}{{end}}", "./cmd/tbx")
	var want, got [2][]string // in the product, and only in tests
	for _, m := range regexp.MustCompile(`(?m)^(?:\t|require )(\S+) v\S+$`).FindAllStringSubmatch(read("go.mod"), -1) {
		if slices.Contains(linked, m[1]) {
			want[0] = append(want[0], m[1])
		} else {
			want[1] = append(want[1], m[1])
		}
	}
	for i, part := range strings.SplitN(read("docs/dependencies.md"), "## Only in tests", 2) {
		for _, m := range regexp.MustCompile("(?m)^\\| `(.+?)` \\| \\w.* \\|$").FindAllStringSubmatch(part, -1) {
			got[i] = append(got[i], m[1])
		}
		if slices.Sort(got[i]); !slices.Equal(got[i], want[i]) {
			t.Errorf("the page lists %q, and go.mod %q", got[i], want[i])
		}
	}
	if core := fmt.Sprint(modules("-deps", "./tbx")); regexp.MustCompile("sqlite|mongo|plot|parquet|excelize").MatchString(core) {
		t.Errorf("tbx imports %s", core)
	}
}
