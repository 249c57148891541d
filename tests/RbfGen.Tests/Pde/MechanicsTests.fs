/// Solids, flow and systems in weak form, against closed forms.
module RbfGen.Tests.MechanicsTests

open System
open Expecto
open RbfGen

let private weak = Method.Weak()
let private plate = Elasticity.PlaneStress(1000.0, 0.3)
let private origin = [| 0.0; 0.0 |]

let private box width height =
    Domain.Box(origin, [| width; height |]).Named "free"

let private bar = box 2.0 1.0

let private annulus =
    Domain.Ball(origin, 2.0).Named "rim" - Domain.Ball(origin, 1.0).Named "bore"

let private at (u: Solution) (op: Op) (place: float list) = u.Evaluate(pointsOf [ place ], op).[0]

let private unloaded (solid: Elasticity) (nodes: NodeSet) =
    Problem(nodes).Interior(solid.Equilibrium).Boundary("free", solid.Traction)

let private pulled (solid: Elasticity) (ends: string list) =
    (unloaded solid (bar.Fill 0.15)).Boundary(ends, solid.Traction, Elasticity.Pressure -1.0)

let private solids =
    [
        property
            12
            "a quadratic displacement is exact, at any ratio, in any units, and under any conditions"
            (fun (seed: int) ->
                let random = Random seed
                let poisson = [ -0.5; 0.3; 0.47; 0.4999 ].[random.Next 4]
                let solid = Elasticity.PlaneStrain(10.0 ** float (random.Next(-3, 12)), poisson)
                let a, b = random.NextDouble(), random.NextDouble()
                let ux = Exact.solution <@ fun p -> a * p.X * p.Y + p.Y * p.Y @>
                let uy = Exact.solution <@ fun p -> b * p.X * p.X - p.Y @>

                let corners =
                    [|
                        origin
                        [| 1.0; 0.2 * a |]
                        [| 1.2; 1.0 |]
                        [| 0.5; 0.4 + 0.3 * b |]
                        [| 0.0; 1.0 |]
                    |]

                let shape = Domain.Polygon(corners).Named("free").Named("left", fun p -> p.X < 1e-9)
                let nodes = shape.Fill(0.1, NodeOptions(Seed = abs (seed % 100)))

                let u =
                    (unloaded solid (nodes.Named("base", fun p -> p.Normal.Y < -0.9)))
                        .Boundary("left", solid.Displacement)
                        .Boundary("base", solid.Roller)
                        .Manufactured(ux, "ux")
                        .Manufactured(uy, "uy")
                        .Solve(weak)

                below 1e-7 "the error" (max (u["ux"].LargestError ux) (u["uy"].LargestError uy)))

        test "Lame's cylinder does not lock, keeps its pressure in a file, and balances on its rollers" {
            let nodes = (annulus * box 3.0 3.0).Fill 0.05

            for poisson in [ 0.3; 0.4999; 0.5 ] do
                let solid = Elasticity.PlaneStrain(210e9, poisson)

                let u =
                    Problem(nodes)
                        .Interior(solid.Equilibrium)
                        .Boundary("rim", solid.Traction)
                        .Boundary("bore", solid.Traction, Elasticity.Pressure 3.0)
                        .Boundary("xmin", solid.Roller)
                        .Boundary("ymin", [ solid.Displacement[1]; solid.Stress(0, 1) ])
                        .Solve(weak)

                inFolder (fun path ->
                    u.Save(path "u.rbf")
                    let loaded = Solution.Load(path "u.rbf")

                    let stresses =
                        [ for axis in 0..2 -> at loaded (solid.Stress(axis, axis)) [ 1.0; 0.0 ] ]

                    agree 0.01 $"the stresses at {poisson}" [ -3.0; 5.0; 2.0 * poisson ] stresses
                    agree 1e-4 "the reaction" [ 0.0; -3.0 ] (loaded.Reaction "ymin"))
        }

        test "the golden incompressible bar opens, with its pressure and its reactions" {
            let u =
                Solution.Load(IO.Path.Combine(root, "tests", "golden", "v2", "incompressible.rbf"))

            let rubber = Elasticity.PlaneStrain(3.0, 0.5)

            agree
                1e-9
                "the stresses"
                [ 1.0; 0.0; 0.5 ]
                [ for axis in 0..2 -> at u (rubber.Stress(axis, axis)) [ 1.0; 0.5 ] ]

            agree 1e-9 "the reaction" [ -1.0; 0.0 ] (u.Reaction "xmin")
        }

        test "a free body is solved without its rigid motions, and refused with its net force if out of balance" {
            let u = (pulled plate [ "xmin"; "xmax" ]).Solve weak
            agree 1e-9 "the corner" [ 1e-3; -0.15e-3 ] [ u["ux"].At(2.0, 1.0); u["uy"].At(2.0, 1.0) ]
            mentions [ "3 rigid motion" ] (String.concat " " u.Report.Warnings)

            let sliding = (pulled plate [ "xmax" ]).Boundary("xmin", plate.Roller).Solve weak
            agree 1e-9 "the stretch" [ 2e-3 ] [ sliding["ux"].At(2.0, 1.0) ]
            refuses<SolveException> [ "net force of (1, 0)" ] (fun () -> (pulled plate [ "xmax" ]).Solve weak)
        }

        test "a disc between two point loads has Hertz's stresses at its middle" {
            let u =
                (unloaded plate (Domain.Ball(origin, 0.5).Named("free").Fill 0.02))
                    .PointLoad([| 0.0; 0.5 |], [| 0.0; -1.0 |])
                    .PointLoad([| 0.0; -0.5 |], [| 0.0; 1.0 |])
                    .Solve(weak)

            let stresses = [ for axis in 0..1 -> at u (plate.Stress(axis, axis)) [ 0.0; 0.0 ] ]
            agree 0.01 "the stresses" [ 2.0 / Math.PI; -6.0 / Math.PI ] stresses
        }

        test "a beam on two points under a line load bends as Timoshenko's does, and its supports share the load" {
            let beam = unloaded plate ((box 20.0 1.0).Fill 0.15)

            let u =
                beam
                    .PointSupport("left", [| 0.0; 0.5 |], plate.Displacement)
                    .PointSupport("right", [| 20.0; 0.5 |], [ plate.Displacement[1] ])
                    .LineLoad(pointsOf [ [ 0.0; 1.0 ]; [ 20.0; 1.0 ] ], [| 0.0; -0.001 |])
                    .Solve(weak)

            // 5 q L^4 / (384 E I), times 1 + (12 / 5) (h / L)^2 (4 / 5 + nu / 2) for the shear.
            agree 0.005 "the deflection" [ -0.025 * (1.0 + 2.4 * 0.95 / 400.0) ] [ u["uy"].At(10.0, 0.5) ]
            agree 1e-7 "the reaction" [ 0.0; 0.01 ] (u.Reaction "left")

            rejects [ "'far'"; "outside" ] (fun () ->
                beam.PointSupport("far", [| 21.0; 0.5 |], plate.Displacement).Solve weak)
        }

        test "a roller lets a curved face slide" {
            let u =
                Problem(annulus.Fill 0.1)
                    .Interior(plate.Equilibrium)
                    .Boundary("rim", plate.Roller)
                    .Boundary("bore", plate.Displacement, fun p -> [| -p.Y; p.X |])
                    .Solve(weak)

            agree 1e-3 "the rim's turn" [ 2.0 ] [ u["uy"].At(2.0, 0.0) ]
        }

        test "a hollow sphere is solved as a body of revolution" {
            let section = annulus * Domain.Box([| 0.0; -3.0 |], [| 3.0; 3.0 |])

            for poisson in [ 0.3; 0.5 ] do
                let solid = Elasticity.PlaneStrain(1.0, poisson)

                let u =
                    Problem(section.Fill 0.04)
                        .Axisymmetric()
                        .Interior(solid.Equilibrium)
                        .Boundary("rim", solid.Traction)
                        .Boundary("bore", solid.Traction, Elasticity.Pressure 7.0)
                        .Solve(weak)

                let hoop (place: float list) = at u (solid.Stress(2, 2)) place
                let middle = 1.0 + 4.0 / 1.5 ** 3.0

                agree
                    0.01
                    "the hoop stress"
                    [ 5.0; middle; middle ]
                    [ hoop [ 1.0; 0.0 ]; hoop [ 1.5; 0.0 ]; hoop [ 0.0; 1.5 ] ]
        }

        test "a heated tube has Timoshenko's thermal stress, with its temperature from other nodes" {
            let temperature =
                Problem(annulus.Fill 0.09)
                    .Interior(Op.Laplacian)
                    .Boundary("bore", Op.Identity, 120.0)
                    .Boundary("rim", Op.Identity, 20.0)
                    .Solve(weak)

            for poisson in [ 0.3; 0.5 ] do
                let solid =
                    Elasticity.PlaneStrain(200e9, poisson).WithExpansion(1e-5).Heated(temperature, 20.0)

                let u =
                    Problem(annulus.Fill 0.07)
                        .Interior(solid.Equilibrium)
                        .Boundary([ "bore"; "rim" ], solid.Traction)
                        .Solve
                        weak

                let bore = 1e8 / ((1.0 - poisson) * log 2.0) * (1.0 - 8.0 / 3.0 * log 2.0)
                agree 0.01 "the hoop stress" [ bore ] [ at u (solid.Stress(1, 1)) [ 1.0; 0.0 ] ]
        }

        test "a strip of two metals curls as Timoshenko found" {
            let strip = (box 10.0 1.0).WithMaterial("brass", (box 12.0 1.0).Moved(-1.0, 0.5))
            let brass = Elasticity.PlaneStress(100e9, 0.35).WithExpansion 2e-5
            let steel = Elasticity.PlaneStress(200e9, 0.3).WithExpansion 1e-5

            let problem =
                unloaded (steel.WithMaterial("brass", brass).Heated(fun _ -> 100.0)) (strip.Fill 0.12)

            let v = (problem.Solve weak).["uy"]
            agree 1e-4 "the curvature" [ -24e-3 / 16.5 ] [ v.At(4.0, 0.2) - 2.0 * v.At(5.0, 0.2) + v.At(6.0, 0.2) ]
            rejects [ "Method.Weak" ] (fun () -> problem.Solve(Method.RbfFd()))
        }

        test "an incompressible core in a steel ring has one pressure, up to its edge" {
            let disc =
                Domain.Ball(origin, 2.0).Named("rim").WithMaterial("rubber", Domain.Ball(origin, 1.0))

            let solid =
                Elasticity.PlaneStrain(200e9, 0.3).WithMaterial("rubber", Elasticity.PlaneStrain(1e6, 0.5))

            let u =
                Problem(disc.Fill 0.1)
                    .Interior(solid.Equilibrium)
                    .Boundary("rim", solid.Traction, Elasticity.Pressure 1.0)
                    .Solve(weak)

            // The ring's bore does not move, so the pressure there is 2 (1 - nu) / (1 + (1 - 2 nu) / 4).
            let stresses = [ for x in [ 0.0; 0.99 ] -> at u (solid.Stress(0, 0)) [ x; 0.0 ] ]
            agree 1e-3 "the stress" [ -1.4 / 1.1; -1.4 / 1.1 ] stresses
        }

        test "a ply that is pulled off its axes stretches by the transformed compliance" {
            let c, s = cos 0.5, sin 0.5
            let axes = array2D [ [ c; s; 0.0 ]; [ -s; c; 0.0 ]; [ 0.0; 0.0; 1.0 ] ]

            let ply =
                Orthotropy([| 140.0; 10.0; 10.0 |], [| 0.3; 0.3; 0.4 |], [| 5.0; 5.0; 3.5 |], Axes = axes)

            let solid = Elasticity.PlaneStress ply
            let u = (pulled solid [ "xmin"; "xmax" ]).Solve weak

            let compliance =
                c ** 4.0 / 140.0 + s ** 4.0 / 10.0 + c * c * s * s * (1.0 / 5.0 - 0.6 / 140.0)

            agree 1e-9 "the strain" [ compliance ] [ at u (Op.D(1, 0) * solid.Displacement[0]) [ 1.0; 0.5 ] ]

            rejects [ "nu12" ] (fun () ->
                Elasticity.Solid(Orthotropy([| 10.0; 140.0; 10.0 |], [| 0.3; 0.3; 0.4 |], ply.Shear)))
        }

        test "a rod has the frequencies of its closed form, and a sudden pull doubles its stretch" {
            let solid = Elasticity.PlaneStress(4.0, 0.0)

            let rod (equations: Collections.Generic.IReadOnlyList<Op>) =
                Problem((box 1.0 0.1).Fill 0.025)
                    .Interior(equations)
                    .Boundary("free", solid.Roller)
                    .Boundary("xmin", solid.Displacement)

            // The speed of sound is 2.
            let modes =
                (rod (solid.Vibration 1.0)).Boundary("xmax", solid.Traction).Modes(weak, 2)

            agree 1e-4 "the angular frequencies" [ Math.PI; 3.0 * Math.PI ] (Seq.map sqrt modes.Eigenvalues)

            let pulled =
                (rod (solid.Motion 1.0)).Boundary("xmax", solid.Traction, Elasticity.Pressure -1.0)

            let series = pulled.Evolve(weak, 1.5, Stepper.Theta 0.005, 6)

            agree
                0.01
                "the end"
                [ 0.25; 0.375; 0.375; 0.25 ]
                [ for i in [ 2; 3; 5; 6 ] -> series.[i].["ux"].At(1.0, 0.05) ]
        }

        test "conjugate gradients with multigrid bend a bar in few iterations" {
            let solid = Elasticity.Solid(1.0, 0.3)

            let nodes =
                Domain.Box([| 0.0; -0.5; -0.5 |], [| 5.0; 0.5; 0.5 |]).Named("free").FillCount 1500

            let u =
                (unloaded solid nodes)
                    .Boundary([ "xmin"; "xmax" ], solid.Traction, fun p -> [| p.Z * p.Normal.X; 0.0; 0.0 |])
                    .Solve(weak)

            Expect.equal u.Report.Solver "conjugate gradients with multigrid" "the solver"
            Expect.isLessThan u.Report.Iterations 40 "the iterations"
            agree 1e-6 "the stress" [ 0.5 ] [ at u solid.VonMises [ 2.0; 0.1; 0.5 ] ]
        }

        test "what the weak form cannot read is refused, with the cure" {
            let body = unloaded plate (bar.Fill 0.2)

            let on (conditions: Op list) () : obj =
                body.Boundary("xmin", conditions).Solve weak

            rejects [ "Traction" ] (on [ plate.Displacement[0]; Op.Normal * plate.Displacement[1] ])
            rejects [ "along the boundary" ] (on [ plate.Displacement[0]; plate.Stress(1, 1) ])
            rejects [ "neither held nor loaded" ] (on [ plate.Displacement[0]; plate.Traction[0] ])
            rejects [ "PlaneStrain" ] (fun () -> body.Axisymmetric().Solve weak)
            rejects [ "WithExpansion" ] (fun () -> plate.Heated(fun _ -> 1.0))
            rejects [ "steel" ] (fun () -> (unloaded (plate.WithMaterial("steel", plate)) body.Nodes).Solve weak)
        }
    ]

