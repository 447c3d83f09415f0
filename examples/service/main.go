// Service solves problems over HTTP: POST a resall.Problem as JSON to /solve, and the
// reply is a resall.Solution. It has no authentication, and listens on loopback unless
// -addr says otherwise.
//
//	go run ./examples/service
//	curl localhost:8080/solve -d '{"kind": "full", "jobs": [{"start": 0, "end": 5}],
//	    "resources": [{"start": 0, "end": 8, "capacity": 1, "cost": 3}]}'
package main

import (
	"context"
	"encoding/json"
	"errors"
	"flag"
	"io"
	"log"
	"net/http"
	"time"

	"github.com/resall/resall"
)

func main() {
	addr := flag.String("addr", "127.0.0.1:8080", "the `address` to listen on")
	flag.Parse()
	server := &http.Server{
		Addr:         *addr,
		Handler:      newHandler(5*time.Second, 8<<20),
		ReadTimeout:  10 * time.Second,
		WriteTimeout: 30 * time.Second,
	}
	log.Println("listening on", *addr)
	log.Fatal(server.ListenAndServe())
}

// solveMemory is what one request may take, since several are solved at once.
const solveMemory = 512 << 20

// newHandler gives each solve a deadline. One that has a plan by then still succeeds,
// with the status "interrupted".
func newHandler(deadline time.Duration, maxBody int64) http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("POST /solve", func(w http.ResponseWriter, r *http.Request) {
		p, err := resall.ReadProblem(http.MaxBytesReader(w, r.Body, maxBody))
		if err != nil {
			fail(w, err)
			return
		}
		ctx, cancel := context.WithTimeout(r.Context(), deadline)
		defer cancel()
		s, err := resall.Solve(ctx, p, resall.WithMemoryLimit(solveMemory))
		if err != nil {
			fail(w, err)
			return
		}
		reply(w, http.StatusOK, s)
	})
	return mux
}

// A failure is the body of a reply without a plan.
type failure struct {
	Error      string             `json:"error"`
	Shortfalls []resall.Shortfall `json:"shortfalls,omitempty"`
	MaxShare   float64            `json:"max_share,omitempty"`
}

func fail(w http.ResponseWriter, err error) {
	var tooLarge *http.MaxBytesError
	var infeasible *resall.InfeasibleError
	status, body := http.StatusInternalServerError, failure{Error: err.Error()}
	switch {
	case errors.As(err, &tooLarge), errors.Is(err, resall.ErrTooLarge):
		status = http.StatusRequestEntityTooLarge
	case errors.Is(err, resall.ErrInvalid), errors.Is(err, io.ErrUnexpectedEOF):
		status = http.StatusBadRequest
	case errors.As(err, &infeasible):
		status = http.StatusUnprocessableEntity
		body.Shortfalls, body.MaxShare = infeasible.Shortfalls, infeasible.MaxShare
	case errors.Is(err, resall.ErrNoPlanFound):
		status = http.StatusUnprocessableEntity
	case errors.Is(err, context.DeadlineExceeded), errors.Is(err, context.Canceled):
		status = http.StatusServiceUnavailable
	}
	reply(w, status, body)
}

func reply[T resall.Solution | failure](w http.ResponseWriter, status int, body T) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	if err := json.NewEncoder(w).Encode(body); err != nil {
		log.Println("cannot reply:", err)
	}
}
