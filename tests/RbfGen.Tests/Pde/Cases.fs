/// Shapes and solutions that the suites of problems share.
module RbfGen.Tests.Cases

open RbfGen

let square = Domain.Box([| 0.0; 0.0 |], [| 1.0; 1.0 |]).Named "wall"
let plate = square - Domain.Ball([| 0.5; 0.5 |], 0.2).Named "hole"
let coarse = plate.Fill 0.08

let line (count: int) =
    NodeSet.From(Points.grid [ (0.0, 1.0, count) ])

let swell: ExactSolution = Declarations.Swell 3.0
let swellAt (p: Point) = sin (3.0 * p.X + 1.0) * cos (2.0 * p.Y)

/// A declared operator with variable coefficients, and Robin data on the hole.
let graded (nodes: NodeSet) =
    let op: Op = Declarations.Graded()

    Problem(nodes)
        .Interior(op)
        .Boundary("wall", Op.Identity)
        .Boundary("hole", Op.Normal + 2.0 * Op.Identity)
        .Manufactured
        swell

/// Every method, for a spacing.
let methods: (string * (float -> Method)) list =
    [
        "Kansa", fun _ -> Method.Kansa(Multiquadric 3.0)
        "Kansa on the boundary too", fun _ -> Method.Kansa(Polyharmonic 7, onBoundary = true)
        "pseudospectral", fun _ -> Method.Pseudospectral(Multiquadric 3.0)
        "symmetric", fun _ -> Method.Symmetric(Multiquadric 3.0)
        "symmetric on the boundary too", fun _ -> Method.Symmetric(Polyharmonic 7, onBoundary = true)
        "least squares", fun _ -> Method.LeastSquares(Multiquadric 2.0)
        "particular solutions", fun _ -> Method.ParticularSolutions(Declarations.Cauchy 4.0)
        "consistent", fun h -> Method.Consistent(Wendland(1.0 / (5.0 * h), 4), 3)
        "a shape for each centre",
        fun _ -> Method.Kansa(Multiquadric 3.0, scales = fun centres -> centres.Map(fun p -> 1.0 + 0.3 * p.X))
        "double-double", fun _ -> Method.Kansa(Multiquadric 1.5, precision = Precision.DoubleDouble)
        "RBF-FD", fun _ -> Method.RbfFd 4
        "Hermite stencils", fun _ -> Method.RbfFd(4, options = StencilOptions(Boundary = StencilBoundary.Hermite))
        "Schwarz", fun _ -> Method.Schwarz(Method.Kansa(Polyharmonic 7), [| 2; 1 |])
        "Schwarz with stencils", fun _ -> Method.Schwarz(Method.RbfFd 4, [| 2; 2 |])
    ]

let errorOf (exact: Point -> float) (u: Solution) =
    Errors.largest (u.Nodes.Points.Map exact) (u.AtNodes())

let warns (parts: string list) (report: SolveReport) =
    mentions parts (String.concat "\n" report.Warnings)