let private fluids =
    [
        test "Kovasznay's flow converges at the full order, in the velocity and the pressure" {
            let decay = 20.0 - sqrt (400.0 + Math.Tau ** 2.0)

            let velocity (p: Point) =
                let size = exp (decay * p.X)

                [|
                    1.0 - size * cos (Math.Tau * p.Y)
                    decay / Math.Tau * size * sin (Math.Tau * p.Y)
                |]

            let errors (spacing: float) =
                let nodes = (box 1.5 1.0).Moved(-0.5, -0.5).Fill spacing
                let u = Flow.Primitive(nodes, 1.0 / 40.0).Wall("free", velocity).Problem.Solve weak

                let deviation (field: string) (exact: Point -> float) =
                    let gaps = Array.map2 (-) (u[field].AtNodes()) (nodes.Points.Map exact)
                    MathNet.Numerics.Statistics.Statistics.StandardDeviation gaps

                deviation "u" (fun p -> (velocity p).[0]), deviation "p" (fun p -> -exp(2.0 * decay * p.X) / 2.0)

            let (coarseU, coarseP), (fineU, fineP) = errors 0.08, errors 0.04
            Expect.isGreaterThan (Math.Log2(coarseU / fineU)) 2.7 "the velocity's order"
            Expect.isGreaterThan (Math.Log2(coarseP / fineP)) 1.7 "the pressure's order"
        }

        test "Poiseuille's flow is exact with an outlet, its walls carry the drop in pressure, and it needs that outlet" {
            let inflow (p: Point) = [| 4.0 * p.Y * (1.0 - p.Y); 0.0 |]
            let channel = Flow.Primitive(bar.Fill 0.12, 0.1).Wall("free").Wall("xmin", inflow)
            let u = channel.Outflow("xmax").Problem.Solve weak
            Expect.sequenceEqual u.Fields [ "u"; "v"; "p" ] "the fields"
            agree 1e-8 "the pressure and the drag" [ 1.6; 0.8 ] [ u["p"].At(0.0, 0.3); -u.Reaction("ymin").[0] ]

            // Collocation leaves the viscous term out of its wall condition, so even this flow is some per cent off.
            let collocated = channel.Outflow("xmax").Problem.Solve(Method.RbfFd())
            agree 0.05 "the inlet's push, by collocation" [ 1.6 ] (collocated["u"].Reaction "xmin")
            refuses<SolveException> [ "net flow" ] (fun () -> channel.Problem.Solve weak)
        }

        test "Stokes's equations may be written by hand, with any signs" {
            let u, v, p = Op.Field "a", Op.Field "b", Op.Field "q"

            let solution =
                Problem(bar.Fill 0.15)
                    .Interior(Op.D(0, 1) * v + Op.D(1, 0) * u)
                    .Interior(3.0 * Op.Laplacian * u - Op.D(1, 0) * p)
                    .Interior(Op.D(0, 1) * p - 3.0 * Op.Laplacian * v, 2.0)
                    .Boundary("free", [ u; v ], fun x -> [| x.Y * x.Y; 0.0 |])
                    .Solve(weak)

            // The pressure is 6 x + 2 y, less its mean.
            agree 1e-8 "the pressure" [ 7.0 ] [ solution["q"].At(2.0, 1.0) ]
        }

        test "Taylor and Green's vortex decays in time" {
            let velocity (p: Point) =
                let size = exp (-0.1 * p.Time)
                [| -size * cos p.X * sin p.Y; size * sin p.X * cos p.Y |]

            let problem =
                Flow
                    .Primitive((box 2.0 2.0).Fill 0.1, 0.05)
                    .Wall("free", velocity)
                    .Problem.Initial((fun p -> (velocity p).[0]), "u")
                    .Initial((fun p -> (velocity p).[1]), "v")

            let last = problem.Evolve(weak, 1.0, Stepper.Bdf2 0.05).Final
            let rise = (cos 2.0 - cos 1.0) / 2.0 * exp -0.2

            agree
                2e-3
                "the state"
                [ -cos 1.0 * sin 1.0 * exp -0.1; rise ]
                [ last["u"].At(1.0, 1.0); last["p"].At(0.5, 0.5) - last["p"].At(1.0, 1.0) ]
        }

        test "the heated cavity has de Vahl Davis's Nusselt number" {
            let u =
                Flow
                    .Primitive((box 1.0 1.0).Fill 0.06, 0.71)
                    .WithHeat(1.0, [| 0.0; 710.0 |])
                    .Wall("free")
                    .Problem.Boundary("xmin", Flow.Temperature, 0.5)
                    .Boundary("xmax", Flow.Temperature, -0.5)
                    .Boundary([ "ymin"; "ymax" ], Op.Flux * Flow.Temperature)
                    .Solve(weak)

            agree 1e-3 "the heat" [ 1.118 ] (u["T"].Reaction "xmin")
        }

        slow
        <| test "a pipe has Poiseuille's drop in pressure, by the iterative solver" {
            let pipe =
                Domain.Cylinder([| 0.0; 0.0; 0.0 |], [| 0.0; 0.0; 2.0 |], 1.0).Named "wall"

            let nodes =
                pipe.Named("in", fun p -> p.Z < 1e-9).Named("out", fun p -> p.Z > 2.0 - 1e-9).FillCount 1500

            let inflow (p: Point) =
                [| 0.0; 0.0; 1.0 - p.X * p.X - p.Y * p.Y |]

            let problem =
                Flow.Primitive(nodes, 0.1).Wall("wall").Wall("in", inflow).Outflow("out").Problem

            let u = problem.Solve(weak, SolveOptions(Solver = LinearSolver.Gmres()))
            Expect.equal u.Report.Solver "GMRES with multigrid" "the solver"
            agree 0.005 "the pressure" [ 0.8 ] [ u["p"].At(0.0, 0.0, 0.0) ]
        }

        test "two fields that diffuse and react are solved together" {
            let a, b = Op.Field "a", Op.Field "b"
            let first = Exact.solution <@ fun p -> p.X * p.X + p.Y @>
            let second = Exact.solution <@ fun p -> 1.0 - p.X * p.Y @>

            let u =
                Problem(bar.Fill 0.15)
                    .Interior(Op.Diffusion 2.0 * a - Op.Product(a, b))
                    .Interior(b - a - Op.Laplacian * b)
                    .Boundary("free", [ Op.Normal * b; a ])
                    .Manufactured(first, "a")
                    .Manufactured(second, "b")
                    .Solve(weak)

            below 1e-8 "the error" (max (u["a"].LargestError first) (u["b"].LargestError second))
        }
    ]

[<Tests>]
let tests =
    testList
        "Pde.mechanics"
        [
            yield! solids
            yield! fluids

            slow
            <| test "the quick cases of the validation page pass" {
                let status, output, messages =
                    dotnet root [] [ "fsi"; "scripts/mechanics.fsx"; "--quick" ]

                Expect.equal status 0 (output + messages)
                mentions [ "NAFEMS LE1"; "pressure drop" ] output
            }
        ]
