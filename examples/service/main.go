// Service recovers a sparse signal from a few measurements, once per request.
// It shows how to put proxstep on a request path: one shared model, a fixed
// pool of solvers, a deadline, and a limit on what a client may send. Beside
// that, it serves the predictions of a saved fit.
//
//	go run ./examples/service
//	curl -s 127.0.0.1:8080/example | curl -s --data-binary @- 127.0.0.1:8080/recover
//	curl -s -d '{"sex":2,"bmi":32.1,"bp":101,"s3":38,"s5":4.86}' 127.0.0.1:8080/predict
package main

import (
	"context"
	"errors"
	"flag"
	"log"
	"net"
	"net/http"
	"os"
	"os/signal"
	"runtime"
	"syscall"
	"time"
)

func main() {
	addr := flag.String("addr", "127.0.0.1:8080", "address to listen on")
	deadline := flag.Duration("deadline", 50*time.Millisecond, "longest a request may wait for a solver and use it")
	fit := flag.String("fit", "", "the `file` of a saved fit to serve, instead of the sample")
	flag.Parse()
	if err := run(*addr, *deadline, *fit); err != nil {
		log.Fatal(err)
	}
}

func run(addr string, deadline time.Duration, fitPath string) error {
	if deadline <= 0 {
		return errors.New("-deadline must be above 0")
	}
	// A solve never blocks, so more solvers than cores would gain nothing.
	s, err := newService(runtime.GOMAXPROCS(0), deadline, fitPath)
	if err != nil {
		return err
	}
	listener, err := net.Listen("tcp", addr)
	if err != nil {
		return err
	}
	log.Printf("listening on http://%s", listener.Addr())
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	return s.serve(ctx, listener)
}

// serve answers requests until ctx ends, then finishes those under way.
func (s *service) serve(ctx context.Context, listener net.Listener) error {
	const transfer = 5 * time.Second
	server := &http.Server{
		Handler:      s.routes(),
		ReadTimeout:  transfer,
		WriteTimeout: 2*transfer + s.deadline,
		IdleTimeout:  time.Minute,
	}
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(listener) }()
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
		grace, cancel := context.WithTimeout(context.Background(), server.WriteTimeout)
		defer cancel()
		return server.Shutdown(grace)
	}
}
