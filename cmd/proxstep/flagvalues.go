package main

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
)

func oneOf(dst *string, choices []string) func(string) error {
	return func(text string) (err error) {
		*dst, err = choose(text, choices...)
		return err
	}
}

func nonNegative(dst *float64) func(string) error {
	return func(text string) (err error) {
		if *dst, err = strconv.ParseFloat(text, 64); err != nil || !(*dst >= 0) || math.IsInf(*dst, 0) {
			return errors.New("want a finite number, 0 or more, such as 0.5")
		}
		return nil
	}
}

func positive(dst *float64) func(string) error {
	return func(text string) error {
		if err := nonNegative(dst)(text); err != nil || *dst == 0 {
			return errors.New("want a finite number above 0, such as 0.5")
		}
		return nil
	}
}

func wholeNumber(dst *int, least int) func(string) error {
	return func(text string) error {
		n, err := strconv.ParseFloat(text, 64) // so that 1e6 will do
		if err != nil || n != math.Trunc(n) || n < float64(least) || n > math.MaxInt32 {
			return fmt.Errorf("want a whole number from %d to 2e9", least)
		}
		*dst = int(n)
		return nil
	}
}

func columnName(dst *string) func(string) error {
	return func(text string) error {
		if *dst = text; text == "" {
			return errors.New("want a column's name or number")
		}
		return nil
	}
}

func columnList(dst *[]string) func(string) error {
	return func(list string) error {
		*dst = append(*dst, strings.Split(list, ",")...)
		return nil
	}
}

// fileName refuses a flag, which would otherwise pass for a forgotten name.
func fileName(dst *string) func(string) error {
	return func(text string) error {
		if *dst = text; text == "" || text[0] == '-' {
			return errors.New("want the name of a file")
		}
		return nil
	}
}

// A bound limits the coefficients of some columns, or of all if none is named.
type bound struct {
	columns string
	value   float64
}

func bounds(dst *[]bound) func(string) error {
	return func(list string) error {
		for item := range strings.SplitSeq(list, ",") {
			at := strings.LastIndexByte(item, '=')
			value, err := strconv.ParseFloat(strings.TrimSpace(item[at+1:]), 64)
			if err != nil || math.IsNaN(value) || at == 0 {
				return errors.New("want a number for all columns, or a list such as age=0,dose=-1.5")
			}
			*dst = append(*dst, bound{item[:max(at, 0)], value})
		}
		return nil
	}
}
