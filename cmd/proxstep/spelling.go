package main

import (
	"flag"
	"fmt"
	"strings"
	"unicode"
)

// squeeze drops letter case and punctuation, so that elastic_net and ElasticNet
// are one word.
func squeeze(text string) string {
	return strings.Map(func(r rune) rune {
		if strings.ContainsRune("-_ ()", r) {
			return -1
		}
		return unicode.ToLower(r)
	}, text)
}

// synonyms gives our word for a flag's value as other tools spell it, squeezed.
var synonyms = map[string]string{
	"l1": "lasso", "nonneg": "non-negative", "nnls": "non-negative", "ols": "none",
	"32": "float32", "single": "float32", "64": "float64", "double": "float64",
	"true": "yes", "false": "no", ".": "point", "dot": "point", ",": "comma",
	"latin1": "windows-1252", "iso88591": "windows-1252", "utf8sig": "utf-8",
	"gaussian": "squared", "binomial": "logistic", "logit": "logistic", "group": "group-lasso",
	"min": "best", "onese": "1se", "omit": "drop", "error": "refuse",
	"csv": "table", "tsv": "table", "svmlight": "libsvm", "mtx": "matrix-market",
}

// choose returns the one of choices that text stands for.
func choose(text string, choices ...string) (string, error) {
	word := squeeze(text)
	if page, ok := strings.CutPrefix(word, "cp"); ok {
		word = "windows" + page
	}
	for _, choice := range choices {
		if squeeze(choice) == word || choice == synonyms[word] {
			return choice, nil
		}
	}
	return "", fmt.Errorf("want one of %s", strings.Join(choices, ", "))
}

// flagAdvice answers the flags that users of other tools reach for. They are
// not aliases, since some mean something else there.
var flagAdvice = []struct{ guesses, advice string }{
	{"alpha", "use -lambda or -ratio, but note that scikit-learn's alpha is on another scale"},
	{"lambdaratio", "use -ratio"},
	{"y target label", "use -response"},
	{"tolerance", "use -tol"},
	{"maxit iterations maxiterations", "use -max-iter"},
	{"timeout", "use -time-limit"},
	{"intercept", "there is one unless you pass -no-intercept"},
	{"standardize standardise nostandardise normalize", "columns are scaled unless you pass -no-standardize"},
	{"noheader", "use -header none"},
	{"drop exclude", "use -ignore"},
	{"family", "use -loss"},
	{"nfolds kfold", "use -cv"},
	{"foldid", "use -folds"},
	{"weight sampleweight", "use -weights"},
	{"group", "use -groups"},
	{"bounds lowerlimits upperlimits", "use -lower and -upper"},
	{"exposure", "use -offset 'log(COLUMN)'"},
	{"dropna naomit", "use -missing drop"},
	{"factor factors categories", "use -categorical"},
	{"jobs njobs threads", "use -workers"},
	{"sep separator delimiter", "the separator is detected, or named by a first line such as sep=;"},
	{"o out output", "the result goes to standard output, so redirect it with >"},
}

// explainUnknown adds advice to package flag's complaint about a name.
func explainUnknown(flags *flag.FlagSet, err error) error {
	name, unknown := strings.CutPrefix(err.Error(), "flag provided but not defined: ")
	if !unknown {
		return err
	}
	var advice string
	flags.VisitAll(func(f *flag.Flag) {
		if squeeze(f.Name) == squeeze(name) {
			advice = ": use -" + f.Name
		}
	})
	for _, a := range flagAdvice {
		if strings.Contains(" "+a.guesses+" ", " "+squeeze(name)+" ") {
			advice = ": " + a.advice
		}
	}
	return fmt.Errorf("unknown flag %s%s", name, advice)
}
