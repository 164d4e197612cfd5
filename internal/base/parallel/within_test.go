package parallel

import (
	"context"
	"errors"
	"testing"
	"testing/synctest"
	"time"
)

func TestJobsEndForTheReasonOfTheOuterContext(t *testing.T) {
	for _, want := range []error{context.DeadlineExceeded, context.Canceled} {
		synctest.Test(t, func(t *testing.T) {
			outer, cancel := context.WithTimeout(t.Context(), time.Minute)
			defer cancel()
			if errors.Is(want, context.Canceled) {
				time.AfterFunc(time.Second, cancel)
			}
			ctx, stop := Within(t.Context(), outer)
			defer stop()
			err := EachOn(ctx, 4, 1000, func(int) error {
				time.Sleep(7 * time.Second)
				return nil
			})
			late, stop := Within(t.Context(), outer)
			defer stop()
			if !errors.Is(err, want) || !errors.Is(late.Err(), want) {
				t.Errorf("got %v, and afterwards %v; want %v", err, late.Err(), want)
			}
		})
	}
}
