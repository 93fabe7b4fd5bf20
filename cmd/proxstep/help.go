package main

const help = `proxstep fits a penalised regression: it minimises ½‖Ax−b‖² + penalty(x).

Usage:
  proxstep compare [FILE] [flags]  solve with each scheme, and time it
  proxstep solve FILE [flags]      print the coefficients as CSV
  proxstep                         compare, on the built-in diabetes data

FILE is a table of numbers with a row for each sample; - is standard input.
Flags may stand before or after it.

The problem:
  -response COLUMN   the column b, by name or number (default: the last)
  -penalty NAME      lasso (default), elastic-net, log-sum, non-negative or none
  -ratio R           λ as a share of the λ that makes x zero (default 0.1)
  -lambda L          λ itself
  -l2 W              the ridge weight of elastic-net (default 0.1)
  -theta T           the scale of log-sum (default 1)
  -no-intercept      fit no intercept
  -no-standardize    penalise the coefficients of the columns as they are

The solver:
  -scheme NAME       default, bdf1 to bdf6, momentum, anderson1 to anderson64
                     compare: a list to run instead of the usual one
                     solve: proximal gradient with it, instead of working sets
  -precision TYPE    float64 (default) or float32
  -tol T             relative tolerance (the default suits the precision)
  -max-iter N        most iterations in a solve
  -time-limit D      longest solve, such as 30s (compare: 1s to 5s; solve: none)

The table, where a message asks for them:
  -ignore COLUMNS    a list of columns to leave out, by name or number
  -header LINE       the line of the column names, or none
  -row-names yes|no  whether the first column only labels the rows
  -decimal MARK      point or comma
  -encoding NAME     utf-8, utf-16le, utf-16be, windows-1250 to windows-1258

Examples:
  proxstep solve data.csv -response price -ratio 0.01 > coefficients.csv
  proxstep compare data.csv -scheme bdf1,bdf3,momentum -precision float32

Exit status: 0 solved, 1 bad file or failed write, 2 bad command line,
3 tolerance not reached (compare: by any scheme at all).
`
