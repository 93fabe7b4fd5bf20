package main

func Example() {
	main()
	// Output:
	// viewer     war     spy   heist romance musical  comedy
	// Ana          5       4   (4.3)       1   (1.8)       2
	// Ben      (4.0)       5       5   (2.4)       1       2
	// Chloe        1   (2.4)       2       5       4   (4.1)
	// Dev          2       1   (1.2)   (3.6)       5       4
	// Eli          4   (3.7)       4       2       2   (2.3)
	// Fay      (1.6)       2       1       4   (4.6)       5
}
