package main

// cvxopt gives the same holdings.

func Example() {
	main()
	// Output:
	// appetite 0.0:  bonds 50%  credit 20%  property 13%  shares  2%  gold 15%
	// appetite 0.2:  bonds 16%  credit 36%  property 28%  shares 20%  gold  0%
	// appetite 1.0:  bonds  0%  credit 40%  property 20%  shares 40%  gold  0%
	// qp: infeasible: no x meets the bounds of rows 0, 1, 2 and variable 4; relax one of them
}
