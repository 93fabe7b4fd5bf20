// Pluginhost loads .ci/consumer, built as a plugin, and runs its check.
package main

import (
	"log"
	"os"
	"plugin"
)

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: pluginhost FILE")
	}
	loaded, err := plugin.Open(os.Args[1])
	if err != nil {
		log.Fatal(err)
	}
	check, err := loaded.Lookup("Check")
	if err != nil {
		log.Fatal(err)
	}
	if err := check.(func() error)(); err != nil {
		log.Fatal(err)
	}
}
