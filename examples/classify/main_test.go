package main

func Example() {
	main()
	// Output:
	// feature  3: +2.28
	// feature  6: +0.01
	// feature 17: -1.78
	// feature 42: +1.19
	// feature 49: +0.01
	// intercept:  +0.50
	// with feature 3 at 1, the label is +1 with probability 0.94
}
