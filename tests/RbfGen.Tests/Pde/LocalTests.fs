module RbfGen.Tests.LocalTests

open System
open Expecto
open RbfGen
open RbfGen.Notation
open RbfGen.Tests.Cases

let private box (x0, y0) (x1, y1) = Domain.Box([| x0; y0 |], [| x1; y1 |])

let private mixed (nodes: NodeSet) =
    Problem(nodes).Interior(lap).Boundary("wall", value).Boundary([ "xmax"; "ymax" ], dn).Manufactured swell

[<Tests>]
let stencils =
    testList
        "Pde.stencils"
        [
            for generator in [ NodeGenerator.Front; NodeGenerator.Grid ] do
                for degree in [ 2; 4; 6 ] do
                    test $"degree {degree} has its order with Neumann corners, on {generator} nodes" {
                        let error (h: float) =
                            (mixed (square.Fill(h, NodeOptions(Generator = generator)))).Solve(Method.RbfFd degree)
                            |> errorOf swellAt

                        let order = Plot.order [ for h in [ 0.0625; 0.04; 0.025 ] -> h, error h ]
                        Expect.isGreaterThan order (float degree - 1.0) "the order"
                    }

            for boundary in Enum.GetValues<StencilBoundary>() do
                test $"{boundary} stencils reproduce a quadratic with Robin data" {
                    let exact (p: Point) = p.X * p.X + p.X * p.Y

                    let robin (p: Point) =
                        (2.0 * p.X + p.Y) * p.Normal.X + p.X * p.Normal.Y + exact p

                    let u =
                        Problem(coarse)
                            .Interior(lap, 2.0)
                            .Boundary("wall", value, exact)
                            .Boundary("hole", dn + value, robin)
                            .Solve(Method.RbfFd(2, options = StencilOptions(Boundary = boundary)))

                    below 1e-9 "the error" (errorOf exact u)
                }

            test "1-D has the normals -1 and 1" {
                let u =
                    Problem(line 30)
                        .Interior(lap - value)
                        .Boundary("xmin", dn, -1.0)
                        .Boundary("xmax", dn, Math.E)
                        .Solve(Method.RbfFd 6)

                below 1e-7 "the error" (errorOf (fun p -> exp p.X) u)
            }

            for gap in [ 1e-5; 0.03 ] do
                test $"two parts {gap} apart have their own solutions, and one with no fixed level is named" {
                    let shape =
                        ((box (0.0, 0.0) (1.0, 1.0)).Named "left"
                         + (box (1.0 + gap, 0.0) (2.0, 1.0)).Named "right")
                            .Turned
                            25.0

                    let problem =
                        Problem(shape.Fill 0.07)
                            .Interior(lap)
                            .Boundary("left", dn)
                            .Boundary("left.xmin", value, 1.0)
                            .Boundary("right", dn)

                    let u = problem.Boundary("right.xmax", value, 5.0).Solve(Method.RbfFd 4)
                    let struct (s, c) = Math.SinCos(25.0 * Math.PI / 180.0)

                    below
                        1e-8
                        "the nodes"
                        (errorOf (fun p -> if c * p.X + s * p.Y < 1.0 + gap / 2.0 then 1.0 else 5.0) u)

                    agree
                        1e-8
                        "beside the gap"
                        [ 1.0; 5.0 ]
                        [ for x in [ 0.995; 1.005 + gap ] -> u.At(c * x - s * 0.5, s * x + c * 0.5) ]

                    for method in [ Method.RbfFd 4; Method.Kansa(Cubic()) ] do
                        rejects [ "separate part"; "'right'" ] (fun () -> problem.Solve method)
                }

            test "a ring round a disc, with a curved gap far thinner than the spacing, has its own solution" {
                let disc (radius: float) = Domain.Ball([| 0.0; 0.0 |], radius)

                let nodes =
                    ((disc 1.0).Named "outer" - (disc 0.501).Named "inner" + (disc 0.5).Named "core").Fill 0.06

                let u =
                    Problem(nodes)
                        .Interior(lap)
                        .Boundary("outer", value, 1.0)
                        .Boundary("inner", dn)
                        .Boundary("core", dn + value, 3.0)
                        .Solve(Method.RbfFd 4)

                below 1e-8 "the error" (errorOf (fun p -> if p.X * p.X + p.Y * p.Y < 0.2505 then 3.0 else 1.0) u)
            }

            test "a solution jumps across a slit" {
                // sqrt(r) sin(t / 2) about the slit's tip has no flux through it.
                let exact (p: Point) =
                    (p.X * p.X + p.Y * p.Y) ** 0.25 * sin (atan2 p.Y p.X / 2.0)

                let shape =
                    (box (-1.0, -1.0) (1.0, 1.0)).Named "wall"
                    - (box (-2.0, -1e-4) (0.0, 1e-4)).Named "slit"

                let u =
                    Problem(shape.Fill 0.04)
                        .Interior(lap)
                        .Boundary("wall", value, exact)
                        .Boundary("slit", dn)
                        .Solve(Method.RbfFd 2)

                agree
                    0.05
                    "the two sides"
                    [ exact (Point(-0.6, 0.01)); exact (Point(-0.6, -0.01)) ]
                    [ u.At(-0.6, 0.01); u.At(-0.6, -0.01) ]
            }

            test "a periodic direction is stated once, on the domain" {
                let nodes = square.Periodic(0).Fill 0.04

                let exact (p: Point) =
                    sin (Math.Tau * p.X + 1.0) * cosh (Math.Tau * p.Y) / cosh Math.Tau + 1.0

                let problem =
                    Problem(nodes).Interior(lap).Boundary("ymin", dn).Boundary("ymax", value, exact)

                let u = problem.Solve(Method.RbfFd 6)
                // The error is of the size (2 pi h)^6.
                below 2.5e-4 "the error" (errorOf exact u)

                agree
                    2.5e-4
                    "beyond the ends"
                    [ exact (Point(0.01, 0.9)); exact (Point(0.99, 0.9)) ]
                    [ u.At(3.01, 0.9); u.At(-0.01, 0.9) ]

                agree 1e-3 "the integral" [ 1.0 ] [ u.Integrate() ]
                Expect.isEmpty u.Report.Warnings "the ends are no boundary"
                rejects [ "periodic"; "RbfFd" ] (fun () -> problem.Solve(Method.Kansa(Cubic())))
                rejects [ "flat ends" ] (fun () -> Domain.Ball([| 0.0; 0.0 |], 1.0).Periodic(0).Fill 0.2)
            }

            test "hyperviscosity keeps transport on a torus stable and accurate" {
                let wave (p: Point) =
                    sin (Math.Tau * p.X) * cos (Math.Tau * p.Y)

                let problem =
                    Problem(square.Periodic(0, 1).Fill(0.04, NodeOptions(Jitter = 0.15))).Interior(dt + dx + dy).Initial
                        wave

                let error (speed: float) =
                    problem
                        .Evolve(
                            Method.RbfFd(4, options = StencilOptions(Hyperviscosity = speed)),
                            10.0,
                            Stepper.RungeKutta(0.02, false)
                        )
                        .Final
                    |> errorOf wave

                below 0.1 "ten turns" (error 1.5)
                Expect.isGreaterThan (error 0.0) 0.3 "without it"
            }

            test "multigrid converges on Halton nodes" {
                let problem =
                    mixed (square.Fill(0.008, NodeOptions(Generator = NodeGenerator.Halton)))

                let solve (solver: LinearSolver) =
                    problem.Solve(Method.RbfFd 4, SolveOptions(Solver = solver))

                let u = solve (LinearSolver.Gmres())
                Expect.equal u.Report.Solver "GMRES with multigrid" "the solver"
                Expect.isLessThan u.Report.Iterations 45 "the iterations"
                agree 1e-6 "the direct solution" ((solve LinearSolver.Direct).AtNodes()) (u.AtNodes())
            }

            test "every sparse solver gives the direct solution, on any number of threads" {
                let problem = mixed (square.Fill 0.015)

                let solve (solver: LinearSolver) =
                    problem.Solve(Method.RbfFd 3, SolveOptions(Solver = solver))

                let direct, multigrid = solve LinearSolver.Direct, solve (LinearSolver.BiCgStab())
                Expect.isLessThan multigrid.Report.Iterations 15 "multigrid's iterations"

                Expect.equal
                    (withThreads 1 (fun () -> (solve (LinearSolver.BiCgStab())).AtNodes()))
                    (multigrid.AtNodes())
                    "one thread"

                for solver in
                    [
                        LinearSolver.Gmres()
                        LinearSolver.BiCgStab()
                        LinearSolver.BiCgStab Preconditioner.Ilu
                    ] do
                    let u = solve solver
                    Expect.equal u.Report.Solver (string solver) "the solver"
                    agree 1e-7 (string solver) (direct.AtNodes()) (u.AtNodes())
            }

            test "the matrix is available, and its solution is the problem's" {
                let problem = graded coarse
                let struct (matrix, right) = problem.Assemble(Method.RbfFd 4)

                let dense =
                    MathNet.Numerics.LinearAlgebra.Matrix<float>.Build
                        .DenseOfMatrix(matrix)
                        .Solve(MathNet.Numerics.LinearAlgebra.Vector<float>.Build.Dense right)

                agree 1e-10 "the nodes" ((problem.Solve(Method.RbfFd 4)).AtNodes()) (Seq.take coarse.Count dense)
            }

            test "an adapted grid has equal arc lengths" {
                let grid = AdaptedGrid(Points.grid [ (0.0, 1.0, 41) ])

                let u =
                    Problem(grid.Nodes)
                        .Interior(lap, 20.0)
                        .Boundary([ "xmin"; "xmax" ], value, fun p -> 10.0 * p.X)
                        .Solve(Method.RbfFd 2)

                let arc (x: float) =
                    x / 2.0 * sqrt (1.0 + 400.0 * x * x) + Math.Asinh(20.0 * x) / 40.0

                agree
                    2e-3
                    "the lengths"
                    [ for i in 0.0 .. 40.0 -> i / 40.0 * arc 1.0 ]
                    (Seq.sort ((grid.Adapt u).Nodes.Points.Map(fun p -> arc p.X)))
            }
        ]

