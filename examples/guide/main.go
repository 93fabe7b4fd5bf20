// Guide runs the listings of docs/guide.md, in order. Run it from the root of the repository.
package main

import (
	"context"
	"log"
	"os"
	"path/filepath"
)

func main() {
	if err := run(context.Background()); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context) error {
	dir, err := os.MkdirTemp("", "guide")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	fitPath := filepath.Join(dir, "fit.json")

	data, err := readTable("internal/diabetes/diabetes.csv")
	if err != nil {
		return err
	}
	fit, err := train(ctx, data)
	if err != nil {
		return err
	}
	if err := save(fit, fitPath); err != nil {
		return err
	}
	if err := tryService(fitPath); err != nil {
		return err
	}
	if err := placeFreely(ctx); err != nil {
		return err
	}
	if err := placeOnRoad(ctx); err != nil {
		return err
	}
	return placeInTime(ctx)
}
