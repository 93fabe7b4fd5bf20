package main

func Example() {
	main()
	// Output:
	// feature  3: +1.51
	// feature 17: -1.14
	// feature 42: +0.69
	// intercept:  +0.35
}
