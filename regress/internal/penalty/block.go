package penalty

import "math"

// A Block is a run of coefficients that a penalty or a set couples.
type Block struct {
	First, End int
	Joining    Joining
	HasPieces  bool // a direct solve can move it

	convex, penalises, scaled bool // scaled says that a foreign operator acts on sⱼ·xⱼ

	// Inflation is the factor on the curvatures of its columns that has so far been
	// enough to bound that of the loss along a step. A solver raises it.
	Inflation float64

	kind   kind
	radius float64 // the weight of a penalty, or the size of a set
	reach  float64 // how far each correlation of a group must move, at least, to move its norm by 1

	// A block that limits a sum keeps these up to date for the latest point.
	multiplier, couplingScale float64
}

// A Joining says how the columns of a block join a working set.
type Joining uint8

// The ways of joining.
const (
	Whole  Joining = iota // together, once 0 is no longer optimal for them
	Singly                // each by its own width, while the others stay at 0
	Always                // from the start
)

// A Step is the minimisation of a block's penalty plus Σ ½·Metric·δ² − Force·δ, for
// the move δ = To − From. Columns ascend, and outside them the block is 0.
type Step struct {
	Columns                 []int
	From, To, Force, Metric []float64
}

// A kind is a family of blocks. It acts on u/gain, with a gain of at least 1 for
// each column. Slices are whole vectors, except in a Step.
type kind interface {
	// minimise sets To, and leaves in Force the part of it that the penalty does not
	// balance. It may raise the Metric.
	minimise(p *Penalty, b *Block, s *Step)
	value(p *Penalty, b *Block, u []float64) float64
	project(p *Penalty, b *Block, u []float64)
	piece(dst *Piece, p *Penalty, b *Block, j int, u []float64, side float64) bool
	// adapt sets the widths of a block that joins singly.
	adapt(p *Penalty, b *Block, u, correlations []float64)
	// excess is [Penalty.BlockExcess].
	excess(p *Penalty, b *Block, correlations []float64) (excess, width float64)

	// dualNorm returns the least multiple of a penalty that balances the correlations
	// at 0. It is 0 for a set.
	dualNorm(p *Penalty, b *Block, correlations []float64) float64
	// support returns the largest product of the correlations with a point of a set,
	// which some of the given columns attain. It is 0 for a penalty.
	support(p *Penalty, b *Block, correlations []float64, columns []int) float64
}

// basic gives a kind the methods that it has no use for.
type basic struct{}

func (basic) value(*Penalty, *Block, []float64) float64                  { return 0 }
func (basic) project(*Penalty, *Block, []float64)                        {}
func (basic) adapt(_ *Penalty, _ *Block, _, _ []float64)                 {}
func (basic) excess(*Penalty, *Block, []float64) (excess, width float64) { return 0, 0 }
func (basic) dualNorm(*Penalty, *Block, []float64) float64               { return 0 }
func (basic) support(*Penalty, *Block, []float64, []int) float64         { return 0 }

func (basic) piece(*Piece, *Penalty, *Block, int, []float64, float64) bool { return false }

// addBlock takes over the columns of b.
func (p *Penalty) addBlock(b Block) {
	b.Inflation = 1
	p.blocks, p.HasBlocks, p.Convex = append(p.blocks, b), true, p.Convex && b.convex
	p.enter(len(p.blocks) - 1)
}

// enter records where block k stands.
func (p *Penalty) enter(k int) {
	b := &p.blocks[k]
	if b.Joining != Whole {
		p.standing = append(p.standing, k)
	}
	for j := b.First; j < b.End; j++ {
		p.partOf[j] = int32(k + 1)
	}
}

// penaltyGains sets the gains for a penalty, which acts on the scaled coefficients.
// It returns the factor on its weight.
func (p *Penalty) penaltyGains(first, end int) float64 {
	ratios := p.matrix.Ratios[first:end]
	largest := ratios[0]
	for _, ratio := range ratios {
		if ratio > largest {
			largest = ratio
		}
	}
	for i, ratio := range ratios {
		p.factors[first+i] = largest / ratio
	}
	return largest / p.size
}

