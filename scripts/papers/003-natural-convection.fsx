// Natural convection in a square cavity
// Sarler, "Mesh-Free Computational Fluid Dynamics: A Radial Basis Function Collocation Method Approach". The limits are
// shares of the benchmark of de Vahl Davis, 1983, as the paper quotes it. The paper's own iteration does not reach its
// published accuracy. Here the primitive variables are marched implicitly on its nodes, and the stream function is
// solved on graded ones.
#load "../build.fsx"
#load "../rbfgen.fsx"

open System
open RbfGen
open RbfGen.Notation

let square (cells: int) (grading: float) : NodeSet =
    let graded (g: float) = g - grading * sin (Math.Tau * g) / Math.Tau - 0.5

    let points =
        (Points.grid [ 0.0, 1.0, cells + 1; 0.0, 1.0, cells + 1 ]).Points
        |> Seq.map (fun p -> graded p.X, graded p.Y)

    NodeSet.From(Domain.Box([| -0.5; -0.5 |], [| 0.5; 0.5 |]).Named "wall", Points.ofPairs points)

let variants (cells: int) : (string * Method) list =
    let kernel = Multiquadric(float cells / 1.75)

    [ "ASY", Method.Kansa(kernel, -1)
      "SYM", Method.Symmetric(kernel, -1)
      "MOD", Method.Symmetric(kernel, -1, onBoundary = true) ]

let exact = Exact.solution <@ fun p -> exp p.X * sin (2.0 * p.Y + 1.0) @>

let poisson (cells: int) =
    Problem(square cells 0.0).Interior(lap).Boundary("wall", value).Boundary([ "ymin"; "ymax" ], dn).Manufactured exact

let cavity (flow: Flow) (rayleigh: float) : Problem =
    flow
        .WithHeat(1.0, 0.0, 0.71 * rayleigh)
        .Wall("wall")
        .Problem.Boundary("xmin", Flow.Temperature, 0.5)
        .Boundary("xmax", Flow.Temperature, -0.5)
        .Boundary([ "ymin"; "ymax" ], dn * Flow.Temperature)

/// The velocity maxima on the midlines, the stream function at the centre, and the mean Nusselt number over the cavity.
let figures (flow: Flow) (u: Solution) : float list =
    let line (x: float * float * int) (y: float * float * int) (op: Op) = u.Evaluate((Points.grid [ x; y ]).Points, op)
    let whole = (-0.5, 0.5, 1001)
    let middle = (0.0, 0.0, 1)

    let cellCentres = -0.4975, 0.4975, 200
    let heatFlux = Op.Product(flow.Velocity[0], Flow.Temperature) - dx * Flow.Temperature

    [ Array.max (line middle whole flow.Velocity[0])
      Array.max (line whole middle flow.Velocity[1])
      0.5 * Array.average (line middle (0.0005, 0.4995, 500) flow.Velocity[0])
      Array.average (line cellCentres cellCentres heatFlux) ]

let compare
    (case: string)
    (share: float)
    (published: float list)
    (benchmark: float list)
    (found: float list)
    : Finding list =
    [ for i, name in List.indexed [ "u max"; "v max"; "psi"; "Nusselt number" ] ->
          { Report.near $"{case}, {name}" benchmark[i] share found[i] with Published = Some published[i] } ]

let rough = SolveOptions(Tolerance = 1e-4)

/// The benchmark's figures at Ra = 1e5 and 1e6.
let low = [ 34.73; 68.59; 9.111; 4.519 ]
let high = [ 64.63; 219.36; 16.32; 8.800 ]

Paper.conclude
    [ for (name, method), check in List.zip (variants 20) [ 7.65e-2; 3.39e-2; 3.34e-2 ] do
          { Report.near $"Poisson, {name}, largest error" check 0.1 (((poisson 20).Solve method).LargestError exact) with
              Published = None }

      if Paper.full then
          for (name, method), order in List.zip (variants 30) [ 961.0; 961.0; 1081.0 ] do
              let struct (matrix, _) = (poisson 30).Assemble method
              Report.between $"{name}, order of the matrix" (Some order) (order, order) (float matrix.RowCount)

              if name <> "ASY" then
                  Report.exact
                      $"{name}, asymmetry of the matrix"
                      1e-14
                      ((matrix - matrix.Transpose()).L1Norm() / matrix.L1Norm())

          let flow = Flow.Primitive(square 30 0.0, 0.71)

          let marched =
              (cavity flow 1e5)
                  .Initial((fun p -> -p.X), "T")
                  .Evolve(snd (variants 30).[0], 0.2, Stepper.Bdf2 0.002, options = rough)

          yield!
              compare
                  "primitive variables, ASY, Ra = 1e5"
                  0.05
                  [ 32.51; 67.59; 8.907; 4.530 ]
                  low
                  (figures flow marched.Final)

          let flow = Flow.StreamFunction(square 40 0.6, 0.71)
          let method = Method.Pseudospectral(Multiquadric 20.0, -1)
          let first = Continuation.Solve(cavity flow, 1e3, 1e5, method, rough)

          let second =
              Continuation.Solve((fun rayleigh -> (cavity flow rayleigh).Initial first), 1e5, 1e6, method, rough)

          yield! compare "stream function, Ra = 1e5" 0.015 [ 34.08; 68.27; 9.073; 4.523 ] low (figures flow first)
          yield! compare "stream function, Ra = 1e6" 0.015 [ 63.12; 215.56; 16.22; 8.834 ] high (figures flow second)

          Paper.show
              "003-cavity"
              [ for u in [ first; second ] do
                    for name in [ "psi"; "T" ] -> FieldPlot.solution u[name] |> Plot.title name ] ]
