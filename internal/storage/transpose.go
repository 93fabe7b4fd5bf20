package storage

import (
	"github.com/proxstep/proxstep/internal/race"
	"github.com/proxstep/proxstep/internal/tiles"
	"github.com/proxstep/proxstep/vec"
)

// Transpose sets dst = Aᵀ.
func Transpose[S Float](dst, a vec.Matrix[S]) {
	checkTranspose(&dst, &a)
	tiles.Transpose(tiles.Matrix[S](dst), a.Data, a.Stride)
}

// WidenTransposed sets dst = Aᵀ.
func WidenTransposed[S Float](dst vec.Matrix[float64], a vec.Matrix[S]) {
	checkTranspose(&dst, &a)
	tiles.WidenTransposed(tiles.Matrix[float64](dst), a.Data, a.Stride)
}

func checkTranspose[D, S Float](dst *vec.Matrix[D], a *vec.Matrix[S]) {
	requireShape(a, dst.Cols, dst.Rows)
	requireShape(dst, a.Cols, a.Rows)
	race.ReadRows(a.Data, a.Rows, a.Cols, a.Stride)
	race.WriteRows(dst.Data, dst.Rows, dst.Cols, dst.Stride)
}
