module RbfGen.Tests.TimeTests

open System
open System.IO
open Expecto
open RbfGen
open RbfGen.Notation
open RbfGen.Tests.Cases

/// Quadratic in x, so stencils are exact and all the error is the stepper's. Data and coefficients read the time.
let private exact =
    lazy (Exact.solution <@ fun p -> (1.0 + p.X * p.X) * cos (3.0 * p.Time) + p.X * exp p.Time @>)

let private error (op: Op) (stepper: Stepper) =
    let problem =
        Problem(line 5)
            .Interior(op)
            .Boundary("xmin", value)
            .Boundary("xmax", dn + by (fun p -> 1.0 + p.Time))
            .Manufactured
            exact.Value

    problem.Evolve(Method.RbfFd 2, 1.0, stepper).Final
    |> errorOf (fun p -> (1.0 + p.X * p.X) * cos 3.0 + p.X * Math.E)

let private equations =
    [
        "first order",
        by (fun p -> 2.0 + sin p.Time) * dt - by (fun p -> 0.02 + 0.01 * p.Time) * lap
        + value
        "nonlinear", dt - 0.02 * lap + 0.2 * Op.Product(value, value)
        "second order",
        by (fun p -> 1.0 + 0.5 * p.Time * p.Time) * Op.Dtt
        + by (fun p -> 0.3 + p.Time) * dt
        - 0.1 * lap
    ]

let private steppers: (string * float * (float -> Stepper)) list =
    [
        "explicit Euler", 1.0, fun h -> Stepper.Theta(h, 0.0)
        "implicit Euler", 1.0, fun h -> Stepper.Theta(h, 1.0)
        "Crank-Nicolson", 2.0, fun h -> Stepper.Theta h
        "BDF2", 2.0, Stepper.Bdf2
        "implicit Runge-Kutta", 4.0, fun h -> Stepper.RungeKutta h
        "explicit Runge-Kutta", 5.0, fun h -> Stepper.RungeKutta(h, false)
        "the exponential", 4.0, Stepper.Exponential
    ]

let private cooling (nodes: NodeSet) =
    Problem(nodes).Interior(dt - lap).Boundary(nodes.Names, value).Initial(fun p -> sin (Math.PI * p.X))

let private cooled (t: float) (p: Point) =
    exp (-Math.PI * Math.PI * t) * sin (Math.PI * p.X)

[<Tests>]
let time =
    testList
        "Pde.time"
        [
            for equation, op in equations do
                for name, order, stepper in steppers do
                    test $"{name} has order {order} on a {equation} equation" {
                        let step =
                            if order > 4.0 then 0.1
                            elif order > 2.0 then 0.05
                            else 0.01

                        let found = Math.Log2(error op (stepper step) / error op (stepper (step / 2.0)))
                        below (0.15 * order) $"the distance of the order {found}" (abs (found - order))
                    }

            for stiff in [ true; false ] do
                test $"step control follows its tolerance, stiff = {stiff}" {
                    for tolerance in [ 1e-4; 1e-8 ] do
                        for _, op in equations do
                            below (20.0 * tolerance) "the error" (error op (Stepper.Adaptive(tolerance, stiff)))
                }

            for name, method in methods do
                test $"{name} follows heat with Robin data on a hole" {
                    let problem =
                        Problem(coarse)
                            .Interior(dt - lap)
                            .Boundary("wall", value)
                            .Boundary("hole", dn + value)
                            .Manufactured
                            swell

                    let u = problem.Evolve(method 0.08, 0.2, Stepper.Bdf2 0.04).Final
                    below 2e-2 "the error" (errorOf (fun p -> swellAt p * exp -0.2) u)
                    below 0.05 "the residual" u.Report.ResidualBetweenNodes
                }

            test "one exponential step is exact in time, and reports its spectral radius" {
                let series =
                    (cooling (line 31)).Evolve(Method.RbfFd 8, 0.3, Stepper.Exponential 0.3)

                below 1e-8 "the error" (errorOf (cooled 0.3) series.Final)
                agree 1e-7 "the radius" [ exp (-0.3 * Math.PI * Math.PI) ] [ series.Report.SpectralRadius.Value ]
            }

            test "a factorisation is reused while the coefficients hold" {
                let count (op: Op) =
                    (Problem(line 11)
                        .Interior(op, fun p -> p.Time)
                        .Boundary([ "xmin"; "xmax" ], value)
                        .Evolve(Method.RbfFd 2, 1.0, Stepper.Theta 0.02, 5))
                        .Report.Factorisations

                Expect.equal
                    [
                        count (dt - lap)
                        count (dt - by (fun p -> if p.Time < 0.51 then 1.0 else 2.0) * lap)
                    ]
                    [ 2; 3 ]
                    "with one for the first state"
            }

            test "a plucked string comes back" {
                let problem =
                    Problem(line 41)
                        .Interior(Op.Dtt - lap)
                        .Boundary([ "xmin"; "xmax" ], value)
                        .InitialRate(fun p -> Math.PI * sin (Math.PI * p.X))

                below
                    1e-4
                    "the error"
                    (problem.Evolve(Method.RbfFd 6, 2.5, Stepper.RungeKutta 0.02).Final
                     |> errorOf (fun p -> sin (Math.PI * p.X)))
            }

            test "an observer sees every step, outputs fall on their times, and a series is exported" {
                inFolder (fun path ->
                    let seen = ResizeArray()

                    let series =
                        (cooling (line 21))
                            .Evolve(
                                Method.RbfFd 4,
                                [ 0.025; 0.1 ],
                                Stepper.RungeKutta 0.01,
                                SolveOptions(Observer = fun u -> seen.Add u.Time)
                            )

                    Expect.equal
                        ([ for u in series -> u.Time ], seen.Count, series.Report.TimeSteps)
                        ([ 0.0; 0.025; 0.1 ], 11, 11)
                        "the times and steps"

                    series.Export(path "heat.pvd")
                    mentions [ "heat-0002.vtu"; "0.025" ] (File.ReadAllText(path "heat.pvd"))
                    series.Export(path "probe.csv", Points.ofValues [ 0.5 ])

                    agree
                        1e-4
                        "the probe"
                        [ for u in series -> cooled u.Time (Point 0.5) ]
                        (Table.Read(path "probe.csv").Column "u at (0.5)"))
            }

            test "an unstable step and a blow-up are reported" {
                refuses<SolveException> [ "stability limit"; "below 0.001" ] (fun () ->
                    (cooling (line 21)).Evolve(Method.RbfFd(2, size = 3), 0.1, Stepper.Theta(0.002, 0.0)))

                let runaway =
                    Problem(line 5)
                        .Interior(dt - lap - Op.Product(value, value))
                        .Boundary([ "xmin"; "xmax" ], dn)
                        .Initial(fun _ -> 1.0)

                refuses<SolveException> [ "blow up" ] (fun () ->
                    runaway.Evolve(Method.RbfFd 2, 2.0, Stepper.Adaptive 1e-4))
            }
        ]

