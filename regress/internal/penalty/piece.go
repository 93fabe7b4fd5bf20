package penalty

import "math"

// A Piece is a quadratic model of the penalty along one coefficient. It holds while
// that stays between two edges, which are kinks or bounds.
type Piece struct {
	Lower, Upper     float64
	Slope, Curvature float64

	// Two coefficients of one block add the product of their couplings, times the
	// block's CouplingSign, to their entry of the Hessian. So does one with itself.
	Coupling float64
	// Normal is the coefficient's weight in a sum that its block limits.
	Normal float64
}

// Piece returns the model for coefficient j at u. One that is on a kink or a bound
// has a model only if it is heading away from it, by the sign of heading.
func (p *Penalty) Piece(j int, u []float64, heading float64) (piece Piece, ok bool) {
	side := u[j]
	if side == 0 {
		side = heading
	}
	if b := p.BlockAt(j); b != nil {
		piece, ok = b.kind.piece(p, b, j, u, side)
	} else {
		piece, ok = p.entryPiece(j, u[j], side), side != 0
	}
	if p.bounded {
		lower, upper := p.box(j)
		piece.Lower, piece.Upper = max(piece.Lower, lower), min(piece.Upper, upper)
		ok = ok && (lower < u[j] || heading > 0) && (u[j] < upper || heading < 0)
	}
	return piece, ok
}

func (p *Penalty) entryPiece(j int, u, side float64) Piece {
	curve, unit := p.curveAt(j)
	if curve == nil {
		piece := absolutePiece(p.Widths[j], side)
		piece.Slope, piece.Curvature = piece.Slope+p.ridge[j]*u, p.ridge[j]
		return piece
	}
	ratio, piece := p.matrix.Ratios[j], curve.Piece(math.Copysign(u*unit, side))
	return Piece{
		Lower: piece.Lower / unit, Upper: piece.Upper / unit,
		Slope: p.factors[j] * piece.Slope * ratio / p.size, Curvature: p.factors[j] * piece.Curvature * ratio * ratio,
	}
}

// absolutePiece is the model of weight·|u| on one side of 0.
func absolutePiece(weight, side float64) Piece {
	if weight == 0 {
		return Piece{Lower: math.Inf(-1), Upper: math.Inf(1)}
	}
	return halfLine(weight, side)
}

// halfLine is absolutePiece with an edge at 0 whatever the weight.
func halfLine(weight, side float64) Piece {
	if side > 0 {
		return Piece{Upper: math.Inf(1), Slope: weight}
	}
	return Piece{Lower: math.Inf(-1), Slope: -weight}
}

// Smooth reports whether coefficient j has a Piece at u, with no heading.
func (p *Penalty) Smooth(j int, u []float64) bool {
	if p.HasBlocks {
		_, ok := p.Piece(j, u, 0)
		return ok
	}
	lower, upper := p.box(j)
	return u[j] != 0 && lower < u[j] && u[j] < upper
}

// Flat reports whether coefficient j can move from u without end in the given
// direction, at no cost.
func (p *Penalty) Flat(j int, u []float64, direction float64) bool {
	piece, ok := p.Piece(j, u, direction)
	edge := piece.Upper
	if direction < 0 {
		edge = piece.Lower
	}
	return ok && math.IsInf(edge, 0) && piece.Slope == 0 && piece.Curvature == 0 && piece.Normal == 0
}
