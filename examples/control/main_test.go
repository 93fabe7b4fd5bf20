package main

// cvxopt gives the same course.

func Example() {
	main()
	// Output:
	// 0.1 s: force -1.00, position +3.995, speed -0.10
	// 1.5 s: force -1.00, position +2.875, speed -1.50
	// 2.9 s: force +1.00, position +0.797, speed -1.30
	// 4.3 s: force +0.39, position -0.050, speed -0.01
	// 5.7 s: force -0.04, position -0.003, speed +0.02
}
