package main

// SciPy's SLSQP finds the same holdings.

func Example() {
	main()
	// Output:
	// appetite 0.0:  bonds 83%  property  5%  shares  3%  gold 10%
	// appetite 0.2:  bonds 46%  property 30%  shares 24%  gold  0%
	// appetite 0.6:  bonds  0%  property 33%  shares 67%  gold  0%
}
