// Checks RBF-FD at full size against closed forms and published benchmarks. It takes about five minutes.
#load "build.fsx"
#load "rbfgen.fsx"

open System
open RbfGen
open RbfGen.Notation

let unitBox (dimension: int) : Domain = Domain.Box(Array.zeroCreate dimension, Array.create dimension 1.0).Named "wall"

/// The fitted orders of the largest error on five seeds, with Neumann data on a hole and on two faces that meet.
let orders (dimension: int) (degree: int) (spacings: float list) : float list =
    let shape = unitBox dimension - Domain.Ball(Array.create dimension 0.5, 0.2).Named "hole"

    let exact =
        if dimension = 2 then
            Exact.solution <@ fun p -> sin (4.0 * p.X + 1.0) * cos (3.0 * p.Y) @>
        else
            Exact.solution <@ fun p -> sin (4.0 * p.X + 1.0) * cos (3.0 * p.Y) * cos (2.0 * p.Z) @>

    let error (seed: int) (spacing: float) =
        let problem =
            Problem(shape.Fill(spacing, NodeOptions(Seed = seed)))
                .Interior(lap)
                .Boundary("wall", value)
                .Boundary([ "hole"; "xmax"; "ymax" ], dn)

        (problem.Manufactured(exact).Solve(Method.RbfFd degree)).LargestError exact

    [ for seed in 1..5 -> Plot.order [ for spacing in spacings -> spacing, error seed spacing ] ]

/// Both velocity components on the midlines that they cross.
let midlines (flow: Flow) (u: Solution) : float[] * float[] =
    let whole = (0.0, 1.0, 1001)
    let middle = (0.5, 0.5, 1)

    u.Evaluate((Points.grid [ middle; whole ]).Points, flow.Velocity[0]),
    u.Evaluate((Points.grid [ whole; middle ]).Points, flow.Velocity[1])

/// Le Quere, "Accurate solutions to the square thermally driven cavity at high Rayleigh number", 1991.
let heated () : Finding list =
    let fromWall (p: Point) = 0.5 - max (abs (p.X - 0.5)) (abs (p.Y - 0.5))
    let nodes = (unitBox 2).Fill(fun (p: Point) -> min 0.015 (0.005 + 0.15 * fromWall p))
    let flow = Flow.StreamFunction(nodes, 0.71)
    let clock = Diagnostics.Stopwatch.StartNew()

    let cavity (rayleigh: float) =
        flow
            .WithHeat(1.0, 0.0, 0.71 * rayleigh)
            .Wall("wall")
            .Problem.Boundary("xmin", Flow.Temperature, 0.5)
            .Boundary("xmax", Flow.Temperature, -0.5)
            .Boundary([ "ymin"; "ymax" ], dn * Flow.Temperature)

    let u = Continuation.Solve(cavity, 1e4, 1e6, Method.RbfFd 4)
    let across, up = midlines flow u
    eprintfn "The heated cavity: %d nodes, %.0f s" nodes.Count clock.Elapsed.TotalSeconds

    [ Report.near
          "heated cavity, Ra = 1e6: mean Nusselt number"
          8.825
          0.005
          (u.IntegrateBoundary("xmin", dn * Flow.Temperature))
      Report.near "heated cavity: u max" 64.83 0.01 (Array.max across)
      Report.near "heated cavity: v max" 220.6 0.01 (Array.max up) ]

/// Ghia, Ghia and Shin, "High-Re solutions for incompressible flow using the Navier-Stokes equations and a multigrid
/// method", 1982.
let driven () : Finding list =
    let nodes = (unitBox 2).Fill 0.01

    let flow (reynolds: float) =
        Flow.StreamFunction(nodes, 1.0 / reynolds).Wall("wall").Wall("ymax", fun _ -> [| 1.0; 0.0 |])

    let across, up =
        midlines
            (flow 1.0)
            (Continuation.Solve((fun reynolds -> (flow reynolds).Problem), 50.0, 1000.0, Method.RbfFd 4))

    [ Report.near "driven cavity, Re = 1000: u min" -0.38289 0.03 (Array.min across)
      Report.near "driven cavity: v max" 0.37095 0.03 (Array.max up)
      Report.near "driven cavity: v min" -0.51550 0.03 (Array.min up) ]

/// A quarter of a plate 80 radii wide, pulled along x.
let kirsch () : Finding =
    let shape = Domain.Box([| 0.0; 0.0 |], [| 40.0; 40.0 |]) - Domain.Ball([| 0.0; 0.0 |], 1.0).Named "hole"
    let nodes = shape.Fill(fun (p: Point) -> 0.03 * max 1.0 (sqrt (p.X * p.X + p.Y * p.Y)))
    let steel = Elasticity.PlaneStress(210e9, 0.3)

    let u =
        Problem(nodes)
            .Interior(steel.Equilibrium)
            .Boundary("xmin", [ steel.Displacement[0]; steel.Traction[1] ])
            .Boundary("ymin", [ steel.Traction[0]; steel.Displacement[1] ])
            .Boundary("xmax", steel.Traction, fun _ -> [| 1e6; 0.0 |])
            .Boundary([ "ymax"; "hole" ], steel.Traction)
            .Solve(Method.RbfFd 4)

    Report.near
        "plate with a hole: stress concentration"
        3.0
        0.01
        (u.Evaluate(Points.ofPairs [ (0.0, 1.0) ], steel.Stress(0, 0)).[0] / 1e6)

Paper.conclude
    [ kirsch ()
      yield! heated ()
      yield! driven ()

      for dimension, spacings in [ 2, [ 0.04; 0.02; 0.01 ]; 3, [ 0.09; 0.065; 0.045 ] ] do
          for degree in [ 2; 4; 6 ] do
              let found = orders dimension degree spacings
              let all = String.Join(", ", found |> List.map Report.number)

              Report.above
                  $"Poisson in {dimension}-D, degree {degree}: least order of {all}"
                  None
                  (float degree - 1.0)
                  (List.min found) ]
