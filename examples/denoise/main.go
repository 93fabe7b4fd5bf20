// Command denoise removes noise from a step signal and from an image, by total variation.
// With -out it also saves the image before and after.
package main

import (
	"flag"
	"log"
)

func main() {
	out := flag.String("out", "", "the `folder` for denoise-before.png and denoise-after.png")
	flag.Parse()
	if err := cleanSignal(); err != nil {
		log.Fatal(err)
	}
	if err := cleanImage(*out); err != nil {
		log.Fatal(err)
	}
}
