package main

import (
	"fmt"
	"sync"
	"time"

	"github.com/resall/resall"
	"github.com/resall/resall/cmd/resall/internal/report"
)

// A statusLine keeps one line of a terminal up to date, once a run has taken long enough to wonder. Work that Ctrl-C
// has abandoned may still call it, so it can be closed.
type statusLine struct {
	mutex         sync.Mutex
	c             console
	due           time.Time
	shown, closed bool
}

func newStatusLine(c console) *statusLine {
	return &statusLine{c: c, due: time.Now().Add(c.patience), closed: !c.terminal}
}

func (l *statusLine) show(text string) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	if l.closed || time.Now().Before(l.due) {
		return
	}
	l.shown = true
	l.due = time.Now().Add(l.c.patience / 4)
	_, _ = fmt.Fprint(l.c.log, "\r\x1b[K", report.Printable(text))
}

func (l *statusLine) showSearch(p resall.Progress) {
	l.show(report.Progress(p) + "; Ctrl-C takes this plan")
}

// close erases the line for good.
func (l *statusLine) close() {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	if l.shown && !l.closed {
		_, _ = fmt.Fprint(l.c.log, "\r\x1b[K")
	}
	l.closed = true
}
