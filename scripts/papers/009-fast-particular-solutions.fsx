// The fast method of approximate particular solutions
// Lamichhane, Young and Chen, "Fast method of approximate particular solutions using Chebyshev interpolation", 2016.
// The trial functions have the Laplacian exp(-r^2), and every product of GMRES is a Chebyshev sum on one box. Errors
// are rms at 1,000 points. The gear needs 16 nodes an axis, where the paper states 12. The last row goes beyond the
// paper.
#load "../build.fsx"
#load "../rbfgen.fsx"

open System
open RbfGen
open RbfGen.Notation

let unitBox (dimension: int) (side: int) : NodeSet =
    NodeSet.From(
        Domain.Box(Array.zeroCreate dimension, Array.create dimension 1.0).Named "wall",
        (Points.grid (List.replicate dimension (0.0, 1.0, side))).Points
    )

let radius (t: float) : float = 1.0 + tanh (10.0 * sin (12.0 * t)) / 10.0
let inGear (p: Point) : bool = sqrt (p.X * p.X + p.Y * p.Y) < radius (atan2 p.Y p.X) - 1e-6

/// Grid points inside, and points on the rim. Dirichlet data needs no true normals.
let gear (side: int) (rim: int) : NodeSet =
    let angles = [| for i in 1..rim -> Math.Tau * float i / float rim |]
    let outer = [| for t in angles -> radius t * cos t, radius t * sin t |]

    let inner =
        (Points.grid [ -1.1, 1.1, side; -1.1, 1.1, side ]).Points
        |> Points.filter inGear
        |> Seq.map (fun p -> p.X, p.Y)

    let points = Points.ofPairs (Seq.append outer inner)
    NodeSet.From(points, points, Array.init points.Count (fun i -> if i < rim then "wall" else null))

let plane =
    lap
    + dx.Times(fun p -> p.Y * cos p.Y)
    + dy.Times(fun p -> sinh p.X)
    + value.Times(fun p -> p.X * p.X + p.Y * p.Y),
    Exact.solution <@ fun p -> sin (Math.PI * p.X) * cosh p.Y - cos (Math.PI * p.X) * sinh p.Y @>

let solid =
    lap, Exact.solution <@ fun p -> sin (Math.PI * p.X) * sin (Math.PI * p.Y) * sin (Math.PI * p.Z) @>

let trial (dimension: int) : IKernel = Kernel.particularSolution Equation.Poisson dimension 0.0 (Gaussian 1.0)

let run (op: Op, exact: ExactSolution) (nodes: NodeSet) (probes: PointSet) (order: int) (tolerance: float) : float =
    let options =
        SolveOptions(Sums = SumOptions(SingleBoxOrder = order), Solver = LinearSolver.Gmres(tolerance = tolerance))

    let u =
        Problem(nodes)
            .Interior(op)
            .Boundary("wall", value)
            .Manufactured(exact)
            .Solve(Method.ParticularSolutions(trial nodes.Dimension, -1), options)

    Errors.rms (exact.Evaluate probes) (u.Evaluate probes)

let square = Points.halton 2 1000
let cube = Points.halton 3 1000

let inside =
    Points.halton 2 1540
    |> Seq.map (fun p -> 2.2 * p.X - 1.1, 2.2 * p.Y - 1.1)
    |> Points.ofPairs
    |> Points.filter inGear

/// The trial function, which is found only up to a constant.
let phi (dimension: int) (r: float) : float =
    let at (x: float) = Points.ofRows [ x :: List.replicate (dimension - 1) 0.0 ]
    (trial dimension).Sum(value, at r, at 0.0, [| 1.0 |])[0]

Paper.conclude
    [ for dimension, published in
          [ 2, [ -0.1443039162253832; -0.08550293166903811; 0.3475184283824349 ]
            3, [ -0.5; -0.4612810064127924; -0.2205203476906054 ] ] do
          let level = published[0] - phi dimension 0.0

          let errors =
              List.map2 (fun r known -> abs (phi dimension r + level - known)) [ 0.0; 0.5; 2.0 ] published

          Report.exact $"trial function in {dimension}-D: largest error" 1e-14 (List.max errors)

      Report.below "square, 40^2" (Some 6.2e-5) 4e-4 (run plane (unitBox 2 40) square 12 1e-5)

      if Paper.full then
          let million = unitBox 2 1000
          Report.below "square, 1000^2" (Some 3.0e-4) 4e-4 (run plane million square 12 1e-5)
          let nodes = gear 1000 40_000
          Report.below $"gear, {nodes.Count} nodes" (Some 1.6e-4) 1.6e-4 (run plane nodes inside 16 1e-5)
          Report.below "cube, 70^3" (Some 6.0e-5) 1e-4 (run solid (unitBox 3 70) cube 12 1e-5)
          Report.below "square, 1000^2, 16 nodes an axis, to 1e-6" None 1e-5 (run plane million square 16 1e-6) ]
