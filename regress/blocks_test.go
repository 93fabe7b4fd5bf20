package regress_test

import (
	"testing"

	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/vec"
)

// mixedBlocks has free entries, a sign constraint, groups, a lasso and a ridge.
func mixedBlocks[T vec.Float](cols int, lambda float64) *ops.Blocks[T] {
	l := T(float32(lambda))
	return &ops.Blocks[T]{Parts: []ops.Block[T]{
		{Dim: 1, Op: &ops.L1[T]{}},
		{Dim: 2, Op: &ops.NonNegative[T]{}},
		{Dim: 5, Op: &ops.GroupL2[T]{Lambda: 2 * l, Sizes: []int{2, 3}}},
		{Dim: cols - 10, Op: &ops.L1[T]{Lambda: l}},
		{Dim: 2, Op: &ops.SquaredL2[T]{Lambda: l}},
	}}
}

// blocksCatalogue has parts that are swept together with parts that cannot be.
func blocksCatalogue[T vec.Float](cols int, lambda float64) []penalty[T] {
	l := T(float32(lambda))
	pair := func(first ops.Operator[T], rest ops.Operator[T]) *ops.Blocks[T] {
		return &ops.Blocks[T]{Parts: []ops.Block[T]{{Dim: 4, Op: first}, {Dim: cols - 4, Op: rest}}}
	}
	lasso := &ops.L1[T]{Lambda: l}
	return []penalty[T]{
		{name: "mixed", op: mixedBlocks[T](cols, lambda), noGap: true},
		{name: "scaled", op: &ops.Scaled[T]{Factor: 2, Op: mixedBlocks[T](cols, lambda)}, noGap: true},
		{name: "L2 and lasso", op: pair(&ops.L2[T]{Lambda: 2 * l}, lasso)},
		{name: "nested", op: pair(&ops.Blocks[T]{Parts: []ops.Block[T]{{Dim: 1, Op: &ops.SquaredL2[T]{Lambda: l}}, {Dim: 3, Op: &ops.L2[T]{Lambda: l}}}}, lasso)},
		{name: "PerEntry", op: pair(&ops.PerEntry[T]{Op: lasso, Factors: []T{0, 1, 2, 3}}, lasso), noGap: true},
		{name: "MCP", op: pair(&ops.MCP[T]{Lambda: l, Gamma: 3}, &ops.SparseGroup[T]{L1: l, Group: l, Sizes: []int{3, cols - 7}}), local: true, noGap: true},
		{name: "total variation", op: pair(must(ops.NewTotalVariation(4, l)), lasso), noGap: true, inT: true},
		{name: "own", op: pair(opaque[T]{lasso}, lasso), noGap: true, inT: true},
		{name: "two sets", op: pair(&ops.Simplex[T]{Sum: 1}, &ops.Box[T]{Lower: -0.125, Upper: 0.25}), isSet: true, noGap: true},
	}
}

func TestBlocksOfMixedParts(t *testing.T) {
	bothTypes(t, testBlocksOfMixedParts[volt], testBlocksOfMixedParts[float64])
}

func testBlocksOfMixedParts[T vec.Float](t *testing.T) {
	eachLoss(t, func(t *testing.T, d dataset[T]) {
		for i, p := range blocksCatalogue[T](d.Cols(), 1) {
			sampled(t, p.name, 8, func(t *testing.T) {
				d := d.softened().withOptions(nameHash(t))
				lambda := d.LambdaMax() / 10
				op := blocksCatalogue[T](d.Cols(), lambda)[i].op
				x, result := d.solve(t, tight[T](), op)
				d.checkMinimum(t, x, result, op, blocksCatalogue[float64](d.Cols(), lambda)[i])
			})
		}
	})
}
