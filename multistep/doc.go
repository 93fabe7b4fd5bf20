// Package multistep finds the fixed point of a proximal map, faster than by
// repeating it. Each step mixes the last τ iterates and applies the map there:
//
//	x̃  = Σ ξᵢ·xᵢ    the weights sum to 1
//	x⁺ = 𝓕(x̃)
//
// A [Scheme] chooses the weights, a [Map] is 𝓕, and a [Solver] runs the two
// together until x⁺ and x̃ agree. Any scheme goes with any map, including your
// own. Constructors allocate; solving does not.
//
// The method is that of Y. Huang and Y. Sun, Proximal Flow Inspired Multi-Step
// Methods, arXiv 2501.08146.
package multistep
