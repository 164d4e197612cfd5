//go:build unix

// Command bench runs tbx and its peers in turn on the same data, checks that
// their answers are equal, and prints medians, ratios and peak memory.
//
//	go run -C interop ./cmd/bench -data FOLDER
package main

import (
	"cmp"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
)

// bench is the programs and the data of one run.
type bench struct {
	data, scratch string
	scale, rounds int
	python        string
}

func main() {
	log.SetFlags(0)
	if len(os.Args) > 1 && os.Args[1] == childCommand {
		if err := runChild(os.Args[2], os.Args[3:]); err != nil {
			log.Fatal(err)
		}
		return
	}
	data := flag.String("data", "", "the `FOLDER` of the workloads, which are made if they are not there")
	rounds := flag.Int("rounds", 5, "how often each contender runs")
	only := flag.String("only", "", "run the works whose names match this `PATTERN`")
	growth := flag.Bool("growth", false, "compare tbx with itself at ten times the data, instead of with the peers")
	flag.Parse()
	pattern, err := regexp.Compile(*only)
	if err != nil || *data == "" || *rounds < 1 {
		flag.Usage()
		os.Exit(2)
	}
	if err := run(*data, *rounds, pattern, *growth); err != nil {
		log.Fatal(err)
	}
}

func run(data string, rounds int, only *regexp.Regexp, growth bool) error {
	small, err := prepare(data, 1, rounds)
	if err != nil {
		return err
	}
	if !growth {
		return small.compareWithPeers(only)
	}
	large, err := prepare(data, 10, rounds)
	if err != nil {
		return err
	}
	return small.compareWith(large, only)
}

// prepare builds the programs, and makes the data that is missing.
func prepare(folder string, scale, rounds int) (*bench, error) {
	folder, err := filepath.Abs(folder)
	if err != nil {
		return nil, err
	}
	b := &bench{
		data: filepath.Join(folder, fmt.Sprint("x", scale)), scratch: filepath.Join(folder, "scratch"),
		scale: scale, rounds: rounds, python: cmp.Or(os.Getenv("TBX_PYTHON"), "python3"),
	}
	if err := os.MkdirAll(b.scratch, 0o777); err != nil {
		return nil, err
	}
	steps := [][]string{
		{"go", "build", "-C", "..", "-o", b.out("tbx"), "./cmd/tbx"},
		{"h5cc", "-O2", "-c", "-o", b.out("scan.o"), "cmd/bench/peers/scan.c"},
		{"h5cc", "-o", b.out("scan"), b.out("scan.o")},
	}
	if _, err := os.Stat(b.in("small.h5")); err != nil { // the last to be made
		steps = append(steps, []string{b.python, "../../shared/tools/make_workloads.py", b.data, strconv.Itoa(scale)}, b.peer("prepare", b.data, strconv.Itoa(scale)))
	}
	for _, step := range steps {
		cmd := exec.Command(step[0], step[1:]...)
		cmd.Env = append(os.Environ(), "CGO_ENABLED=0")
		if out, err := cmd.CombinedOutput(); err != nil {
			return nil, fmt.Errorf("%s: %w\n%s", cmd, err, out)
		}
	}
	return b, nil
}

func (b *bench) in(name string) string  { return filepath.Join(b.data, name) }
func (b *bench) out(name string) string { return filepath.Join(b.scratch, name) }

func (b *bench) peer(args ...string) []string {
	return append([]string{b.python, "cmd/bench/peers/peers.py"}, args...)
}