// setGains sets the gains for a set, which acts on x. It returns the factor on its size.
func (p *Penalty) setGains(first, end int) float64 {
	norms, least := p.matrix.Norms[first:end], math.Inf(1)
	for _, norm := range norms {
		if norm < least {
			least = norm
		}
	}
	for i, norm := range norms {
		p.factors[first+i] = norm / least
	}
	return least / p.size
}

// BlockAt returns the block that holds column j, or nil.
func (p *Penalty) BlockAt(j int) *Block {
	if !p.HasBlocks || p.partOf[j] <= 0 {
		return nil
	}
	return &p.blocks[p.partOf[j]-1]
}

// Blocks returns the blocks, in the order of their columns.
func (p *Penalty) Blocks() []Block { return p.blocks }

// Run returns the block of the first of some ascending columns, or nil, and how
// many of them share it.
func (p *Penalty) Run(columns []int) (b *Block, length int) {
	if !p.HasBlocks {
		return nil, len(columns)
	}
	b = p.BlockAt(columns[0])
	for length < len(columns) && p.BlockAt(columns[length]) == b {
		length++
	}
	return b, length
}

// BlockExcess is Excess for a block that joins whole. If it is negative, each
// correlation can move that far and still leave the block at 0. The width is what
// it would be for correlations of 0.
func (p *Penalty) BlockExcess(b *Block, correlations []float64) (excess, width float64) {
	return b.kind.excess(p, b, correlations)
}

// NewStep returns the penalty's one Step, sized for some columns. It lasts until
// the next call of a method other than Minimise.
func (p *Penalty) NewStep(length int) *Step {
	s := &p.step
	s.Columns, s.From, s.To, s.Force, s.Metric = s.Columns[:length], s.From[:length], s.To[:length], s.Force[:length], s.Metric[:length]
	return s
}

// Minimise takes a step. It leaves in Force the part of it that the penalty does not
// balance, and may raise the Metric.
func (p *Penalty) Minimise(b *Block, s *Step) { b.kind.minimise(p, b, s) }

// wholeStep returns a step on all of a block, with one curvature. A nil u or force is 0.
func (p *Penalty) wholeStep(b *Block, u, force []float64, curvature float64) *Step {
	s := p.NewStep(b.End - b.First)
	for i := range s.Columns {
		j := b.First + i
		if s.Columns[i], s.From[i], s.Force[i], s.Metric[i] = j, 0, 0, curvature; u != nil {
			s.From[i] = u[j]
		}
		if force != nil {
			s.Force[i] = force[j]
		}
	}
	return s
}

// target returns where coefficient i would go with no penalty.
func (s *Step) target(i int) float64 { return s.From[i] + s.Force[i]/s.Metric[i] }

// balance sets Force once To is known. A large metric would magnify a move that is
// only the rounding of To.
func (s *Step) balance() {
	const rounding = 0x1p-50
	from, force, metric := s.From[:len(s.To)], s.Force[:len(s.To)], s.Metric[:len(s.To)]
	for i, to := range s.To {
		if force[i] = metric[i] * (to - from[i]); math.Abs(to-from[i]) <= rounding*math.Abs(to) {
			force[i] = 0
		}
	}
}

// AppendColumns appends all the columns of b.
func (b *Block) AppendColumns(dst []int) []int {
	for j := b.First; j < b.End; j++ {
		dst = append(dst, j)
	}
	return dst
}

// leads reports whether j is the first column of b at which u is not 0, given that
// it is one. That lets a loop over a support visit each block once.
func (b *Block) leads(j int, u []float64) bool {
	for j--; j >= b.First && u[j] == 0; j-- {
	}
	return j < b.First
}

// CouplingSign is −1 for a norm, which does not curve along the ray through u.
func (b *Block) CouplingSign() float64 {
	if b.Joining == Whole {
		return -1
	}
	return 1
}
