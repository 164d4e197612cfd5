// Release builds the static archives of tbx and their checksums. Run it in the
// root of a clone. The same source, version and Go give the same bytes.
package main

import (
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
)

const (
	command    = "./cmd/tbx"
	allTargets = "linux/amd64,linux/arm64,darwin/amd64,darwin/arm64,windows/amd64,windows/arm64"
)

func main() {
	log.SetFlags(0)
	log.SetPrefix("release: ")
	version := flag.String("version", "", "the `VERSION`, such as v1.0.0 (default what git describe says)")
	folder := flag.String("o", "dist", "write to `FOLDER`")
	targets := flag.String("targets", allTargets, "build for each `OS/ARCH` in this list")
	if flag.Parse(); flag.NArg() > 0 {
		flag.Usage()
		os.Exit(2)
	}
	if err := release(*version, *folder, strings.Split(*targets, ",")); err != nil {
		log.Fatal(err)
	}
}

func release(version, folder string, targets []string) (err error) {
	if _, err := os.Stat(command); err != nil {
		return errors.New("run this in the root of a clone")
	}
	if version == "" {
		if version, err = output(exec.Command("git", "describe", "--tags", "--always", "--dirty")); err != nil {
			return fmt.Errorf("%w; give a -version", err)
		}
	}
	if !regexp.MustCompile(`^\w[\w.+-]*$`).MatchString(version) {
		return fmt.Errorf("the version %q cannot be part of a file name", version)
	}
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return err
	}
	var sums []byte
	for _, name := range targets {
		system, arch, found := strings.Cut(name, "/")
		if !found {
			return fmt.Errorf("the target %q is not of the form OS/ARCH", name)
		}
		name, data, err := target{system, arch}.archive(version)
		if err == nil {
			err = os.WriteFile(filepath.Join(folder, name), data, 0o666)
		}
		if err != nil {
			return fmt.Errorf("%s/%s: %w", system, arch, err)
		}
		sums = fmt.Appendf(sums, "%x  %s\n", sha256.Sum256(data), name)
		fmt.Println(filepath.Join(folder, name))
	}
	return os.WriteFile(filepath.Join(folder, "SHA256SUMS"), sums, 0o666)
}

type target struct{ system, arch string }

// goTool runs go for the target, on its oldest processors and without C.
func (t target) goTool(args ...string) (string, error) {
	cmd := exec.Command("go", args...)
	cmd.Env = append(os.Environ(), "GOOS="+t.system, "GOARCH="+t.arch, "GOAMD64=v1", "GOARM64=v8.0", "CGO_ENABLED=0", "GOWORK=off")
	return output(cmd)
}

func output(cmd *exec.Cmd) (string, error) {
	cmd.Stderr = os.Stderr
	out, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%s: %w", strings.Join(cmd.Args[:2], " "), err)
	}
	return strings.TrimSpace(string(out)), nil
}

func (t target) build(version string) (program []byte, err error) {
	scratch, err := os.MkdirTemp("", "tbx-release")
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(scratch)) }()
	path := filepath.Join(scratch, "tbx")
	if _, err := t.goTool("build", "-trimpath", "-buildvcs=false", "-ldflags=-s -w -X main.version="+version, "-o", path, command); err != nil {
		return nil, err
	}
	return os.ReadFile(path)
}

func (t target) archive(version string) (name string, data []byte, err error) {
	program, err := t.build(version)
	if err != nil {
		return "", nil, err
	}
	notices, err := t.notices()
	if err != nil {
		return "", nil, err
	}
	programName, suffix, pack := "tbx", ".tar.gz", packTar
	if t.system == "windows" {
		programName, suffix, pack = "tbx.exe", ".zip", packZip
	}
	name = fmt.Sprintf("tbx-%s-%s-%s", version, t.system, t.arch)
	members := []member{{name + "/" + programName, 0o755, program}, {name + "/THIRD-PARTY-NOTICES.txt", 0o644, notices}}
	for _, root := range []string{"LICENSE", "README.md", "docs"} {
		err := filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
			if err != nil || entry.IsDir() {
				return err
			}
			content, err := os.ReadFile(path)
			members = append(members, member{name + "/" + filepath.ToSlash(path), 0o644, content})
			return err
		})
		if err != nil {
			return "", nil, err
		}
	}
	data, err = pack(members)
	return name + suffix, data, err
}
