package main

import (
	"context"
	"io"
	"os"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/go-rdm/toolbox/internal/base/progress"
)

// withProgress makes long work under the context draw a bar, if w is a terminal.
func withProgress(ctx context.Context, w io.Writer) context.Context {
	if f, ok := w.(*os.File); !ok || !term.IsTerminal(int(f.Fd())) {
		return ctx
	}
	const patience = 500 * time.Millisecond
	return progress.With(ctx, func(what string, total int64) progress.Meter {
		return &meter{w: w, what: what, total: total, showFrom: time.Now().Add(patience)}
	})
}

// meter is a bar that appears only when the work has taken a while.
type meter struct {
	w           io.Writer
	what        string
	total, done int64
	showFrom    time.Time
	mu          sync.Mutex
	bar         *progressbar.ProgressBar
}

func (m *meter) Add(n int64) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.done += n; m.bar == nil && !time.Now().Before(m.showFrom) {
		m.bar = progressbar.NewOptions64(m.total, progressbar.OptionSetWriter(m.w), progressbar.OptionSetDescription(m.what),
			progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionClearOnFinish())
	}
	if m.bar != nil {
		_ = m.bar.Set64(m.done) // a bar that cannot be drawn must not stop the work
	}
}

func (m *meter) Done() {
	if m.bar != nil {
		_ = m.bar.Finish()
	}
}
