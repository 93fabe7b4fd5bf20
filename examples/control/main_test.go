package main

// SciPy's bounded least squares gives the same course.

func Example() {
	main()
	// Output:
	// 0 s: position +4.00, force -1.00
	// 1 s: position +3.50, force -1.00
	// 2 s: position +2.00, force -0.03
	// 3 s: position +0.40, force +1.00
	// 4 s: position -0.20, force +1.00
	// 5 s: position -0.06, force -0.19
}
