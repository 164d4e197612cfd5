package main

import (
	"cmp"
	"fmt"
	"runtime"
	"runtime/debug"
)

// version is set by the linker in a release build.
var version string

// describeVersion falls back on what Go recorded: the module's version, which
// for a build in a clone is made from its tag or commit. info can be nil.
func describeVersion(release string, info *debug.BuildInfo) string {
	recorded := ""
	if info != nil && info.Main.Version != "(devel)" {
		recorded = info.Main.Version
	}
	return fmt.Sprintf("%s (%s %s/%s)", cmp.Or(release, recorded, "devel"), runtime.Version(), runtime.GOOS, runtime.GOARCH)
}
