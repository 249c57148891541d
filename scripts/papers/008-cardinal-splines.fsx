// Particular solutions from cardinal polyharmonic splines
// Bacchelli and Bozzini, "Particular Solution of Poisson Problems Using Cardinal Lagrangian Polyharmonic Splines",
// 2009, and the opening of Bernal and Kindelan, "A Meshless Solution to the p-Laplace Equation", 2009. Errors are the
// largest. The spikes come out only if the source is not sampled on the boundary. The bump, the wide margin and the
// p-Laplace case are added.
#load "../build.fsx"
#load "../rbfgen.fsx"

open System
open RbfGen
open RbfGen.Notation

let square (low: float, high: float) (count: int) : Grid = Points.grid [ low, high, count; low, high, count ]
let struct (reach, filter) = CardinalSplines.Filter(2, 2)
let tap (i: int) (j: int) : float = filter[filter.Length / 2 + i + j * reach.Counts[0]]

let bump (steps: int) : float =
    let exact = Exact.solution <@ fun p -> exp (-60.0 * (pown (p.X - 0.5) 2 + pown (p.Y - 0.5) 2)) @>
    let lattice = square (-0.25, 1.25) (3 * steps / 2 + 1)
    let probes = (square (0.013, 0.987) 25).Points

    let struct (kernel, centres, weights) =
        CardinalSplines.ParticularSolution(lattice, exact.Evaluate(lattice.Points, lap))

    Errors.largest (exact.Evaluate probes) (kernel.Sum(value, probes, centres, weights))

let solve (nodes: NodeSet) (exact: ExactSolution) (method: Method) : Solution =
    Problem(nodes).Interior(lap).Boundary(nodes.Names, value).Manufactured(exact).Solve method

let inBox (grid: Grid) (extension: SourceExtension) (exact: ExactSolution) (probes: Grid) : float =
    let u =
        solve
            (NodeSet.From grid)
            exact
            (Method.Lattice(grid.Step 0, Method.BoxDifferences(), LatticeOptions(Extension = extension)))

    Errors.largest (exact.Evaluate probes.Points) (u.Evaluate probes.Points)

let bent = Domain.Box([| 0.0; 0.0 |], [| 1.0; 1.0 |]) - Domain.Box([| 0.5; 0.5 |], [| 1.0; 1.0 |])

/// The L shape, with this many steps along a unit of its boundary, and sources on a circle.
let inBent (steps: int) (sources: int, radius: float) (margin: float) : float =
    let exact = Exact.solution <@ fun p -> sin (Math.PI * p.X) * cos (Math.PI * p.Y / 2.0) @>
    let within = Points.filter bent.Contains
    let angles = [ for k in 1..sources -> Math.Tau * float k / float sources ]
    let ring = Points.ofPairs [ for t in angles -> 0.5 + radius * cos t, 0.5 + radius * sin t ]

    let harmonic =
        Method.FundamentalSolutions(FundamentalOptions(Sources = ring, HarmonicDegree = -1, Greedy = false))

    let method =
        Method.Lattice(1.0 / 32.0, harmonic, LatticeOptions(Extension = SourceExtension.Formula, Margin = margin))

    let probes = within (square (0.0, 1.0) 92).Points
    let nodes = NodeSet.From(bent, within (square (0.0, 1.0) (steps + 1)).Points)
    Errors.largest (exact.Evaluate probes) ((solve nodes exact method).Evaluate probes)

/// Flow between two arcs, with u = 2^(1/3) - r^(1/3). Corners count with the arcs.
let heleShaw (inlet: Op, data: float) (onBoundary: bool) : float * int =
    let polar =
        [ for r in 0..12 do
              for t in 0..25 -> r, t, Math.PI * float t / 50.0 ]

    let points =
        Points.ofPairs [ for r, _, t in polar -> (1.0 + float r / 12.0) * cos t, (1.0 + float r / 12.0) * sin t ]

    /// The name and the outward normal of the node on arc r and ray k, at the angle t.
    let side (r: int, k: int, t: float) =
        match r, k with
        | 0, _ -> "inlet", (-cos t, -sin t)
        | 12, _ -> "front", (cos t, sin t)
        | _, (0 | 25) -> "wall", (-sin t, -cos t)
        | _ -> "", (-sin t, -cos t)

    let names, normals = List.unzip (List.map side polar)
    let nodes = NodeSet.From(points, Points.ofPairs normals, names)
    let pressure = Math.Cbrt 2.0 - 1.0
    let walled = Problem(nodes).Boundary("wall", dn).Boundary("front", value)
    let method = Method.Kansa(Multiquadric 2.0, -1, onBoundary)

    let flow =
        Operator.nonlinear
            <@
                fun u _ ->
                    u.Laplacian
                    + 0.5
                      * (pown (u.D 1) 2 * u.D 2 + 2.0 * u.D 1 * u.D(0, 1) * u.D(1, 1) + pown (u.D(0, 1)) 2 * u.D(0, 2))
                      / (pown (u.D 1) 2 + pown (u.D(0, 1)) 2)
            @>

    let u =
        walled
            .Interior(flow)
            .Boundary("inlet", inlet, data)
            .Initial(walled.Interior(lap).Boundary("inlet", value, pressure).Solve method)
            .Solve(method, SolveOptions(Tolerance = 1e-7))

    u.LargestError(Exact.solution <@ fun p -> 2.0 ** (1.0 / 3.0) - (p.X * p.X + p.Y * p.Y) ** (1.0 / 6.0) @>),
    u.Report.NewtonSteps.Count

