module RbfGen.Tests.BoundaryTests

open System
open Expecto
open RbfGen
open RbfGen.Notation

let private harmonic = lazy (Exact.solution <@ fun p -> exp p.X * cos p.Y @>)
let private ball (x: float) (y: float) (radius: float) = Domain.Ball([| x; y |], radius)

/// Two singular terms on a turned and moved sector, with a condition on the value (true) or the flux on each straight edge.
let private wedge (degrees: float) (first: bool, last: bool) =
    let e, phase =
        180.0 / degrees / (if first = last then 1.0 else 2.0), (if first then Math.PI / 2.0 else 0.0)

    let next = if first = last then 2.0 * e else 3.0 * e

    let exact (p: Point) =
        let q = Point(p.Y - 2.0, 1.0 - p.X)

        let r, t =
            Double.Hypot(q.X, q.Y), q.Angle(Double.DegreesToRadians degrees / 2.0 - Math.PI)

        1.5 * r ** e * cos (e * t - phase) + r ** next * cos (next * t - phase)

    let nodes = Domain.Sector(degrees).Turned(90.0).Moved(1.0, 2.0).Fill 0.25
    let on (isFixed: bool) = if isFixed then value else dn

    Problem(nodes).Interior(lap).Boundary("start", on first).Boundary("end", on last).Boundary("arc", value, exact),
    exact,
    e

