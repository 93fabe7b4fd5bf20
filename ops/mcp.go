package ops

import (
	"cmp"

	"github.com/proxstep/proxstep/internal/scalarprox"
	"github.com/proxstep/proxstep/vec"
)

// MCP is the minimax concave penalty, Σ p(|x[i]|) with
//
//	p(a) = Lambda·a − a²/(2·Gamma)   up to a = Gamma·Lambda
//	p(a) = Gamma·Lambda²/2           beyond
//
// It leaves large entries unbiased. A common Gamma is 3. Goroutines may share one.
type MCP[T vec.Float] struct{ Lambda, Gamma T }

// Prox returns the global minimiser. From step = Gamma on it is a hard
// threshold, and a tie goes to 0.
func (p *MCP[T]) Prox(dst, x []T, step T) {
	curve := scalarprox.MCP(step, p.Lambda, p.Gamma)
	curve.Apply(dst, x)
}

// Value returns the penalty at x.
func (p *MCP[T]) Value(x []T) T {
	return total(x, func(size float64) float64 {
		return scalarprox.MCPValue(size, float64(p.Lambda), float64(p.Gamma))
	})
}

// Validate requires finite Lambda ≥ 0 and Gamma > 0.
func (p *MCP[T]) Validate(int) error {
	if p == nil {
		return nilError("MCP")
	}
	return cmp.Or(checkNotNegative("MCP.Lambda", p.Lambda), checkPositive("MCP.Gamma", p.Gamma))
}

func (p *MCP[T]) scalar() (Operator[T], scalarprox.Penalty) {
	return p, scalarprox.Penalty{Form: scalarprox.MCPForm{}, Lambda: float64(p.Lambda), Shape: float64(p.Gamma)}
}