[<Tests>]
let physics =
    testList
        "Pde.physics"
        [
            test "a thick tube under pressure has Lame's stresses" {
                let steel = Elasticity.PlaneStrain(210e9, 0.3)

                let nodes =
                    (Domain.Ball([| 0.0; 0.0 |], 2.0).Named "outer" * box (0.0, 0.0) (3.0, 3.0)
                     - Domain.Ball([| 0.0; 0.0 |], 1.0).Named "bore")
                        .Fill
                        0.04

                let u =
                    Problem(nodes)
                        .Interior(steel.Equilibrium)
                        .Boundary("xmin", [ steel.Displacement[0]; steel.Traction[1] ])
                        .Boundary("ymin", [ steel.Traction[0]; steel.Displacement[1] ])
                        .Boundary("outer", steel.Traction)
                        .Boundary("bore", steel.Traction, fun p -> [| -3e6 * p.Normal.X; -3e6 * p.Normal.Y |])
                        .Solve(Method.RbfFd 4)

                // Radial 1 - 4 / r^2, hoop 1 + 4 / r^2 and axial 0.6, in MPa.
                let at (op: Op) =
                    u.Evaluate(Points.ofPairs [ (0.0, 1.25) ], op).[0] / 1e6

                agree
                    5e-3
                    "the stresses"
                    [ 3.56; -1.56; 0.6; sqrt ((5.12 ** 2.0 + 2.16 ** 2.0 + 2.96 ** 2.0) / 2.0) ]
                    (List.map at [ steel.Stress(0, 0); steel.Stress(1, 1); steel.Stress(2, 2); steel.VonMises ])
            }

            test "a bar in 3-D stretches by Hooke's law, and a free one is singular" {
                let rubber, nodes =
                    Elasticity.Solid(2.0, 0.25),
                    Domain.Box([| 0.0; 0.0; 0.0 |], [| 1.0; 1.0; 1.0 |]).Named("side").Fill 0.2

                let free =
                    Problem(nodes)
                        .Interior(rubber.Equilibrium)
                        .Boundary("side", rubber.Traction)
                        .Boundary("xmax", rubber.Traction, fun _ -> [| 1.0; 0.0; 0.0 |])

                let u =
                    free
                        .Boundary("xmin", rubber.Displacement, fun p -> [| 0.0; -p.Y / 8.0; -p.Z / 8.0 |])
                        .Solve(Method.RbfFd 2)

                below 1e-8 "ux" (errorOf (fun p -> p.X / 2.0) u["ux"])

                refuses<SolveException> [ "singular" ] (fun () ->
                    free.Boundary("xmin", rubber.Traction, fun _ -> [| -1.0; 0.0; 0.0 |]).Solve(Method.RbfFd 2))
            }

            for name, method, spacing in [ "RBF-FD", Method.RbfFd 4, 0.04; "Kansa", Method.Kansa(Polyharmonic 7), 0.05 ] do
                test $"{name} gives Kovasznay's flow in primitive variables" {
                    let k = 10.0 - sqrt (100.0 + Math.Tau * Math.Tau)

                    let exact (p: Point) =
                        [|
                            1.0 - exp (k * p.X) * cos (Math.Tau * p.Y)
                            k / Math.Tau * exp (k * p.X) * sin (Math.Tau * p.Y)
                        |]

                    let u =
                        Flow
                            .Primitive(square.Fill spacing, 0.05)
                            .Wall("wall", exact)
                            .Problem.Initial((fun _ -> 1.0), "u")
                            .Solve
                            method

                    below 1e-2 "u" (errorOf (fun p -> (exact p).[0]) u["u"])

                    agree
                        3e-2
                        "the rise in pressure"
                        [ (exp (0.4 * k) - exp (1.6 * k)) / 2.0 ]
                        [ u["p"].At(0.8, 0.5) - u["p"].At(0.2, 0.5) ]
                }

            test "a channel's parabola leaves through an outflow" {
                let parabola (p: Point) = 4.0 * p.Y * (1.0 - p.Y)

                let u =
                    Flow
                        .Primitive(square.Fill 0.08, 0.1)
                        .Wall("wall")
                        .Wall("xmin", fun p -> [| parabola p; 0.0 |])
                        .Outflow("xmax")
                        .Problem.Solve(Method.RbfFd 3)

                below 1e-2 "u" (errorOf parabola u["u"])
                agree 1e-2 "p" [ 0.4 ] [ u["p"].At(0.5, 0.5) ]
            }

            for name, make in
                [
                    "the stream function", Flow.StreamFunction
                    "primitive variables", Flow.Primitive
                ] do
                test $"{name} gives de Vahl Davis's cavity at Ra = 1e4" {
                    let flow: Flow = make (square.Fill 0.035, 0.71)

                    let u =
                        flow
                            .WithHeat(1.0, 0.0, 7100.0)
                            .Wall("wall")
                            .Problem.Boundary("xmin", Flow.Temperature, 0.5)
                            .Boundary("xmax", Flow.Temperature, -0.5)
                            .Boundary([ "ymin"; "ymax" ], dn * Flow.Temperature)
                            .Solve(Method.RbfFd 4)

                    agree 0.02 "the Nusselt number" [ 2.243 ] [ u.IntegrateBoundary("xmin", dn * Flow.Temperature) ]
                    agree 0.02 "u max" [ 16.178 ] (u.Evaluate(Points.ofPairs [ (0.5, 0.823) ], flow.Velocity[0]))
                }
        ]