[<Tests>]
let tests =
    testList
        "Galerkin.boundary"
        [
            for degrees, kinds in [ 301.7, (false, false); 131.0, (true, false) ] do
                test $"{degrees} degrees with {kinds} converge exponentially" {
                    let problem, exact, exponent = wedge degrees kinds
                    let corner = problem.Corners()[0]

                    agree
                        1e-12
                        "the corner"
                        [ 1.0; 2.0; degrees; exponent ]
                        [ corner.Place.X; corner.Place.Y; corner.Degrees; corner.Exponent ]

                    let inner =
                        problem.Nodes.Points.Subset [ problem.Nodes.BoundaryCount .. problem.Nodes.Count - 1 ]

                    for method in [ (fun k -> Method.BoundaryParticles k); (fun k -> Method.Splines k) ] do
                        let u = problem.Solve(method 8)

                        let error (u: Solution) =
                            Errors.largest (inner.Map exact) (u.Evaluate inner)

                        below (error (problem.Solve(method 4)) / 200.0) $"{method 8}" (error u)
                        agree 1e-6 $"{method 8}, the intensity" [ 1.5 ] [ corner.Intensity u ]
                }

            test "the intensity holds with a source, data on both edges and a Robin condition" {
                // The singular term has no flux on the first edge, and vanishes on the last.
                let nodes = Domain.Sector(180.0).Fill 0.25

                let exact (p: Point) =
                    2.0 * sqrt (Double.Hypot(p.X, p.Y)) * cos (p.Angle -1.0 / 2.0)
                    + 3.0
                    + p.X
                    + p.Y
                    + p.X * p.X

                let problem =
                    Problem(nodes)
                        .Interior(lap - value, fun p -> 2.0 - exact p)
                        .Boundary("start", dn + value, fun p -> exact p - 1.0)
                        .Boundary([ "end"; "arc" ], value, exact)

                agree 1e-7 "the intensity" [ 2.0 ] [ (problem.Corners()[0]).Intensity(problem.Solve(Method.Splines 9)) ]
            }

            slow
            <| test "curves, cuts, holes and mixed conditions give a field with derivatives, up to the boundary" {
                let domain =
                    Domain.Box([| 0.0; 0.0 |], [| 2.0; 1.0 |])
                    - (ball 2.0 0.1 0.5).Named "bite"
                    - Domain.Ellipse([| 0.7; 0.5 |], [| 0.3; 0.2 |]).Named "hole"

                let nodes =
                    (domain.Fill 0.2).Named("left half", fun p -> p.Normal.Y > 0.999999 && p.Y > 0.9 && p.X < 0.9)

                let u =
                    Problem(nodes)
                        .Interior(lap)
                        .Boundary([ "xmin"; "xmax"; "ymin"; "ymax" ], value)
                        .Boundary([ "hole"; "left half" ], dn)
                        .Boundary("bite", dn + 3.0 * value)
                        .Manufactured(harmonic.Value)
                        .Solve(Method.BoundaryParticles 8)

                below 1e-5 "the value" (u.LargestError harmonic.Value)
                let points = pointsOf [ [ 0.2; 0.3 ]; [ 1.2; 1e-9 ]; [ 0.4; 0.0 ]; [ 1.0; 0.5 ] ]

                agree
                    1e-4
                    "the slope"
                    (harmonic.Value.Evaluate(points, dy + 2.0 * dx))
                    (u.Evaluate(points, dy + 2.0 * dx))

                agree 1e-6 "a second derivative" [ -exp 0.2 * sin 0.3 ] (u.Evaluate(points.Subset [ 0 ], Op.D(1, 1)))
                Expect.isEmpty u.Report.Warnings "warnings"
                rejects [ "outside the domain" ] (fun () -> u.At(0.7, 0.5))
            }

            property 5 "harmonic polynomials are reproduced on any polygon"
            <| fun (seed: int) ->
                let random = Random seed

                let corners =
                    [
                        for k in 0..4 ->
                            let r, t = 0.5 + random.NextDouble(), Math.Tau * float k / 5.0 in [ r * cos t; r * sin t ]
                    ]

                let nodes, cubic =
                    (Domain.Polygon(array2D corners)).Fill 0.15, (fun (p: Point) -> pown p.X 3 - 3.0 * p.X * p.Y * p.Y)

                let u =
                    Problem(nodes)
                        .Interior(lap)
                        .Boundary(nodes.Names, value, cubic)
                        .Solve(Method.BoundaryParticles(3, 2, ParticleOptions(SingularPatches = false)))

                below 1e-10 "the error" (Errors.largest (nodes.Points.Map cubic) (u.AtNodes()))

            test "no size and no resonance of a hole makes the equation singular" {
                let solve (domain: Domain) (op: Op) (exact: ExactSolution) =
                    let nodes = domain.Fill 0.25

                    Problem(nodes)
                        .Interior(op, 0.0)
                        .Boundary(nodes.Names, value)
                        .Manufactured(exact)
                        .Solve(Method.BoundaryParticles 8)
                        .LargestError
                        exact

                below 1e-6 "logarithmic capacity 1" (solve (ball 0.0 0.0 1.0) lap harmonic.Value)
                let k = 2.404825557695773

                below
                    1e-5
                    "a zero of J0"
                    (solve
                        (ball 0.0 0.0 1.8 - ball 0.0 0.0 1.0)
                        (lap + k * k * value)
                        (Exact.solution <@ fun p -> cos (k * p.X) @>))

                below
                    1e-6
                    "modified Helmholtz"
                    (solve (ball 0.0 0.0 1.0) (lap - 4.0 * value) (Exact.solution <@ fun p -> exp (2.0 * p.X) @>))
            }

            test "a box in space takes mixed faces" {
                let nodes, exact =
                    Domain.Box([| 0.0; 0.0; 0.0 |], [| 1.0; 2.0; 1.0 |]).Turned(30.0).Fill 0.5,
                    Exact.solution <@ fun p -> p.X * p.Y + p.Z @>

                let u =
                    Problem(nodes)
                        .Interior(lap)
                        .Boundary("zmin", value)
                        .Boundary(Seq.except [ "zmin" ] nodes.Names, dn)
                        .Manufactured(exact)
                        .Solve(Method.BoundaryParticles(2, 1))

                below 1e-5 "a harmonic polynomial" (u.LargestError exact)
            }

            test "a body of index 1 scatters nothing, at its own resonance too" {
                let window, k =
                    Domain.Box([| -2.0; -2.0 |], [| 2.0; 2.0 |]).Fill 1.0, 2.404825557695773

                let u = Scattering.OfPlaneWave(window, k, [ struct (ball 0.0 0.0 1.0, 1.0) ], 90.0)
                agree 1e-6 "the wave" (window.Points.Map(fun p -> sin (k * p.Y))) (u["imaginary"].AtNodes())

                inFolder (fun path ->
                    u.Save(path "u.rbf")

                    for file in
                        [
                            path "u.rbf"
                            IO.Path.Combine(root, "tests", "golden", "v1", "solutions", "scattered.rbf")
                        ] do
                        agree
                            1e-6
                            file
                            [ cos (k * 0.5); cos (k * 1.5) ]
                            (Solution.Load(file).["real"].Evaluate(pointsOf [ [ 0.1; 0.5 ]; [ 0.1; 1.5 ] ])))

                rejects [ "meet at" ] (fun () ->
                    Scattering.OfPlaneWave(
                        window,
                        k,
                        [ struct (ball 0.0 0.0 1.0, 2.0); struct (ball 1.5 0.0 1.0, 2.0) ]
                    ))
            }

            test "what has no boundary equation is refused" {
                let held (domain: Domain) =
                    let nodes = domain.Fill 0.3 in Problem(nodes).Boundary(nodes.Names, value, 1.0)

                let disc, method = held (ball 0.0 0.0 1.0), Method.BoundaryParticles 4
                rejects [ "slit" ] (fun () -> (held (Domain.Sector 360.0)).Interior(lap).Solve method)
                rejects [ "constant coefficients" ] (fun () -> disc.Interior(lap + dx).Solve method)
                rejects [ "no source" ] (fun () -> disc.Interior(lap + value, 1.0).Solve method)
                rejects [ "steady" ] (fun () -> disc.Interior(dt - lap).Evolve(method, 1.0))

                rejects [ "faces of boxes" ] (fun () ->
                    (held (Domain.Ball([| 0.0; 0.0; 0.0 |], 1.0))).Interior(lap).Solve method)

                rejects [ "not finite" ] (fun () ->
                    (held (Domain.Sector 270.0)).Interior(lap).Solve(method).Evaluate(pointsOf [ [ 0.0; 0.0 ] ], dx))
            }
        ]
