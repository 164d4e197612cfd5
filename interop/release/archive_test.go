package release

import (
	"debug/buildinfo"
	"debug/elf"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	. "github.com/go-rdm/toolbox/internal/testenv"
)

func TestTheArchiveRunsTheMainJob(t *testing.T) {
	maker, u := newUser(t).clone(), newUser(t)
	name := "tbx-v0.1.0-linux-" + runtime.GOARCH
	maker.sh("go run ./internal/cmd/release -targets linux/" + runtime.GOARCH + " -o " + u.folder)
	Check(os.RemoveAll(maker.folder))
	u.wants("sha256sum -c SHA256SUMS; tar xzf "+name+".tar.gz", name+".tar.gz: OK")

	unpacked := filepath.Join(u.folder, name)
	program := Must(elf.Open(unpacked + "/tbx"))
	defer func() { Check(program.Close()) }()
	if slices.ContainsFunc(program.Progs, func(p *elf.Prog) bool { return p.Type == elf.PT_INTERP || p.Type == elf.PT_DYNAMIC }) {
		t.Error("the program is not static")
	}
	for _, file := range []string{"LICENSE", "README.md", "docs/commands.md"} {
		if string(Must(os.ReadFile(filepath.Join(unpacked, file)))) != read(file) {
			t.Errorf("%s differs", file)
		}
	}
	notices, info := string(Must(os.ReadFile(unpacked+"/THIRD-PARTY-NOTICES.txt"))), Must(buildinfo.ReadFile(unpacked+"/tbx"))
	wanted := []string{"\nGo " + info.GoVersion + ": LICENSE", "SIL OPEN FONT LICENSE", "The FreeType Project LICENSE"}
	for _, m := range info.Deps {
		wanted = append(wanted, "\n"+m.Path+" "+m.Version+": ")
	}
	for _, want := range wanted {
		if !strings.Contains(notices, want) {
			t.Errorf("the notices lack %q", want)
		}
	}

	u.writeSources()
	u.env = []string{"PATH=" + unpacked} // no Go, no home, no other program
	u.wants("tbx --version", "tbx version v0.1.0 (")
	u.wants("tbx import tree.yaml run.h5 --convention lab.yaml; tbx dump run.h5", "vel", "m/s", "experimental")
	u.wants("tbx sel run.h5 flow/vel time=0.4 --nearest --to km/h --json", `"data":14.4`)
	u.wants("tbx find '{units: Pa}' .", "run.h5:/flow/pressure\n")
	u.wants("tbx index . --db lab.db; tbx find '{units: Pa}' --db lab.db", "run.h5:/flow/pressure\n")
	u.wants("tbx check run.h5 --convention lab.yaml --layout pipe-flow.yaml --format json", `"passed"`)
	u.wants("tbx export run.h5", `"hdf:data": "m/s"`)
	u.wants(`tbx sel run.h5 flow/vel -o vel.png; read -r start < vel.png; echo "$start"`, "\x89PNG")
	u.wants("tbx attr rm run.h5 flow/vel units; tbx check run.h5 --convention lab.yaml || echo status $?", "required:units", "status 1")
}

func TestANewModuleGetsLibraryAndCommandFromGit(t *testing.T) {
	server, u := newUser(t).clone(), newUser(t).privateModules()
	if strings.Contains(read("go.mod"), "replace") {
		t.Error("go.mod has a replace, which go install refuses")
	}
	u.write("main.go", read("examples/quickstart/main.go"))
	u.write("lab.yaml", read("examples/quickstart/lab.yaml"))
	u.env = append(u.env, "GOPRIVATE=github.com/go-rdm")
	u.sh("git config --global url.file://" + server.folder + ".insteadOf https://github.com/go-rdm/toolbox")
	u.wants("go mod init mylab; go mod tidy; go run .; cat go.mod", "vel is 0.7855 m/s", "github.com/go-rdm/toolbox v0.1.0")
	u.wants("go install github.com/go-rdm/toolbox/cmd/tbx@latest; tbx --version; tbx find '{units: Pa}' quickstart-out",
		"tbx version v0.1.0 (", "run.h5:/subgrp/pressure\n")
}