[<Tests>]
let modes =
    let drum (nodes: NodeSet) (op: Op) =
        Problem(nodes).Interior(-lap).Boundary(nodes.Names, op)

    let levels (from: int) =
        List.sort
            [
                for m in from..4 do
                    for n in from..4 -> Math.PI * Math.PI * float (m * m + n * n)
            ]

    testList
        "Pde.modes"
        [
            for name, method in
                [
                    "Kansa", Method.Kansa(Multiquadric 2.0)
                    "least squares", Method.LeastSquares(Multiquadric 1.5)
                    "RBF-FD", Method.RbfFd 6
                ] do
                for condition, op, from in [ "fixed", value, 1; "free", dn, 0 ] do
                    test $"{name} finds the {condition} square's levels, double ones and 0 included" {
                        let spectrum = (drum (square.Fill 0.055) op).Modes(method, 6)
                        agree 2e-3 "the levels" (levels from).[..5] spectrum.Eigenvalues

                        let inner (i: int) (j: int) =
                            Array.map3
                                (fun w a b -> w * a * b)
                                (spectrum[i].Shape.Nodes.Weights())
                                (spectrum[i].Shape.AtNodes())
                                (spectrum[j].Shape.AtNodes())
                            |> Array.sum

                        agree 1e-6 "the norm" [ 1.0 ] [ inner 1 1 ]
                    }

            test "a mode is the normalised closed form, and a multiple level has orthogonal modes" {
                let spectrum =
                    (drum (NodeSet.From(Points.grid [ 0.0, 1.0, 15; 0.0, 1.0, 15 ])) value)
                        .Modes(Method.Kansa(Multiquadric 2.0), 3)

                below
                    5e-3
                    "the first mode"
                    (errorOf (fun p -> 2.0 * sin (Math.PI * p.X) * sin (Math.PI * p.Y)) spectrum[0].Shape)

                let second, third = spectrum[1].Shape.AtNodes(), spectrum[2].Shape.AtNodes()
                below 1e-3 "the inner product" (abs (Array.sum (Array.map2 (*) second third)) / 225.0)
            }

            test "an eigenvalue in the boundary condition gives Steklov's 0, 1, 1, 2, 2" {
                let nodes = Domain.Ball([| 0.0; 0.0 |], 1.0).Named("rim").Fill 0.12

                agree
                    1e-3
                    "the levels"
                    [ 0.0; 1.0; 1.0; 2.0; 2.0 ]
                    (Problem(nodes).Interior(lap).Boundary("rim", dn - Op.Eigenvalue).Modes(Method.RbfFd 4, 5))
                        .Eigenvalues
            }

            test "complex modes are given on request, and else are reported" {
                let problem =
                    Problem(Domain.Box([| 0.0 |], [| Math.Tau |]).Periodic(0).Fill 0.1).Interior(dx - lap)

                let spectrum =
                    problem.Modes(Method.RbfFd 6, 3, 0.0, SolveOptions(ComplexModes = true))

                agree
                    1e-5
                    "k^2 + i k"
                    [ 0.0; 0.0; 1.0; -1.0; 1.0; 1.0 ]
                    [
                        for mode in spectrum do
                            yield! [ mode.Eigenvalue; mode.ImaginaryPart ]
                    ]

                refuses<SolveException> [ "Only 1 of"; "ComplexModes" ] (fun () -> problem.Modes(Method.RbfFd 6, 3))
            }

            test "a spectrum that is noise is reported, not returned" {
                refuses<SolveException> [ "condition number"; "noise" ] (fun () ->
                    (drum (square.Fill 0.06) value).Modes(Method.Kansa(Gaussian 0.05), 12))
            }
        ]
