/// The weak form on cut cells, against closed forms. scripts/conduction.fsx has the full-size benchmarks.
module RbfGen.Tests.ConductionTests

open System
open System.IO
open Expecto
open RbfGen
open RbfGen.Notation
open RbfGen.Tests.Cases

let private weak = Method.Weak 2
let private nodes = square.Fill 0.08
let private diffusion = Op.Diffusion 1.0
let private thin = NodeOptions(AllowThinWalls = true)

let private errorAgainst (exact: Point -> float) (u: Solution) =
    Errors.largest (u.Nodes.Points.Map exact) (u.AtNodes())

let private heatIn (name: string) (u: Solution) = u.Reaction(name).[0]

/// The square from 0 at xmin to 1 at xmax, and insulated elsewhere.
let private across (nodes: NodeSet) (op: Op) =
    Problem(nodes).Interior(op).Boundary("wall", Op.Flux).Boundary("xmin", value).Boundary("xmax", value, 1.0)

let private beyond (x: float) =
    Domain.Box([| x; -1.0 |], [| 2.0; 2.0 |])

/// The error of (1 + c . x)^degree, with values on the left half of the boundary and a Robin condition on the right.
let private patchError (nodes: NodeSet) (degree: int) =
    let c = Array.take nodes.Dimension [| 0.3; -0.2; 0.25 |]

    let dot (p: Point) =
        Array.sum (Array.map2 (*) c (p.ToArray()))

    let exact (p: Point) = pown (1.0 + dot p) degree

    let slope (p: Point) =
        float degree * pown (1.0 + dot p) (degree - 1)

    let source (p: Point) =
        Array.sumBy (fun x -> x * x) c
        * float (degree * (degree - 1))
        * pown (1.0 + dot p) (degree - 2)

    let middle = Seq.average (nodes.Points.Map _.X)

    Problem(nodes.Named("left", fun p -> p.X < middle).Named("right", fun p -> p.X >= middle))
        .Interior(diffusion, source)
        .Boundary("left", value, exact)
        .Boundary("right", Op.Flux + value, fun p -> slope p * dot p.Normal + exact p)
        .Solve(Method.Weak degree)
    |> errorAgainst exact

let private mode (p: Point) =
    sin (Math.PI * p.X) * sin (Math.PI * p.Y)

