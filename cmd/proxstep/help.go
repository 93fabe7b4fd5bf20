package main

const help = `proxstep fits a penalised regression: it minimises ½‖Ax−b‖² + penalty(x),
or another loss in place of the squares.

Usage:
  proxstep solve FILE [flags]        print the coefficients as CSV
  proxstep predict FIT FILE [flags]  apply a fit that solve has saved
  proxstep compare [FILE] [flags]    solve with each scheme, and time it
  proxstep                           compare, on the built-in diabetes data
  proxstep -version                  print the version and the back end

FILE has a row for each sample. It is a table, or a libsvm or Matrix Market
file, and may be packed with gzip; - is standard input. Flags may stand before
or after it. A COLUMN is a name or a number.

The problem:
  -response COLUMN   the column b (default: the last)
  -loss NAME         squared (default), logistic, poisson or huber
  -delta D           the largest error that huber takes for no outlier
  -penalty NAME      lasso (default), elastic-net, log-sum, group-lasso,
                     ridge (with -cv), non-negative or none
  -ratio R           λ as a share of the λ that makes x zero (default 0.1)
  -lambda L          λ itself
  -l2 W              the ridge weight of elastic-net (default 0.1)
  -theta T           the scale of log-sum (default 1)
  -groups LIST       columns that enter the fit together, as in 'a,b;c..f'
  -lower BOUNDS      the least coefficient: 0 for all, or as in age=0,dose=-1
  -upper BOUNDS      the greatest, likewise
  -weights COLUMN    the weight of each row
  -offset COLUMN     a known part of each row's score; or 'log(COLUMN)'
  -no-intercept      fit no intercept
  -no-standardize    penalise the coefficients of the columns as they are

Choosing λ, and keeping the result:
  -cv K              choose λ by cross-validation on K random folds
  -folds COLUMN      or on the folds that this column gives
  -seed N            of the random folds (default 0)
  -choose RULE       best (default), or 1se for a simpler fit about as good
  -workers N         folds to fit at once; the answer is the same
  -save FILE         save the fit as JSON, for predict or a Go program
  -plot FILE.svg     draw the coefficient path and the cross-validation curve

The solver:
  -scheme NAME       default, bdf1 to bdf6, momentum, anderson1 to anderson64
                     compare: a list to run instead of the usual one
                     solve: proximal gradient with it, instead of working sets
  -precision TYPE    float64 (default) or float32
  -tol T             relative tolerance (the default suits the precision)
  -max-iter N        most iterations in a solve
  -time-limit D      longest solve, such as 30s (compare: 1s to 5s; solve: none)

The table, where a message asks for them:
  -ignore COLUMNS    a list of columns to leave out
  -missing drop      leave out the rows that have a gap
  -categorical COLUMNS
                     columns of categories that look like numbers or names
  -header LINE       the line of the column names, or none
  -row-names yes|no  whether the first column only labels the rows
  -decimal MARK      point or comma
  -encoding NAME     utf-8, utf-16le, utf-16be, windows-1250 to windows-1258
  -format NAME       table, libsvm or matrix-market

Values from a file of one column, instead of a column of FILE:
  -response-file FILE
  -weights-file FILE
  -offset-file FILE

Examples:
  proxstep solve data.csv -response price -ratio 0.01 > coefficients.csv
  proxstep solve train.csv.gz -loss logistic -cv 10 -save fit.json
  proxstep predict fit.json new.csv
  proxstep compare data.csv -scheme bdf1,bdf3,momentum -precision float32

Exit status: 0 solved, 1 bad file or failed write, 2 bad command line,
3 tolerance not reached (compare: by any scheme at all).
`
