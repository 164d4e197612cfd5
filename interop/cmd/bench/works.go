//go:build unix

package main

import (
	"encoding/json"
	"fmt"
	"os"
	"strconv"
	"strings"
)

// work is a job that tbx and some peers do.
type work struct {
	name  string
	ours  contender
	peers []contender
	// sample, if set, is tbx on the part of the data that the peers get.
	sample *contender
	// largest bounds the size of the file that tbx writes, relative to the peer's.
	largest float64
}

// contender is one program on one work.
type contender struct {
	name string
	args []string
	// whole is set if the time is that of the process. Otherwise the program
	// prints its time and then its answer.
	whole bool
	// answer, if set, makes the answer from the output, or else from the file.
	answer func(output string) (string, error)
	// file is what it writes.
	file string
	// target is how many times faster tbx is meant to be.
	target float64
	// share is the part of the data that it gets, if not all.
	share float64
}

func (b *bench) works() []work {
	scaled := func(n int) string { return strconv.Itoa(n * b.scale) }
	tbx := func(answer func(string) (string, error), args ...string) contender {
		return contender{name: "tbx", args: append([]string{b.out("tbx")}, args...), whole: true, answer: answer}
	}
	python := func(name string, target float64, args ...string) contender {
		return contender{name: name, args: b.peer(args...), target: target}
	}
	// library is a work that the Go library and a Python peer know by one name.
	library := func(name, peer string, target float64, args ...string) work {
		return work{name: name, ours: contender{name: "tbx", args: append([]string{os.Args[0], childCommand, name}, args...)},
			peers: []contender{python(peer, target, append([]string{name}, args...)...)}}
	}
	writing := func(name string, target float64, argument string) work {
		w := library(name, "h5py", target, b.out("written.h5"), argument)
		w.ours.file, w.peers[0].file = b.out("written.h5"), b.out("written.h5")
		return w
	}
	find := func(name, path string) work {
		return work{name: name, ours: tbx(nil, "find", "{units: Pa}", path, "--count"), peers: []contender{
			python("h5py", 50, "find", path), {name: "C", args: []string{b.out("scan"), path}, whole: true, target: 5},
		}}
	}
	const rules = "cmd/bench/peers/"
	check := func(path string) contender {
		return tbx(countFindings, "check", path, "--convention", rules+"convention.yaml", "--layout", rules+"layout.json", "--format", "json")
	}
	checkSample, checkPeer := check(b.in("sample")), python("h5RDMtoolbox", 100, "check", b.in("sample"), rules+"convention.yaml", rules+"layout.json")
	checkPeer.share = 0.02
	cube, dump := writing("write-cube", 6, b.in("cube.h5")), python("h5py", 20, "dump", b.in("small.h5"))
	cube.largest, dump.whole, dump.answer = 1.06, true, countAttributes
	return []work{
		find("find-runs", b.in("runs")),
		find("find-wide", b.in("wide.h5")),
		{name: "check-runs", ours: check(b.in("runs")), sample: &checkSample, peers: []contender{checkPeer}},
		{name: "jsonld", ours: tbx(countDatasets, "export", b.in("graph.h5"), "--base", "https://example.org/"), peers: []contender{python("h5RDMtoolbox", 50, "jsonld", b.in("graph.h5"))}},
		library("read-cube", "h5py", 1.7, b.in("cube.h5"), "u"),
		library("series", "xarray", 2, b.in("cube.h5")),
		cube,
		library("read-flat", "h5py", 1, b.in("flat.h5"), "x"),
		writing("create", 30, scaled(10000)),
		writing("append", 100, scaled(20000)),
		{name: "dump", ours: tbx(countAttributes, "dump", b.in("small.h5")), peers: []contender{dump}},
	}
}

func countAttributes(dump string) (string, error) {
	return fmt.Sprint(strings.Count(dump, "\n"), " lines, ", strings.Count(dump, "@"), " attributes"), nil
}

func countDatasets(graph string) (string, error) {
	return fmt.Sprint(strings.Count(graph, `"hdf:Dataset"`), " datasets, ", strings.Count(graph, `"hdf:data"`), " attributes"), nil
}

func countFindings(report string) (string, error) {
	var r struct {
		Files []struct{ Findings []struct{ Rule string } }
	}
	err := json.Unmarshal([]byte(report), &r)
	convention, layout := 0, 0
	for _, f := range r.Files {
		for _, finding := range f.Findings {
			if strings.HasPrefix(finding.Rule, "required:") || strings.HasPrefix(finding.Rule, "invalid:") {
				convention++
			} else {
				layout++
			}
		}
	}
	return fmt.Sprint(convention, " of the convention, ", layout, " of the layout"), err
}
