package main

import (
	"context"
	"errors"
	"os"
	"os/signal"
	"syscall"
	"time"
)

// exitSignal plus a signal's number is how run reports an interruption, as shells do.
const exitSignal = 128

var errInterrupted = errors.New("interrupted")

// interruptible runs work that must tidy up after Ctrl-C: a signal cancels a.ctx,
// and a second one ends the process at once. Outside of such work a signal has
// its usual effect, so a command that only reads pays nothing and never lingers.
func (a *app) interruptible(work func() error) error {
	signals, watched := make(chan os.Signal, 1), make(chan struct{})
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	if !signal.Ignored(syscall.SIGHUP) { // as under nohup
		signal.Notify(signals, syscall.SIGHUP)
	}
	go func() {
		defer close(watched)
		if s, ok := (<-signals).(syscall.Signal); ok {
			signal.Stop(signals)
			a.signal.Store(int32(s))
			a.cancel()
		}
	}()
	err := work()
	signal.Stop(signals)
	close(signals)
	if <-watched; errors.Is(err, context.Canceled) {
		return errInterrupted
	}
	return err
}

// endBy ends the process by the signal that it had put off. After a plain exit,
// a shell would take Ctrl-C as dealt with, and go on to the next file of its loop.
func endBy(s syscall.Signal) {
	if self, err := os.FindProcess(os.Getpid()); err == nil && !signal.Ignored(s) && self.Signal(s) == nil {
		time.Sleep(time.Second) // another thread may be the one to get it
	}
	os.Exit(exitTrouble) // Windows has no such end
}