let private accuracy =
    [
        for degree in 1..3 do
            test $"degree {degree} passes the patch test on a line, a slit disc, a turned STL solid and a curved one" {
                inFolder (fun path ->
                    File.WriteAllBytes(path "b.stl", SurfaceTests.binary SurfaceTests.bracket)
                    let solid = Domain.FromStl(path "b.stl").Turned(25.0, [| 1.0; 2.0; 3.0 |])

                    let bitten =
                        Domain.Box([| 0.0; 0.0; 0.0 |], [| 1.0; 1.0; 1.0 |])
                        - Domain.Ball([| 1.0; 1.0; 1.0 |], 0.5)

                    for shape, spacing in
                        [
                            Domain.Box([| 0.0 |], [| 1.0 |]), 0.1
                            Domain.Sector 360.0, 0.2
                            solid, 0.3
                            bitten, 0.25
                        ] do
                        below 1e-11 $"the error in {shape.Dimension}-D" (patchError (shape.Fill spacing) degree))
            }

            test $"degree {degree} has its order, and an estimate within a factor of 3" {
                let shape = square - Domain.Ball([| 1.0; 1.0 |], 0.4).Named "bite"

                let solve spacing =
                    Problem(shape.Fill(spacing: float))
                        .Interior(diffusion)
                        .Boundary("wall", value)
                        .Boundary("bite", Op.Flux)
                        .Manufactured(swell)
                        .Solve(Method.Weak degree)

                let coarse, fine = solve 0.06, solve 0.02

                Expect.isGreaterThan
                    (log (coarse.Norms(swell).L2 / fine.Norms(swell).L2) / log 3.0)
                    (float degree + 0.7)
                    "the order"

                below
                    (log 3.0)
                    "the estimate"
                    (abs (log (fine.Report.EnergyError.Value / fine.Norms(swell).Energy.Value)))
            }

        property 20 "the patch test holds on any combination of boxes and discs" (fun (seed: int) ->
            let random = Random seed

            // Coordinates in tenths make faces coincide and touch.
            let tenth low high = float (random.Next(low, high)) / 10.0

            let piece () =
                let x, y = tenth 3 9, tenth -1 9

                if random.Next 2 = 0 then
                    Domain.Box([| x; y |], [| x + tenth 2 5; y + tenth 2 5 |])
                else
                    Domain.Ball([| x + 0.2; y |], tenth 1 4)

            let shape = (square - piece () - piece () + piece ()).Turned(tenth 0 3 * 100.0)
            patchError (shape.Fill(0.1, thin)) (1 + random.Next 3) < 1e-9)

        test "NAFEMS T4 is met, and its heat balances" {
            let plate = Domain.Box([| 0.0; 0.0 |], [| 0.6; 1.0 |]).Fill 0.025

            let u =
                Problem(plate)
                    .Interior(Op.Diffusion 52.0)
                    .Boundary("ymin", value, 100.0)
                    .Boundary("xmin", Op.Flux)
                    .Boundary([ "xmax"; "ymax" ], Op.Flux + 750.0 * value)
                    .Solve
                    weak

            agree 2e-3 "T(0.6, 0.2)" [ 18.25 ] [ u.At(0.6, 0.2) ]
            below 1e-10 "the imbalance" (abs (Seq.sumBy (fun name -> heatIn name u) plate.Names) / heatIn "ymin" u)
            Expect.all (u.Evaluate(plate.PointsOn "ymin")) (fun found -> abs (found - 100.0) < 1e-11) "fixed nodes"
        }

        test "the matrix is symmetric and definite, with a tensor and a contrast" {
            let body = square.WithMaterial("core", Domain.Ball([| 0.5; 0.5 |], 0.2)).Fill 0.1
            let k = Conductivity.Tensor(array2D [ [ 2.0; 1.0 ]; [ 1.0; 3.0 ] ])

            let struct (matrix, _) =
                (across body (Op.Diffusion(k, struct ("core", Conductivity.Of 1e3)))).Assemble weak

            below 1e-14 "the asymmetry" ((matrix - matrix.Transpose()).L1Norm() / matrix.L1Norm())
            let dense = MathNet.Numerics.LinearAlgebra.Matrix<float>.Build.DenseOfMatrix matrix
            Expect.all (dense.Evd().EigenValues) (fun lambda -> lambda.Real > 0.0) "the eigenvalues"
        }

        test "no support reaches across a narrow gap" {
            let slot = Domain.Box([| 0.499; -1.0 |], [| 0.501; 2.0 |]).Named "wall"
            let u = (across ((square - slot).Fill 0.1) diffusion).Solve weak
            agree 1e-11 "both sides" [ 0.0; 1.0 ] [ u.At(0.498, 0.5); u.At(0.502, 0.5) ]
        }

        test "a plate far thinner than the spacing conducts along itself" {
            let plate =
                Domain.Box([| 0.0; 0.0; 0.0 |], [| 1.0; 1.0; 0.002 |]).Named("wall").Turned(30.0, [| 1.0; 1.0; 0.0 |])

            agree 1e-8 "the heat" [ 0.002 ] [ heatIn "xmax" ((across (plate.Fill(0.1, thin)) diffusion).Solve weak) ]
        }

        test "a curved surface loses heat by its true area" {
            let ball = Domain.Ball([| 0.0; 0.0; 0.0 |], 1.0).Named("skin").Fill 0.25

            let u =
                Problem(ball).Interior(-diffusion, 6.0).Boundary("skin", Op.Flux + 2.0 * value).Solve weak

            agree 2e-3 "2 - r^2" [ 2.0 ] [ u.At(0.0, 0.0, 0.0) ]
        }

        slow
        <| test "a level set is cut as a ball is" {
            let shape =
                Domain.LevelSet(
                    (fun p -> p.X * p.X + p.Y * p.Y + p.Z * p.Z - 1.0),
                    Array.create 3 -1.2,
                    Array.create 3 1.2
                )

            let u =
                Problem(shape.Named("skin").Fill 0.2)
                    .Interior(-diffusion, 6.0)
                    .Boundary("skin", Op.Flux + 2.0 * value)
                    .Solve
                    weak

            agree 2e-3 "2 - r^2" [ 2.0 ] [ u.At(0.0, 0.0, 0.0) ]
        }

        test "results do not depend on the number of threads" {
            let solve () =
                ((across ((square - Domain.Ball([| 0.4; 0.5 |], 0.2).Named "wall").Fill 0.05) diffusion).Solve weak)
                    .AtNodes()

            Expect.equal (withThreads 1 solve) (withThreads 3 solve) "the values"
        }
    ]

