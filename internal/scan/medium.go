package scan

import (
	"context"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/format"
	"github.com/go-rdm/toolbox/internal/medium"
	"github.com/go-rdm/toolbox/tbx"
)

// listMedium adds the file that a path names on a medium, or else those below it,
// in the order that a local folder would give.
func listMedium(ctx context.Context, on medium.Store, path string, add func(Candidate)) {
	folder := strings.TrimSuffix(path, "/") + "/"
	if path != folder {
		if _, err := on.Get(ctx, path, make([]byte, 1), 0); err == nil {
			add(Candidate{Name: path})
			return
		}
	}
	var names [][]string
	listed := false
	for entry, err := range on.List(ctx, folder) {
		if listed = true; err != nil {
			add(Candidate{Name: path, Err: &tbx.PathError{Op: "list", File: path, Err: err}})
			break
		}
		if !strings.HasSuffix(entry.Name, "/") { // which marks a folder
			names = append(names, strings.Split(entry.Name, "/"))
		}
	}
	if !listed && path != folder {
		add(Candidate{Name: path}) // opening it says what is wrong
	}
	slices.SortFunc(names, slices.Compare)
	foreign := map[string]error{} // by folder
	for _, parts := range names {
		if err := format.IdentifyFolder(parts[len(parts)-1]); err != nil {
			foreign[strings.Join(parts[:len(parts)-1], "/")] = err
		}
	}
	for _, parts := range names {
		for i := 1; i < len(parts) && len(foreign) > 0; i++ {
			if outermost := strings.Join(parts[:i], "/"); foreign[outermost] != nil {
				add(foreignFolder(outermost, foreign[outermost]))
				break
			}
		}
		add(onMedium(parts))
	}
}

// onMedium returns the candidate for a file, which is the tree that it lies in, if any.
func onMedium(parts []string) Candidate {
	const first = 3 // after the scheme, nothing and the host
	for i := first; i < len(parts)-1; i++ {
		if f := format.Named(parts[i]); f.Tree != nil {
			tree := strings.Join(parts[:i+1], "/")
			return Candidate{Name: tree, Err: &tbx.PathError{Op: "open", File: tree, Err: errkind.Unsupportedf("an %s tree on a medium", f.Name)}}
		}
	}
	return Candidate{Name: strings.Join(parts, "/"), InFolder: true}
}
