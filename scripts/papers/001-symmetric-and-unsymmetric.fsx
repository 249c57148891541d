// Unsymmetric against symmetric collocation
// Power and Barraco, "A Comparison Analysis between Unsymmetric and Symmetric Radial Basis Function Collocation Methods
// for the Numerical Solution of Partial Differential Equations", 2002. Errors are the largest relative ones, in
// percent. At U = 100 the paper has the symmetric method win; with the sign change that makes it symmetric, it does
// not.
#load "../build.fsx"
#load "../rbfgen.fsx"

open System
open RbfGen
open RbfGen.Notation

let tps3 = Method.Kansa(Polyharmonic 4, 2)
let tps4 = Method.Symmetric(Polyharmonic 6, 3)
let symmetricMq = Method.Symmetric(Multiquadric 1.0, 1)

let percent (exact: Point -> float) (points: PointSet) (found: float[]) =
    100.0 * Array.max (Errors.shares (points.Map exact) found)

let rectangle (across: int) (up: int) = NodeSet.From(Points.grid [ 0.0, 1.0, across; 0.0, 0.6, up ])

/// Case 1 is Laplace's equation under a tent of data, against its Fourier series.
let tent () : float =
    let term (p: Point) (n: float) =
        let k = n * Math.PI
        8.0 * sin (k / 2.0) / (k * k) * sin (k * p.X) * sinh (k * p.Y) / sinh (0.6 * k)

    let series (p: Point) = List.sumBy (term p) [ 1.0..2.0..199.0 ]

    let u =
        Problem(rectangle 21 13)
            .Interior(lap)
            .Boundary([ "xmin"; "xmax"; "ymin" ], value)
            .Boundary("ymax", value, fun p -> 1.0 - abs (2.0 * p.X - 1.0))
            .Solve
            tps4

    let lines = (Points.grid [ 0.05, 0.95, 19; 0.1, 0.5, 5 ]).Points
    percent series lines (u.Evaluate lines)

/// Dirichlet data on this share of the circle with both its ends, and Neumann data on the rest.
let disc (share: float) (method: Method) : float =
    let exact =
        Exact.solution
            <@ fun p -> 2.0 * p.X * (p.X * p.X - 3.0 * p.Y * p.Y) + 20.0 * p.X * p.Y * (p.X * p.X - p.Y * p.Y) @>

    let rim = [ for i in 0..55 -> cos (Math.Tau * float i / 56.0), sin (Math.Tau * float i / 56.0) ]

    let inner =
        [ for i in -9 .. 9 do
              for j in -9 .. 9 do
                  if i * i + j * j < 100 then float i / 10.0, float j / 10.0 ]

    let points = Points.ofPairs [ for x, y in rim @ inner -> x + 1.0, y + 1.0 ]
    let normals = Points.ofPairs (rim @ inner)

    let part (i: int) =
        if i >= rim.Length then ""
        elif share > 0.0 && float i <= float rim.Length * share then "given"
        else "flux"

    let nodes = NodeSet.From(points, normals, Array.init points.Count part)
    let withCondition (problem: Problem) (name: string) = problem.Boundary(name, if name = "given" then value else dn)
    let problem = Seq.fold withCondition (Problem(nodes).Interior lap) nodes.Names
    let u = problem.Manufactured(exact).Solve method
    let line = (Points.grid [ 0.1, 1.9, 19; 1.0, 1.0, 1 ]).Points

    // With fluxes alone the level is free, so it is matched at the centre, where the solution is -4.
    let level = if share = 0.0 then -4.0 - u.At(1.0, 1.0) else 0.0
    100.0 * Array.max (Errors.shares (exact.Evaluate line) (u.Evaluate line |> Array.map ((+) level)))

/// Case 3 is convection and diffusion along a channel, with a layer at its end.
let channel (speed: float) (nodes: NodeSet) =
    Problem(nodes)
        .Interior(lap - speed * dx)
        .Boundary("xmin", value, 1.0)
        .Boundary("xmax", value, 2.0)
        .Boundary([ "ymin"; "ymax" ], dn)

let convection (speed: float) (across: int, up: int) (method: Method) : float =
    let line = (Points.grid [ 0.0, 1.0, across; 0.3, 0.3, 1 ]).Points

    ((channel speed (rectangle across up)).Solve method).Evaluate line
    |> percent (fun p -> 2.0 - (1.0 - exp (speed * (p.X - 1.0))) / (1.0 - exp -speed)) line

/// Case 4 is a decaying plume from a strip of the inlet.
let plume () : Solution =
    Problem(NodeSet.From(Points.grid [ 0.0, 6.0, 25; -5.0, 5.0, 41 ]))
        .Interior(lap - 10.0 * dx - 10.0 * value)
        .Boundary("xmin", value, fun p -> Math.Clamp(0.5 + 1e6 * (0.5 - abs p.Y), 0.0, 1.0))
        .Boundary([ "ymin"; "ymax" ], dn)
        .Open("xmax")
        .Solve
        tps4

Paper.conclude
    [ let struct (matrix, _) = (channel 10.0 (rectangle 11 7)).Assemble tps4

      Report.exact
          "asymmetry of the matrix, with convection"
          1e-14
          ((matrix - matrix.Transpose()).L1Norm() / matrix.L1Norm())

      Report.below "case 1, symmetric TPS4" (Some 0.8) 1.0 (tent ())
      Report.below "case 2, Dirichlet, unsymmetric MQ" (Some 0.044) 0.044 (disc 1.0 (Method.Kansa(Multiquadric 1.0, 1)))

      if Paper.full then
          Report.below "case 2, mixed, symmetric MQ" (Some 0.06) 0.06 (disc 0.75 symmetricMq)

          for name, share, published in [ "Dirichlet", 1.0, 7e-5; "Neumann", 0.0, 0.0043; "mixed", 0.75, 0.08 ] do
              let rival = disc share tps3

              Report.below
                  $"case 2, {name}, symmetric TPS4 (unsymmetric TPS3: {Report.number rival})"
                  (Some published)
                  (min published rival)
                  (disc share tps4)

          for name, method in [ "unsymmetric TPS3", tps3; "symmetric TPS4", tps4; "symmetric MQ", symmetricMq ] do
              Report.below $"case 3, U = 1, {name}" None 0.03 (convection 1.0 (11, 7) method)
              Report.below $"case 3, U = 10, {name}" None 5.0 (convection 10.0 (11, 7) method)

          let rival = convection 100.0 (41, 13) tps4

          Report.below
              $"case 3, U = 100, unsymmetric TPS3 (symmetric TPS4: {Report.number rival})"
              None
              2.0
              (convection 100.0 (41, 13) tps3)

          let u = plume ()

          for x, series in [ 1.0, 0.316; 2.0, 0.0994; 3.0, 0.0336; 4.0, 0.0118; 6.0, 0.00157 ] do
              Report.near $"case 4, u({x}, 0) against the series" series 0.015 (u.At(x, 0.0)) ]
