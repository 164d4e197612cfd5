//go:build unix

package main

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// outcome is what the rounds of one contender gave.
type outcome struct {
	seconds    []float64
	peak, size int64
	answer     string
}

func (o outcome) median() float64 { return slices.Sorted(slices.Values(o.seconds))[len(o.seconds)/2] }

// once adds a round to an outcome.
func (b *bench) once(c contender, o *outcome) error {
	// Output goes to a file, and a small parent starts the process: the peak
	// memory that the kernel reports for a child includes its parent's.
	out, err := os.Create(b.out("output"))
	if err != nil {
		return err
	}
	var stderr bytes.Buffer
	cmd := exec.Command(os.Args[0], append([]string{childCommand, "launch", b.out("usage")}, c.args...)...)
	cmd.Stdout, cmd.Stderr, cmd.Env = out, &stderr, append(os.Environ(), "TBX_OFFLINE=1")
	if err := errors.Join(cmd.Run(), out.Close()); err != nil {
		return fmt.Errorf("%s: %w\n%s", c.args, err, &stderr)
	}
	usage, usageErr := os.ReadFile(b.out("usage"))
	output, outputErr := os.ReadFile(b.out("output"))
	var seconds float64
	var peak int64
	_, err = fmt.Sscan(string(usage), &seconds, &peak)
	answer := string(output)
	if err = errors.Join(err, usageErr, outputErr); err == nil && !c.whole {
		var took string
		took, answer, _ = strings.Cut(answer, "\n")
		seconds, err = strconv.ParseFloat(took, 64)
	}
	if err != nil {
		return err
	}
	if c.share > 0 {
		seconds /= c.share
	}
	if o.seconds, o.peak = append(o.seconds, seconds), max(o.peak, peak); len(o.seconds) == 1 {
		o.answer, o.size, err = b.answerOf(c, answer)
	}
	if c.file != "" {
		err = errors.Join(err, os.Remove(c.file))
	}
	return err
}

// answerOf has h5py sum up a file that was written.
func (b *bench) answerOf(c contender, output string) (answer string, size int64, err error) {
	if c.answer != nil {
		output, err = c.answer(output)
	}
	if c.file != "" {
		args := b.peer("digest", c.file)
		digest, err := exec.Command(args[0], args[1:]...).Output()
		if err != nil {
			return "", 0, fmt.Errorf("%s: %w", args, err)
		}
		info, err := os.Stat(c.file)
		if err != nil {
			return "", 0, err
		}
		output, size = string(digest), info.Size()
	}
	return strings.TrimSpace(output), size, err
}

// inTurn lets the contenders alternate, so that a busy moment hits them alike.
// One that has taken half a minute stops early.
func (b *bench) inTurn(contenders []contender) ([]outcome, error) {
	outcomes, spent := make([]outcome, len(contenders)), make([]time.Duration, len(contenders))
	for range b.rounds {
		for i, c := range contenders {
			if start := time.Now(); spent[i] < 30*time.Second {
				if err := b.once(c, &outcomes[i]); err != nil {
					return nil, err
				}
				spent[i] += time.Since(start)
			}
		}
	}
	return outcomes, nil
}

func verdict(met bool) string {
	if met {
		return "met"
	}
	return "MISSED"
}

func (b *bench) compareWithPeers(only *regexp.Regexp) error {
	fmt.Println("| Work | tbx | Peer | Its time | Ratio | Target | Peak memory, tbx and peer |\n|---|---|---|---|---|---|---|")
	for _, w := range b.works() {
		if !only.MatchString(w.name) {
			continue
		}
		outcomes, err := b.inTurn(append([]contender{w.ours}, w.peers...))
		if err != nil {
			return err
		}
		ours := outcomes[0]
		if w.sample != nil {
			var sample outcome
			if err := b.once(*w.sample, &sample); err != nil {
				return err
			}
			ours.answer = sample.answer
		}
		for i, peer := range w.peers {
			theirs := outcomes[i+1]
			if theirs.answer != ours.answer || ours.answer == "" {
				return fmt.Errorf("%s: tbx answers %q, and %s %q", w.name, ours.answer, peer.name, theirs.answer)
			}
			ratio := theirs.median() / ours.median()
			target := fmt.Sprint(peer.target, ", ", verdict(ratio >= peer.target))
			if size := float64(ours.size) / float64(theirs.size); w.largest > 0 {
				target += fmt.Sprintf("; file %.3f times as large, %s", size, verdict(size <= w.largest))
			}
			fmt.Printf("| %s | %.1f ms | %s | %.1f ms | %.1f | %s | %d and %d MB |\n",
				w.name, 1000*ours.median(), peer.name, 1000*theirs.median(), ratio, target, ours.peak/1e6, theirs.peak/1e6)
		}
	}
	return nil
}

func (b *bench) compareWith(large *bench, only *regexp.Regexp) error {
	const most = 12
	fmt.Println("| Work | tbx | At ten times the data | Growth | Target | Peak memory at ten times |\n|---|---|---|---|---|---|")
	for i, w := range b.works() {
		if !only.MatchString(w.name) || w.name == "dump" { // whose file is small by definition
			continue
		}
		outcomes, err := b.inTurn([]contender{w.ours, large.works()[i].ours})
		if err != nil {
			return err
		}
		growth := outcomes[1].median() / outcomes[0].median()
		fmt.Printf("| %s | %.1f ms | %.1f ms | %.1f | %d, %s | %d MB |\n",
			w.name, 1000*outcomes[0].median(), 1000*outcomes[1].median(), growth, most, verdict(growth <= most), outcomes[1].peak/1e6)
	}
	return nil
}
