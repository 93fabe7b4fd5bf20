// Package diabetes embeds the data of Efron, Hastie, Johnstone and Tibshirani
// (2004), "Least Angle Regression": ten measurements of 442 patients, in their
// original units, and the progress of the disease a year later.
package diabetes

import _ "embed"

// CSV is the table, with a header row and the response in the last column.
//
//go:embed diabetes.csv
var CSV string
