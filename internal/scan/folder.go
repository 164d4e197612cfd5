package scan

import (
	"os"
	"path/filepath"
	"strings"
)

// Folder is where relative names start.
type Folder struct{ name, resolved string }

// CurrentFolder returns that of the process.
func CurrentFolder() (Folder, error) {
	name, err := os.Getwd()
	if err != nil {
		return Folder{}, err
	}
	resolved, err := filepath.EvalSymlinks(name)
	if err != nil {
		resolved = name
	}
	return Folder{name, resolved}, nil
}

// Abs returns the absolute path of a name. Unlike [filepath.Abs], it knows that
// ".." leads to the real parent of a folder that was entered by a symbolic link.
func (f Folder) Abs(name string) string {
	if name = filepath.Clean(name); filepath.IsAbs(name) {
		return name
	}
	if first, _, _ := strings.Cut(name, string(filepath.Separator)); first == ".." {
		return filepath.Join(f.resolved, name)
	}
	return filepath.Join(f.name, name)
}
