package main

import (
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"github.com/spf13/cobra"

	"github.com/go-rdm/toolbox/internal/medium"
	"github.com/go-rdm/toolbox/tbx"
)

// fromFile completes a word from the file that the first argument names. A file
// that cannot be read offers nothing, and a key press never calls a server.
func fromFile(list func(f *tbx.File, rest []string, typed string) []string) cobra.CompletionFunc {
	return func(_ *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
		directive := cobra.ShellCompDirectiveNoFileComp
		if len(args) == 0 || medium.IsURL(args[0]) {
			return nil, directive
		}
		name := args[0]
		if rest, ok := strings.CutPrefix(name, "~/"); ok { // not every shell has expanded it
			home, _ := os.UserHomeDir()
			name = filepath.Join(home, rest)
		}
		f, err := tbx.Open(name)
		if err != nil {
			return nil, directive
		}
		defer func() { _ = f.Close() }() // nothing was written
		words := slices.DeleteFunc(list(f, args[1:], typed), func(word string) bool {
			return !strings.HasPrefix(word, typed) || !isPlain(word)
		})
		if slices.ContainsFunc(words, func(word string) bool { return strings.HasSuffix(word, "/") || strings.HasSuffix(word, "=") }) {
			directive |= cobra.ShellCompDirectiveNoSpace
		}
		return words, directive
	}
}

// isPlain reports whether a name from a file is safe to hand to the completion
// scripts. They split at control characters, and let the shell expand some words.
func isPlain(word string) bool {
	return !strings.ContainsAny(word, "$`\\\"'<>|&;") && !strings.ContainsFunc(word, func(r rune) bool { return !unicode.IsPrint(r) })
}

// objects offers the members of the group typed so far that are of the kinds, and its groups as a way on.
func objects(kinds ...tbx.Kind) cobra.CompletionFunc { return members(false, kinds...) }

// arrays offers datasets, and the groups that stand for an array or a table.
func arrays(c *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
	return members(true, tbx.KindDataset)(c, args, typed)
}

func members(withArrays bool, kinds ...tbx.Kind) cobra.CompletionFunc {
	return fromFile(func(f *tbx.File, _ []string, typed string) (paths []string) {
		parent := typed[:strings.LastIndex(typed, "/")+1]
		g, err := f.Group("/" + parent)
		if err != nil {
			return nil
		}
		for e := range g.List() {
			path, kind := parent+e.Path()[strings.LastIndex(e.Path(), "/")+1:], e.Kind
			if e.Depth == 0 || !strings.HasPrefix(path, typed) {
				continue
			}
			if o, err := f.Object(path); err == nil { // what a link leads to
				kind = o.Kind()
				if group, isGroup := o.(*tbx.Group); isGroup && withArrays && group.IsArray() {
					paths = append(paths, path)
				}
			}
			if kind == tbx.KindGroup {
				paths = append(paths, path+"/")
			} else if slices.Contains(kinds, kind) {
				paths = append(paths, path)
			}
		}
		return paths
	})
}

// importGroups offers the groups of the last argument, which import writes to.
func importGroups(c *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
	return objects()(c, args[max(len(args)-1, 0):], typed)
}

// attributes offers those of the object that the second argument names, but for those already given.
func attributes(suffix string) cobra.CompletionFunc {
	return fromFile(func(f *tbx.File, rest []string, _ string) []string {
		o, err := f.Object(rest[0])
		if err != nil {
			return nil
		}
		attrs, _ := o.Attrs() // what can be read will do
		for _, given := range rest[1:] {
			name, _, _ := strings.Cut(given, "=")
			delete(attrs, name)
		}
		return withSuffix(slices.Sorted(maps.Keys(attrs)), suffix)
	})
}

// fromArray is fromFile for the array that the second argument names.
func fromArray(list func(*tbx.DataArray) []string) cobra.CompletionFunc {
	return fromFile(func(f *tbx.File, rest []string, _ string) []string {
		if len(rest) == 0 {
			return nil
		}
		array, err := f.Array(rest[0])
		if err != nil {
			return nil
		}
		return list(array)
	})
}

func dimensions(suffix string) cobra.CompletionFunc {
	return fromArray(func(a *tbx.DataArray) []string { return withSuffix(a.Dims(), suffix) })
}

// coordinates offers all that a label can select by.
func coordinates(c *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
	return fromArray(func(a *tbx.DataArray) []string {
		names := slices.Clone(a.Dims())
		for _, name := range a.Coords() {
			if coord, err := a.Coord(name); err == nil && len(coord.Dims()) == 1 && !slices.Contains(names, name) {
				names = append(names, name)
			}
		}
		return withSuffix(names, "=")
	})(c, args, typed)
}

func fields(c *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
	return fromArray((*tbx.DataArray).Fields)(c, args, typed)
}

func withSuffix(names []string, suffix string) (words []string) {
	for _, name := range names {
		words = append(words, name+suffix)
	}
	return words
}
