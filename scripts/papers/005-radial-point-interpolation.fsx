// Radial point interpolation collocation, direct and Hermite
// Liu, Liu, Tai and Lam, "Radial Point Interpolation Collocation Method (RPICM) for Partial Differential Equations",
// 2005. Errors are relative, in the 2-norm, in percent. DC gives a Neumann node a row for its condition, and HC puts
// the condition into the stencils. The domain of the paper's case 5 is lost, so it runs on the square of case 4.
#load "../build.fsx"
#load "../rbfgen.fsx"

open System
open RbfGen
open RbfGen.Notation

/// The error at the nodes from this index on. Boundary nodes come first.
let percent (exact: ExactSolution) (first: int) (u: Solution) : float =
    let wanted = exact.Evaluate u.Nodes.Points
    let found = u.AtNodes()
    100.0 * Errors.relative wanted[first..] found[first..]

/// Case 1 is a standing wave on a line. A stencil reaches this many nodes each way.
let wave (power: int) (reach: int) (count: int) : float =
    let nodes = NodeSet.From(Points.grid [ (0.0, 1.0, count) ])
    let exact = Exact.solution <@ fun p -> sin (sqrt 10.0 * p.X) / sin (sqrt 10.0) @>

    Problem(nodes)
        .Interior(lap + 10.0 * value)
        .Boundary(nodes.Names, value)
        .Manufactured(exact)
        .Solve(Method.RbfFd(2, Polyharmonic power, options = StencilOptions(Radius = float reach / float (count - 1))))
    |> percent exact 0

let square (seed: int) (jitter: float) : NodeSet =
    Domain
        .Box([| 0.0; 0.0 |], [| 1.0; 1.0 |])
        .Named("wall")
        .Fill(0.1, NodeOptions(Generator = NodeGenerator.Grid, Jitter = jitter, Seed = seed))

let solve (nodes: NodeSet) (op: Op, exact: ExactSolution) (flux: string list) (method: Method) : float =
    Problem(nodes).Interior(op).Boundary("wall", value).Boundary(flux, dn).Manufactured(exact).Solve method
    |> percent exact (if flux.IsEmpty then nodes.BoundaryCount else 0)

let onGrid (degree: int) (boundary: StencilBoundary) =
    Method.RbfFd(degree, Gaussian 1.0, options = StencilOptions(Radius = 0.15, Boundary = boundary))

let poisson = lap, Exact.solution <@ fun p -> sin (Math.PI * p.X) * sin (Math.PI * p.Y) @>
let helmholtz = lap + value, Exact.solution <@ fun p -> p.X * exp (p.X - p.Y) @>

let transport =
    dx * dx + by (fun p -> 1.0 + p.Y * p.Y) * dy * dy - dx
    + by (fun p -> 2.0 * p.Y - pown (1.0 + p.Y) 2) * dy,
    Exact.solution <@ fun p -> exp (p.X + p.Y) + pown (p.X * p.X - p.X) 2 * log (1.0 + p.Y * p.Y) @>

/// The median over five sets of jittered nodes.
let scattered case (kernel: IKernel) (degree: int) (boundary: StencilBoundary) : float =
    let method =
        Method.RbfFd(degree, kernel, options = StencilOptions(QuadrantFactor = 2.0, Boundary = boundary))

    (List.sort [ for seed in 1..5 -> solve (square seed 0.3) case [ "xmax"; "ymax" ] method ]).[2]

Paper.conclude
    [ for power, reach, row in
          [ 6, 2, [ 7.622; 2.331; 0.615 ]
            6, 3, [ 6.315; 1.669; 0.417 ]
            8, 2, [ 10.84; 1.457; 0.217 ]
            8, 3, [ 0.956; 0.389; 0.050 ] ] do
          for count, published in List.zip [ 21; 41; 81 ] row do
              Report.near
                  $"case 1, M = {power / 2}, {2 * reach + 1} of {count} nodes"
                  published
                  0.005
                  (wave power reach count)

      if Paper.full then
          for name, case, row in [ "case 2", poisson, [ 0.073; 0.12; 0.12 ]; "case 3", helmholtz, [ 0.31; 0.16; 0.16 ] ] do
              for degree, published in List.zip [ -1 .. 1 ] row do
                  Report.near
                      $"{name}, degree {degree}"
                      published
                      0.05
                      (solve (square 0 0.0) case [] (onGrid degree StencilBoundary.Direct))

          for name, flux, direct, hermite in
              [ "I", [ "xmin"; "xmax" ], 8.47, 3.30; "II", [ "xmax"; "ymax" ], 20.08, 0.30 ] do
              Report.near
                  $"case 4, {name}, DC"
                  direct
                  0.01
                  (solve (square 0 0.0) helmholtz flux (onGrid -1 StencilBoundary.Direct))

              Report.below
                  $"case 4, {name}, HC"
                  (Some hermite)
                  0.5
                  (solve (square 0 0.0) helmholtz flux (onGrid -1 StencilBoundary.Hermite))

          for name, error in
              [ "case 4", scattered helmholtz (Gaussian 1.0) -1
                "case 5", scattered transport (Polyharmonic 6) 1 ] do
              let direct = error StencilBoundary.Direct

              Report.below
                  $"{name}, jittered, HC (DC: {Report.number direct})"
                  None
                  (direct / 5.0)
                  (error StencilBoundary.Hermite) ]