/// The squared distance from the origin is kept off 0, where the derivatives of its root are infinite.
[<ReflectedDefinition>]
let squared (x: float) (y: float) : float = x * x + y * y + 1e-30

let sharp = Exact.solution <@ fun p -> squared p.X p.Y / (1.5 - sqrt (squared p.X p.Y)) @>

let milder =
    Exact.solution
        <@
            fun p ->
                let s = squared p.X p.Y
                s * sqrt (1.415 - sqrt s) / (sqrt s + 0.02) - 500.0 * pown (p.X - p.Y) 4 / 24.0
        @>

Paper.conclude
    [ for i, j, known in [ 0, 0, 32.4211213129; 1, 0, -11.8269199911; 1, 1, 0.4459712355; 2, 0, 2.6685953008 ] do
          Report.exact $"filter at ({i}, {j}): distance from {known}" 1e-8 (abs (tap i j - known))

      let near = (square (-5.0, 5.0) 11).Points
      let delta = near.Map(fun p -> if p.X = 0.0 && p.Y = 0.0 then 1.0 else 0.0)

      Report.exact
          "the cardinal spline at integer points"
          1e-9
          (Errors.largest delta (BiharmonicFundamental(2).Sum(value, near, reach.Points, filter)))

      if Paper.full then
          let errors = List.map bump [ 16; 32; 64 ]
          Report.below "bump, step 1/64" None 3.5e-5 errors[2]

          for i in 0..1 do
              Report.between
                  $"bump, gain from step 1/{16 <<< i} to 1/{32 <<< i}"
                  None
                  (14.0, 19.0)
                  (errors[i] / errors[i + 1])

          let kansa =
              Exact.solution
                  <@
                      fun p ->
                          sin (Math.PI * p.X / 6.0)
                          * sin (1.75 * Math.PI * p.X)
                          * sin (0.75 * Math.PI * p.Y)
                          * sin (1.25 * Math.PI * p.Y)
                  @>

          for count, published, limit in [ 21, 3.8e-4, 6e-4; 45, 1.2e-4, 2.5e-4 ] do
              Report.below
                  $"Kansa's function, {count * count} nodes"
                  (Some published)
                  limit
                  (inBox (square (1.0, 2.0) count) SourceExtension.Linear kansa (square (1.0, 2.0) 94))

          let spike (exact: ExactSolution) =
              inBox (square (0.0, 1.0) 45) SourceExtension.Inner exact (square (0.0, 1.0) 45)

          Report.below "spike at a corner" (Some 0.039) 0.045 (spike sharp)
          Report.below "two milder spikes" (Some 5.38e-3) 7e-3 (spike milder)
          Report.below "L shape, 16 sources" (Some 1.4e-4) 1e-3 (inBent 4 (16, 5.0) (1.0 / 32.0))
          Report.below "L shape, wide margin and least squares" None 1e-6 (inBent 32 (48, 1.2) 0.5)

          let flux =
              Operator.nonlinear
                  <@ fun u p -> (pown (u.D 1) 2 + pown (u.D(0, 1)) 2) ** 0.25 * -(p.X * u.D 1 + p.Y * u.D(0, 1)) @>

          for name, inlet in [ "pressure", (value, Math.Cbrt 2.0 - 1.0); "flux", (flux, 3.0 ** -1.5) ] do
              let plain, _ = heleShaw inlet false
              let error, steps = heleShaw inlet true
              Report.below $"p-Laplace, {name} inlet, with the equation on the boundary" None 2e-4 error
              Report.below $"p-Laplace, {name} inlet, Newton steps" None 8.0 (float steps)
              Report.above $"p-Laplace, {name} inlet, gain over plain collocation" None 5.0 (plain / error) ]
