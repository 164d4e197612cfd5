//go:build unix

package main

import (
	"errors"
	"fmt"
	"hash/crc32"
	"math"
	"os"
	"os/exec"
	"runtime"
	"strconv"
	"syscall"
	"time"

	"github.com/go-rdm/toolbox/internal/base/flat"
	"github.com/go-rdm/toolbox/tbx"
)

// childCommand starts the program as one contender, in a process of its own.
const childCommand = "child"

// launch runs a program, and writes its time and its peak memory to a file.
func launch(usage string, args []string) error {
	cmd := exec.Command(args[0], args[1:]...)
	cmd.Stdout, cmd.Stderr = os.Stdout, os.Stderr
	start := time.Now()
	err := cmd.Run()
	seconds := time.Since(start).Seconds()
	if found := len(args) > 1 && args[1] == "check" && cmd.ProcessState.ExitCode() == 1; err != nil && !found {
		return err
	}
	peak := cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss
	if runtime.GOOS != "darwin" {
		peak *= 1024
	}
	return os.WriteFile(usage, fmt.Append(nil, seconds, peak), 0o666)
}

func runChild(name string, args []string) (err error) {
	var values any
	start := time.Now()
	switch name {
	case "launch":
		return launch(args[0], args[1:])
	case "read-cube":
		values, err = read(args[0], args[1], tbx.Read[float32])
	case "read-flat":
		values, err = read(args[0], args[1], tbx.Read[float64])
	case "series":
		values, err = read(args[0], "u", series)
	case "write-cube":
		var cube []float32
		if cube, err = read(args[1], "u", tbx.Read[float32]); err == nil {
			start = time.Now()
			err = write(args[0], func(f *tbx.File) error {
				_, err := f.CreateDataset("u", cube, tbx.Shape(len(cube)/512/512, 512, 512), tbx.Chunks(16, 128, 128), tbx.Shuffle(), tbx.Deflate(4))
				return err
			})
		}
	default:
		n, _ := strconv.Atoi(args[1])
		err = write(args[0], func(f *tbx.File) error {
			return map[string]func(*tbx.File, int) error{"create": createMany, "append": appendRows}[name](f, n)
		})
	}
	if fmt.Println(time.Since(start).Seconds()); err == nil && values != nil {
		memory, _ := flat.Bytes(values)
		fmt.Println(len(memory), crc32.ChecksumIEEE(memory))
	}
	return err
}

func read[T any](name, path string, get func(*tbx.Dataset) ([]T, error)) (values []T, err error) {
	f, err := tbx.Open(name, tbx.MaxValueBytes(math.MaxInt))
	if err != nil {
		return nil, err
	}
	d, err := f.Dataset(path)
	if err == nil {
		values, err = get(d)
	}
	return values, errors.Join(err, f.Close())
}

func series(d *tbx.Dataset) ([]float32, error) {
	a, err := d.Sel(tbx.Nearest("y", 33.3), tbx.Nearest("x", 71.1))
	if err != nil {
		return nil, err
	}
	return tbx.Values[float32](a)
}

func write(name string, fill func(*tbx.File) error) error {
	f, err := tbx.Create(name, tbx.Overwrite())
	if err != nil {
		return err
	}
	return errors.Join(fill(f), f.Close())
}

func createMany(f *tbx.File, n int) error {
	units, values := []string{"m/s", "Pa", "K", "s", "V"}, make([]float64, 16)
	for i := range n {
		for k := range values {
			values[k] = float64(k + i)
		}
		attrs := tbx.Attrs{"units": units[i%len(units)], "long_name": "signal of probe " + strconv.Itoa(i), "gain": 0.5 * float64(i)}
		if _, err := f.CreateDataset("probe_"+strconv.Itoa(i), values, attrs); err != nil {
			return err
		}
	}
	return nil
}

func appendRows(f *tbx.File, n int) error {
	log, err := f.CreateDataset("log", []float64{}, tbx.Shape(0, 8), tbx.Unlimited(0), tbx.Chunks(1024, 8))
	row := make([]float64, 8)
	for i := 0; i < n && err == nil; i++ {
		for k := range row {
			row[k] = float64(k + i)
		}
		err = log.Append(row)
	}
	return err
}
