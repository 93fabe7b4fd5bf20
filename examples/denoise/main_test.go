package main

func Example() {
	main()
	// Output:
	// sample 100: jump of +3
	// sample 200: jump of -2
	// sample 300: jump of +3
	// image: error of 0.100 before, 0.015 after
}