let private physics =
    [
        test "layers, a film thinner than the spacing and a contact add their resistances" {
            let film = Domain.Box([| 0.2; -1.0 |], [| 0.201; 2.0 |])

            let body =
                square.WithMaterial("metal", beyond 0.43).WithMaterial("glue", film).Fill 0.1

            let problem =
                across body (Op.Diffusion(1.0, struct ("metal", 100.0), struct ("glue", 1e-3)))

            let layers = 0.429 + 1.0 + 0.57 / 100.0
            agree 1e-10 "perfect contact" [ 1.0 / layers ] [ heatIn "xmax" (problem.Solve weak) ]

            agree
                1e-10
                "a resistance"
                [ 1.0 / (layers + 0.5) ]
                [ heatIn "xmax" (problem.Contact("metal", 0.5).Solve weak) ]
        }

        test "a round inclusion costs no order" {
            let exact (p: Point) =
                let r2 = p.X * p.X + p.Y * p.Y

                if r2 < 0.16 then
                    2.0 * p.X / 101.0
                else
                    p.X * (1.0 - 99.0 / 101.0 * 0.16 / r2)

            let body =
                Domain
                    .Box([| -1.0; -1.0 |], [| 1.0; 1.0 |])
                    .Named("wall")
                    .WithMaterial("core", Domain.Ball([| 0.0; 0.0 |], 0.4))

            let error (spacing: float) =
                Problem(body.Fill spacing)
                    .Interior(Op.Diffusion(1.0, struct ("core", 100.0)))
                    .Boundary("wall", value, exact)
                    .Solve(weak)
                    .Norms(exact)
                    .L2

            Expect.isGreaterThan (log (error 0.09 / error 0.03) / log 3.0) 2.7 "the order"
        }

        test "materials move with their domain, and stay within their own part of a union" {
            let left = square.WithMaterial("metal", beyond 0.5)
            let both = (left + square.Moved(1.0, 0.0)).Moved(10.0, 0.0)

            Expect.equal
                [ for x in [ 10.2; 10.7; 11.5 ] -> both.MaterialAt(Point(x, 0.5)) ]
                [ null; "metal"; null ]
                "the names"
        }

        test "a tensor takes a flux and a normal derivative" {
            let exact (p: Point) = p.X * p.X + p.X * p.Y

            Problem(nodes)
                .Interior(Op.Diffusion(Conductivity.Tensor(array2D [ [ 2.0; 1.0 ]; [ 1.0; 3.0 ] ])), 6.0)
                .Boundary("wall", value, exact)
                .Boundary("xmax", Op.Flux, fun p -> 5.0 * p.X + 2.0 * p.Y)
                .Boundary("ymax", dn, fun (p: Point) -> p.X)
                .Solve
                weak
            |> errorAgainst exact
            |> below 1e-12 "the error"
        }

        for name, method in [ "the weak form", weak; "RBF-FD", Method.RbfFd 4 ] do
            test $"{name} takes a conductivity that varies, one of the temperature, and radiation" {
                let varying =
                    (across nodes (Op.Diffusion(fun (p: Point) -> 1.0 + p.X))).Solve method

                agree 1e-4 "1 / log 2" [ 1.0 / log 2.0 ] [ heatIn "xmax" varying ]

                // Kirchhoff's transform: u + u^2 / 2 is linear in x.
                let warming =
                    (across nodes (Op.Diffusion(Conductivity.OfTemperature(fun u -> 1.0 + u)))).Solve method

                below 3e-4 "the error" (errorAgainst (fun p -> sqrt (1.0 + 3.0 * p.X) - 1.0) warming)

                // NAFEMS T2.
                let bar =
                    Problem(Domain.Box([| 0.0 |], [| 0.1 |]).Fill 0.01)
                        .Interior(Op.Diffusion 55.6)
                        .Boundary("xmin", value, 1000.0)

                agree
                    1e-5
                    "the radiating end"
                    [ 927.0 ]
                    [
                        bar.Boundary("xmax", Op.Flux + Op.Radiation(0.98, 300.0)).Solve(method).At 0.1
                    ]
            }

        test "a point source gives the logarithm, and all of it leaves" {
            let disc = Domain.Ball([| 0.0; 0.0 |], 1.0).Named("rim").Fill 0.05

            let u =
                Problem(disc).Interior(-diffusion).PointSource([| 0.0; 0.0 |], 1.0).Boundary("rim", value).Solve weak

            agree 2e-3 "r = 1/2" [ log 2.0 / Math.Tau ] [ u.At(0.3, 0.4) ]
            agree 1e-11 "the heat" [ -1.0 ] [ heatIn "rim" u ]
        }

        test "a body of revolution needs nothing on its axis, and its integrals are those of the solid" {
            let u =
                Problem(nodes)
                    .Axisymmetric()
                    .Interior(-lap, 4.0)
                    .Boundary([ "ymin"; "ymax" ], Op.Flux)
                    .Boundary("xmax", value)
                    .Solve
                    weak

            below 1e-12 "the error" (errorAgainst (fun p -> 1.0 - p.X * p.X) u)

            agree
                1e-9
                "heat, volume and area"
                [ -4.0 * Math.PI; Math.PI / 2.0; Math.PI / 2.0 ]
                [ heatIn "xmax" u; u.Integrate(); u.IntegrateBoundary "ymin" ]
        }

        test "a flow carries its inlet's value to an open outlet, however little it conducts" {
            let exact (p: Point) = sin (3.0 * p.Y) + p.X

            let u =
                Problem(nodes).Interior(dx - 1e-7 * diffusion, 1.0).Boundary("wall", value, exact).Open("xmax").Solve
                    weak

            below 3e-3 "the error" (errorAgainst exact u)
        }

        test "fluxes alone give the solution with mean zero, if they balance" {
            let problem = Problem(nodes).Interior(lap, 2.0).Boundary("wall", Op.Flux)

            below
                1e-9
                "the error"
                (errorAgainst (fun p -> p.X * p.X - 1.0 / 3.0) (problem.Boundary("xmax", Op.Flux, 2.0).Solve weak))

            refuses<SolveException> [ "imbalance" ] (fun () -> problem.Solve weak)
        }

        test "every kind of stepper follows a mode, and data that moves" {
            let cooling =
                Problem(nodes).Interior(dt - diffusion).Boundary("wall", value).Initial mode

            for stepper in
                [
                    Stepper.Adaptive()
                    Stepper.Bdf2 0.001
                    Stepper.Adaptive(stiff = false)
                    Stepper.Exponential 0.05
                ] do
                below
                    1e-3
                    "the error"
                    (errorAgainst
                        (fun p -> mode p * exp (-0.1 * Math.PI * Math.PI))
                        (cooling.Evolve(weak, 0.05, stepper).Final))

            let rising =
                Problem(nodes)
                    .Interior(dt - 0.5 * lap)
                    .Boundary("wall", value, fun p -> p.Time + p.X * p.X)
                    .Initial(fun p -> p.X * p.X)

            below 1e-10 "t + x^2" (errorAgainst (fun p -> 1.0 + p.X * p.X) (rising.Evolve(weak, 1.0).Final))
        }

        test "the square's eigenvalues are found, with none between them" {
            let spectrum =
                Problem(square.Fill 0.05).Interior(-diffusion).Boundary("wall", value).Modes(weak, 4)

            agree
                5e-4
                "over pi^2"
                [ 2.0; 5.0; 5.0; 8.0 ]
                [ for lambda in spectrum.Eigenvalues -> lambda / Math.PI / Math.PI ]
        }

        test "refinement meets its tolerance at a re-entrant corner" {
            let exact (p: Point) =
                Double.Hypot(p.X, p.Y) ** (2.0 / 3.0) * sin (2.0 / 3.0 * p.Angle -0.5)

            let shape =
                (Domain.Box([| -1.0; -1.0 |], [| 1.0; 1.0 |])
                 - Domain.Box([| 0.0; -1.0 |], [| 1.0; 0.0 |]))
                    .Named
                    "wall"

            let u =
                Refinement.Solve(
                    shape,
                    (fun nodes -> Problem(nodes).Interior(lap).Boundary("wall", value, exact)),
                    weak,
                    3e-4
                )

            below 3e-4 "the estimate" u.Report.ErrorEstimate.Value
            below 9e-4 "the error" (errorAgainst exact u)
            Expect.isLessThan u.Nodes.Count 4000 "the nodes"
        }
    ]

