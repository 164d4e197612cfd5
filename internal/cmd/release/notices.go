package main

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// component is a module that is linked into the command.
type component struct {
	root string
	// folders are those of its linked packages and all above them, where licences can lie.
	folders map[string]bool
}

// notices gathers the licences of Go and of every module in the target's program.
func (t target) notices() ([]byte, error) {
	const format = `{{with .Module}}{{if not .Main}}{{.Path}} {{.Version}}	{{.Dir}}	{{$.Dir}}{{end}}{{end}}`
	packages, err := t.goTool("list", "-deps", "-f", format, command)
	if err != nil {
		return nil, err
	}
	toolchain, err := t.goTool("env", "GOVERSION", "GOROOT")
	if err != nil {
		return nil, err
	}
	goVersion, goRoot, _ := strings.Cut(toolchain, "\n")
	components := map[string]component{"Go " + goVersion: {goRoot, map[string]bool{goRoot: true}}}
	for line := range strings.SplitSeq(packages, "\n") {
		parts := strings.Split(line, "\t")
		name, root := parts[0], parts[1]
		if components[name].folders == nil {
			components[name] = component{root, map[string]bool{filepath.Join(root, "licenses"): true}}
		}
		for folder := parts[2]; len(folder) >= len(root); folder = filepath.Dir(folder) {
			components[name].folders[folder] = true
		}
	}
	text := []byte(`tbx contains the following software, under these terms. Where there is a choice
between the FreeType License and the GPL, tbx takes the former: it is based in
part on the work of the FreeType Team (https://freetype.org).
`)
	for _, name := range slices.Sorted(maps.Keys(components)) {
		licences, err := components[name].licences(name)
		if err != nil {
			return nil, err
		}
		text = append(text, licences...)
	}
	return text, nil
}

var licenceName = regexp.MustCompile(`(?i)licen[cs]e|copying|copyright|notice|patents`)

func (c component) licences(name string) (text []byte, err error) {
	for _, folder := range slices.Sorted(maps.Keys(c.folders)) {
		entries, err := os.ReadDir(folder)
		if err != nil && !os.IsNotExist(err) {
			return nil, err
		}
		for _, entry := range entries {
			path := filepath.Join(folder, entry.Name())
			within := filepath.ToSlash(path[len(c.root)+1:])
			if entry.IsDir() || filepath.Ext(path) == ".go" || !licenceName.MatchString(within) {
				continue
			}
			content, err := os.ReadFile(path)
			if err != nil {
				return nil, err
			}
			text = fmt.Appendf(text, "\n%s\n%s: %s\n%[1]s\n\n%[4]s", strings.Repeat("=", 79), name, within, content)
		}
	}
	if text == nil {
		return nil, fmt.Errorf("%s has no licence file in %s", name, c.root)
	}
	return text, nil
}
