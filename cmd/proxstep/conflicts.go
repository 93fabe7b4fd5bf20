package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// Lists of flags, with blanks between them.
const (
	predictFlags = "format encoding decimal header row-names ignore missing offset offset-file"
	regressFlags = "loss delta weights weights-file offset offset-file groups lower upper cv folds seed choose workers plot"
)

var exclusiveFlags = [][2]string{
	{"lambda", "ratio"}, {"cv", "folds"}, {"seed", "folds"},
	{"response", "response-file"}, {"weights", "weights-file"}, {"offset", "offset-file"},
}

// settle refuses the flags that would have no effect, or that contradict others.
func (cfg *config) settle(given []string) error {
	firstOf := func(list string) string {
		for name := range strings.FieldsSeq(list) {
			if slices.Contains(given, name) {
				return name
			}
		}
		return ""
	}
	has := func(list string) bool { return firstOf(list) != "" }

	for _, name := range given {
		if cfg.command == "predict" && !slices.Contains(strings.Fields(predictFlags), name) {
			return fmt.Errorf("-%s does not apply to predict, which takes the model from the saved fit", name)
		}
	}
	if has("groups") && !has("penalty") {
		cfg.penalty.name = "group-lasso"
	}
	if cfg.penalty.name == "ridge" && !cfg.cv.wanted() {
		return errors.New("for ridge regression pass -penalty elastic-net -lambda 0 -l2 WEIGHT, or add -cv 10 to choose the weight")
	}
	if err := cfg.penalty.settle(given); err != nil {
		return err
	}
	for _, pair := range exclusiveFlags {
		if has(pair[0]) && has(pair[1]) {
			return fmt.Errorf("give -%s or -%s, not both", pair[0], pair[1])
		}
	}
	needsRegress := "-" + firstOf(regressFlags)
	if cfg.penalty.name == "group-lasso" && !has("groups") {
		needsRegress = "-penalty group-lasso"
	}
	switch {
	case cfg.command == "compare" && has("save"):
		return errors.New("-save applies only to solve")
	case cfg.command == "compare" && needsRegress != "-":
		return fmt.Errorf("%s applies only to solve", needsRegress)
	case cfg.command == "solve" && len(cfg.schemes) > 1:
		return errors.New("solve takes one -scheme; compare takes a list")
	case has("scheme") && needsRegress != "-":
		return fmt.Errorf("%s does not work with -scheme: leave that out", needsRegress)
	case cfg.loss == "huber" && !has("delta"):
		return errors.New("-loss huber needs -delta, the largest error that is no outlier, in the units of the response")
	case cfg.loss != "huber" && has("delta"):
		return errors.New("-delta applies only to -loss huber")
	case cfg.cv.wanted() && has("lambda ratio"):
		return fmt.Errorf("cross-validation chooses λ, so leave out -%s; for ridge regression pass -penalty ridge", firstOf("lambda ratio"))
	case !cfg.cv.wanted() && has("seed choose workers"):
		return fmt.Errorf("-%s applies only with -cv or -folds", firstOf("seed choose workers"))
	}
	return nil
}
