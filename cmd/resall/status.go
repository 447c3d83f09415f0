package main

import (
	"fmt"
	"sync"
	"time"

	"github.com/resall/resall"
	"github.com/resall/resall/cmd/resall/internal/phrase"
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

func (l *statusLine) show(format string, args ...any) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	if l.closed || time.Now().Before(l.due) {
		return
	}
	l.shown, l.due = true, time.Now().Add(l.c.patience/4)
	_, _ = fmt.Fprint(l.c.log, "\r\x1b[K", printable(fmt.Sprintf(format, args...)))
}

func (l *statusLine) showSearch(p resall.Progress) {
	bound := "with no bound yet"
	if p.LowerBound > 0 || p.Cost == 0 {
		bound = fmt.Sprintf("within %s of optimal", phrase.Percent(resall.Solution{Cost: p.Cost, LowerBound: p.LowerBound}.Gap()))
	}
	l.show("%.1fs  cost %s, %s; Ctrl-C takes this plan", p.Elapsed.Seconds(), money(p.Cost), bound)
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
