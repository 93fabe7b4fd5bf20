package worker

import (
	"encoding/binary"
	"errors"
	"math"
	"os"
	"slices"
)

// Encode returns the numbers of a task as [EncodeArrays] does. The first array
// holds the rows, the columns, 1 for an intercept, and Shape.
func (t *Task) Encode() []byte {
	head := []float64{float64(t.A.Rows), float64(t.A.Cols), 0, t.Shape}
	if t.Intercept {
		head[2] = 1
	}
	return EncodeArrays(head, convert[float64](t.A.ColStart), convert[float64](t.A.RowIndex), t.A.Data,
		t.Responses, t.Offset, t.Weights, t.Lambdas)
}

func readTask(path string, loss Loss, penalty Penalty) (*Task, error) {
	t := &Task{Loss: loss, Penalty: penalty}
	var head, starts, rows []float64
	if err := ReadArrays(path, &head, &starts, &rows, &t.A.Data, &t.Responses, &t.Offset, &t.Weights, &t.Lambdas); err != nil {
		return nil, err
	}
	t.A.Rows, t.A.Cols, t.Intercept, t.Shape = int(head[0]), int(head[1]), head[2] == 1, head[3]
	t.A.ColStart, t.A.RowIndex = convert[int](starts), convert[int](rows)
	return t, nil
}

func convert[To, From int | float64](from []From) (to []To) {
	for _, v := range from {
		to = append(to, To(v))
	}
	return to
}

// EncodeArrays returns the length and then the entries of each array, all as
// native float64, which Python and R read with no further package.
func EncodeArrays(arrays ...[]float64) (data []byte) {
	for _, array := range arrays {
		data = slices.Grow(data, 8+8*len(array))
		data = binary.NativeEndian.AppendUint64(data, math.Float64bits(float64(len(array))))
		for _, v := range array {
			data = binary.NativeEndian.AppendUint64(data, math.Float64bits(v))
		}
	}
	return data
}

// ReadArrays undoes [EncodeArrays] on a file. An empty array becomes nil.
func ReadArrays(path string, arrays ...*[]float64) error {
	data, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	next := func() float64 {
		v := math.Float64frombits(binary.NativeEndian.Uint64(data))
		data = data[8:]
		return v
	}
	for _, array := range arrays {
		length := -1
		if len(data) >= 8 {
			length = int(next())
		}
		if length < 0 || length > len(data)/8 {
			return errors.New(path + " is cut short")
		}
		*array = slices.Grow([]float64(nil), length)
		for range length {
			*array = append(*array, next())
		}
	}
	return nil
}