let private reactions =
    [
        // With k = 3, u = x / 4 meets 3 u' + u = 1 at x = 1.
        for method in
            [
                Method.RbfFd()
                Method.Kansa(Quintic())
                Method.FundamentalSolutions()
                Method.Splines 4
                weak
            ] do
            test $"a reaction is the heat that enters, by {method}" {
                let u =
                    Problem(nodes)
                        .Interior(3.0 * lap)
                        .Boundary("wall", Op.Flux)
                        .Boundary("xmin", value)
                        .Boundary("xmax", Op.Flux + value, 1.0)
                        .Solve
                        method

                agree 1e-6 "the heat" [ -0.75; 0.75; 0.0 ] [ for name in [ "xmin"; "xmax"; "wall" ] -> heatIn name u ]
            }

        test "a reaction in elasticity is the force on the body" {
            let steel = Elasticity.PlaneStress(1000.0, 0.3)

            let u =
                Problem(square.Fill 0.04)
                    .Interior(steel.Equilibrium)
                    .Boundary("xmin", [ steel.Displacement[0]; steel.Traction[1] ])
                    .Boundary("ymin", [ steel.Traction[0]; steel.Displacement[1] ])
                    .Boundary("ymax", steel.Traction)
                    .Boundary("xmax", steel.Traction, fun p -> [| 2.0 * p.Y; 0.0 |])
                    .Solve(Method.RbfFd 4)

            agree 2e-3 "statics" [ -1.0; 0.0; 1.0; 0.0 ] (Array.append (u.Reaction "xmin") (u.Reaction "xmax"))
            Expect.equal (u["ux"].Reaction "xmin") [| u.Reaction("xmin").[0] |] "one field"
        }

        // A rod with k = 1 in a sleeve with k = 3 has the temperature 1 - y, and conducts (1/4 + 9/4) pi.
        test "a saved solution keeps its field, its reactions and its estimate, and the golden file opens" {
            inFolder (fun path ->
                let body = square.WithMaterial("shell", beyond 0.5).Fill 0.2

                let problem =
                    Problem(body).Axisymmetric().Interior(Op.Diffusion(1.0, struct ("shell", 3.0)))

                let u =
                    problem.Boundary("ymin", value, 1.0).Boundary("ymax", value).Boundary("xmax", Op.Flux).Solve weak

                u.Save(path "cells.rbf")
                Expect.equal (Solution.Load(path "cells.rbf").Report.EnergyError) u.Report.EnergyError "the estimate"

                for file in [ path "cells.rbf"; Path.Combine(root, "tests", "golden", "v2", "cells.rbf") ] do
                    let loaded = Solution.Load file

                    agree
                        1e-10
                        file
                        [ 0.7; 2.5 * Math.PI; Math.PI / 2.0; Math.PI ]
                        [
                            loaded.At(0.6, 0.3)
                            heatIn "ymin" loaded
                            loaded.Integrate()
                            loaded.IntegrateBoundary "ymin"
                        ])
        }

        test "what cannot be solved is refused, with the cure" {
            let body = square.WithMaterial("metal", beyond 0.5).Fill 0.1
            let layered = Op.Diffusion(1.0, struct ("metal", 2.0))
            let jumping = Op.Diffusion(fun (p: Point) -> if p.X < 0.5 then 1.0 else 100.0)
            rejects [ "conductivity jumps"; "Use Method.Weak" ] (fun () -> (across body layered).Solve(Method.RbfFd()))
            rejects [ "conductivity jumps" ] (fun () -> (across nodes jumping).Solve(Method.RbfFd()))
            rejects [ "no material 'metal'" ] (fun () -> (across nodes layered).Solve weak)

            rejects [ "'metal' fills no part" ] (fun () ->
                (across (square.WithMaterial("metal", beyond 1.5).Fill 0.1) layered).Solve weak)

            rejects [ "conductivity is -" ] (fun () ->
                (across nodes (Op.Diffusion(fun (p: Point) -> p.X - 0.5))).Solve weak)

            rejects [ "elliptic" ] (fun () ->
                Problem(nodes).Interior(dx * dx - dy * dy).Boundary("wall", value).Solve weak)

            rejects [ "positive definite" ] (fun () -> Conductivity.Tensor(array2D [ [ 1.0; 2.0 ]; [ 2.0; 1.0 ] ]))
            rejects [ "Wendland" ] (fun () -> Method.Weak(2, Gaussian 1.0))
            rejects [ "no negative x" ] (fun () -> Problem(square.Moved(-0.5, 0.0).Fill 0.2).Axisymmetric())
            let apart = (square + square.Moved(2.0, 0.0).Named("far", fun _ -> true)).Fill 0.2

            rejects [ "separate part" ] (fun () ->
                Problem(apart).Interior(lap).Boundary("wall", value).Boundary("far", Op.Flux).Solve weak)
        }
    ]

[<Tests>]
let tests = testList "Pde.conduction" (accuracy @ physics @ reactions)
