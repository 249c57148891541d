// Equidistributed nodes and overlapping Schwarz
// Shanazari, "An Adaptive Domain Partitioning Technique for Meshfree-Type Methods", 2012. Errors are rms at the nodes.
// Decomposition lowers the condition number, but does not in general improve the accuracy as the paper claims. So
// blocks are held to 1.5 times the error of the undivided grid. Case 2 runs on [0.1, 1]^2, where its table is nearer.
#load "../build.fsx"
#load "../rbfgen.fsx"

open System
open RbfGen
open RbfGen.Notation

let kansa = Method.Kansa(Polyharmonic 4, 2)

/// The paper does not give its overlap. On its layers, a wide one comes nearest to its figures.
let blocks (across: int) (up: int) = Method.Schwarz(kansa, [| across; up |], overlap = 0.4)

let error (exact: ExactSolution) (u: Solution) : float = Errors.rms (exact.Evaluate u.Nodes.Points) (u.AtNodes())

/// The solutions on a uniform grid and on the adapted one, and the problem there, started from the latter.
let adapt (from: float) (n: int) (op: Op) (exact: ExactSolution) : Solution * Solution * Problem =
    let grid = AdaptedGrid(Points.grid [ from, 1.0, n; from, 1.0, n ])
    let on (nodes: NodeSet) = Problem(nodes).Interior(op).Boundary(nodes.Names, value).Manufactured exact
    let uniform = (on grid.Nodes).Solve kansa
    let adapted = (on (grid.Adapt uniform).Nodes).Initial(uniform).Solve kansa
    uniform, adapted, (on adapted.Nodes).Initial adapted

let layers (c: float) = Exact.solution <@ fun p -> exp (-c * p.X) + exp (-c * p.Y) @>

/// Each row has c, n, and the errors on the uniform grid, on the adapted one, and with two and four blocks.
let published =
    [ 20.0, 21, 2.5e-2, 4.7e-3, [ 2.8e-3; 9.1e-4 ]
      20.0, 31, 9.2e-3, 9.8e-4, [ 8.0e-4; 7.6e-4 ]
      40.0, 21, 1.2e-1, 5.2e-2, [ 3.6e-2; 2.9e-2 ]
      40.0, 31, 5.2e-2, 5.4e-3, [ 3.6e-3; 2.4e-3 ] ]

Paper.conclude
    [ for c, n, onUniform, onAdapted, inBlocks in List.truncate (if Paper.full then 4 else 1) published do
          let exact = layers c
          let name = $"c = {c}, n = {n}"
          let uniform, adapted, problem = adapt 0.0 n lap exact
          Report.near $"{name}, uniform" onUniform 0.05 (error exact uniform)
          Report.below $"{name}, adapted" (Some onAdapted) (1.2 * onAdapted) (error exact adapted)

          for up, figure in List.zip [ 1; 2 ] inBlocks do
              let u = problem.Solve(blocks 2 up)
              Report.below $"{name}, {2 * up} blocks" (Some figure) (1.5 * error exact adapted) (error exact u)
              Report.below $"{name}, {2 * up} blocks, sweeps" None 25.0 (float u.Report.Iterations)

      if Paper.full then
          for name, op, exact, limit in
              [ "Lap u = 4u^3",
                Operator.nonlinear <@ fun u _ -> u.Laplacian - 4.0 * pown u.Value 3 @>,
                Exact.solution <@ fun p -> 1.0 / (p.X + p.Y) @>,
                3e-4
                "Lap u = 12u^2",
                Operator.nonlinear <@ fun u _ -> u.Laplacian - 12.0 * pown u.Value 2 @>,
                Exact.solution <@ fun p -> pown (p.X + p.Y) -2 @>,
                8e-3 ] do
              let _, _, problem = adapt 0.1 21 op exact
              let u = problem.Solve(Method.Schwarz(kansa, [| 2; 2 |]))
              Report.below $"{name}, adapted, 4 blocks" None limit (error exact u) ]
