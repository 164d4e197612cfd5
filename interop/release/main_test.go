// Package release tests what a user gets: the manual, the archive and the module.
package release

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"testing"

	. "github.com/go-rdm/toolbox/internal/testenv"
)

var binaries string

func TestMain(m *testing.M) {
	goEnv := strings.Split(string(Must(exec.Command("go", "env", "GOMODCACHE", "GOCACHE", "GOPROXY", "GOFLAGS").Output())), "\n")
	binaries = Must(os.MkdirTemp("", "tbx-release"))
	for name, value := range map[string]string{
		// The caches stay when a test has a home of its own, and serve the modules that the checkout needs.
		"GOMODCACHE": goEnv[0], "GOCACHE": goEnv[1], "GOSUMDB": "off",
		"GOPROXY": "file://" + filepath.ToSlash(goEnv[0]) + "/cache/download," + goEnv[2],
		// Built as a release is, all copies of the source share what is compiled.
		"GOFLAGS": goEnv[3] + " -trimpath -modcacherw", "CGO_ENABLED": "0",
		"GIT_ALLOW_PROTOCOL": "file", "GIT_CONFIG_NOSYSTEM": "1",
	} {
		Check(os.Setenv(name, value))
	}
	status := m.Run()
	Check(os.RemoveAll(binaries))
	os.Exit(status)
}

var buildCommand = sync.OnceValue(func() string {
	if out, err := exec.Command("go", "build", "-C", Root("."), "-o", binaries, "./cmd/tbx").CombinedOutput(); err != nil {
		panic(string(out))
	}
	return binaries
})

// user is someone with an empty home folder, a current folder and a shell.
type user struct {
	*testing.T
	home, folder string
	env          []string
}

func newUser(t *testing.T) *user {
	if runtime.GOOS != "linux" {
		t.Skip("needs Linux")
	}
	home := t.TempDir()
	u := &user{T: t, home: home, folder: filepath.Join(home, "work")}
	Check(os.Mkdir(u.folder, 0o777))
	u.env = append(os.Environ(), "HOME="+home, "XDG_CONFIG_HOME=", "XDG_CACHE_HOME=", "XDG_DATA_HOME=", "GIT_CONFIG_GLOBAL="+home+"/.gitconfig",
		"GOPATH="+home+"/go", "GOBIN=", "TBX_CACHE="+home+"/cache", "PATH="+home+"/go/bin:"+os.Getenv("PATH"))
	return u
}

// withCommand gives the user a tbx that is already built.
func (u *user) withCommand() *user {
	u.env = append(u.env, "PATH="+buildCommand()+":"+os.Getenv("PATH"))
	return u
}

// sh runs a script that must succeed, and returns all that it prints.
func (u *user) sh(script string) string {
	u.Helper()
	// A failure within a list of && must count too, which set -e alone lets pass.
	cmd := exec.CommandContext(u.Context(), Tool(u, "bash"), "-eo", "pipefail", "-c", strings.ReplaceAll(script, " && ", "; "))
	cmd.Dir, cmd.Env = u.folder, u.env
	out, err := cmd.CombinedOutput()
	if err != nil {
		u.Fatalf("%s\n%v:\n%s", script, err, out)
	}
	return string(out)
}

// wants fails the test unless a script prints each of the parts.
func (u *user) wants(script string, parts ...string) {
	u.Helper()
	out := u.sh(script)
	for _, part := range parts {
		if !strings.Contains(out, part) {
			u.Errorf("%s\ndoes not print %q:\n%s", script, part, out)
		}
	}
}

func (u *user) write(name, content string) {
	path := filepath.Join(u.folder, name)
	Check(os.MkdirAll(filepath.Dir(path), 0o777))
	Check(os.WriteFile(path, []byte(content), 0o666))
}

// clone makes the current folder a repository of the checkout's files as they are now, tagged v0.1.0.
func (u *user) clone() *user {
	for name := range strings.SplitSeq(Run(u, Tool(u, "git"), "-C", Root("."), "ls-files", "-z", "--cached", "--others", "--exclude-standard"), "\x00") {
		if content, err := os.ReadFile(Root(name)); err == nil { // otherwise it has been deleted
			u.write(name, string(content))
		}
	}
	u.sh("git init -q; git add -A; git -c user.name=test -c user.email=test@example.org commit -qm Release; git tag v0.1.0")
	return u
}

// privateModules keeps a version that exists only in a test out of the machine's cache of modules.
func (u *user) privateModules() *user {
	u.env = append(u.env, "GOMODCACHE="+u.home+"/modules")
	return u
}

func read(path string) string { return string(Must(os.ReadFile(Root(path)))) }
