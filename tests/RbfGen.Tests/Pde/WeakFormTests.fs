module RbfGen.Tests.WeakFormTests

open System
open Expecto
open RbfGen
open RbfGen.Notation

let private square = lazy (Domain.Box([| 0.0; 0.0 |], [| 1.0; 1.0 |]).Fill 0.1)

let private wave =
    lazy (Exact.solution <@ fun p -> sin (2.0 * p.X + 0.3) * exp p.Y @>)

let private randomBasis (random: Random) =
    let degree = random.Next(1, 6)

    BSpline(degree)
        .Inserted(
            [|
                for i in 1..4 do
                    yield! Array.create (random.Next(degree + 1)) (0.2 * float i)
            |]
        )

/// The moment and Kirchhoff's shear, for Poisson's ratio 0.3.
let private moment, private shear =
    0.7 * dn * dn + 0.3 * lap, 1.7 * dn * lap - 0.7 * dn * dn * dn

[<Tests>]
let tests =
    testList
        "Galerkin.weak"
        [
            test "rules integrate their singularities" {
                let sum (f: float -> float) (rule: struct (float * float) seq) =
                    rule |> Seq.sumBy (fun struct (x, w) -> w * f x)

                agree 1e-14 "Gauss" [ 1.0 / 46.0 ] [ sum (fun x -> pown x 45) (Quadrature.Gauss 23) ]

                agree
                    1e-13
                    "graded"
                    [ 3.0 - 1.0 ]
                    [ sum (fun x -> x ** (-2.0 / 3.0) + log x) (Quadrature.Graded(12, 22, 3.0)) ]

                let duffy =
                    Quadrature.Duffy 8
                    |> Seq.sumBy (fun struct (xs, ys) -> sum (fun x -> sum (fun y -> 1.0 / Double.Hypot(x, y)) ys) xs)

                agree 1e-11 "Duffy" [ 2.0 * Math.Asinh 1.0 ] [ duffy ]
            }

            test "B-splines and particles have their textbook values" {
                let cubic = BSpline(3).Inserted(0.2, 0.4, 0.6, 0.8)

                agree
                    1e-14
                    "cubic"
                    [ 0.0; 0.0; 1.0 / 48.0; 23.0 / 48.0; 23.0 / 48.0; 1.0 / 48.0; 0.0; 0.0 ]
                    (cubic.Evaluate 0.5)

                agree 1e-13 "curvature" [ 0.0; 0.0; 25.0; -50.0; 25.0; 0.0; 0.0; 0.0 ] (cubic.Evaluate(0.4, 2))

                agree
                    1e-14
                    "particles"
                    [ -0.0625; 0.5625; 0.5625; -0.0625 ]
                    (ParticleBasis(3, 8, 0.0).Expand(4, 0.5, 0)[0])
            }

            property 20 "knot insertion and degree elevation keep the map"
            <| fun (seed: int) ->
                let random = Random seed
                let axes = [| randomBasis random; randomBasis random |]
                let count = axes[0].Count * axes[1].Count

                let map =
                    Nurbs(axes, randomPoints random 2 count, Array.init count (fun _ -> 0.5 + random.NextDouble()), 1.5)

                let finer =
                    map.Inserted(0, 0.11, 0.93).Elevated(1).Elevated(0).Inserted(1, 0.5, 0.5)

                Expect.equal (finer.Axes[1].Degree) (axes[1].Degree + 1) "the degree"

                for u in randomPoints random 2 5 do
                    agree 1e-12 "the point" (map.At(u.ToArray()).ToArray()) (finer.At(u.ToArray()).ToArray())

            test "a sector's rim is a circle, and its radius is the power" {
                let p = Nurbs.Sector(250.0, 3.7, 2.0).At(0.41, 0.6)
                agree 1e-14 "the radius" [ 2.0 * 0.6 ** 3.7 ] [ Double.Hypot(p.X, p.Y) ]
            }

            test "each set of shapes solves variable coefficients, convection and a Robin condition" {
                let op =
                    by (fun p -> 1.0 + p.X) * Op.D 2
                    + 2.0 * Op.D(0, 2)
                    + 0.5 * Op.D(1, 1)
                    + by _.Y * dx
                    - value

                let problem =
                    Problem(square.Value)
                        .Interior(op)
                        .Boundary([ "xmin"; "ymin" ], value)
                        .Boundary("xmax", dn + 2.0 * value)
                        .Boundary("ymax", dn)
                        .Manufactured
                        wave.Value

                for method, limit in
                    [
                        Method.Splines 10, 1e-9
                        Method.Splines(4, options = SplineOptions(Splits = [| 4; 4 |], Smooth = true)), 1e-4
                        Method.Particles 7, 1e-8
                        Method.Particles(3, 10, ParticleOptions(Uniform = true)), 1e-3
                        Method.Galerkin(Quintic()), 1e-3
                    ] do
                    let u = problem.Solve method
                    below limit $"{method}" (u.Norms wave.Value).L2

                    below
                        (100.0 * limit)
                        $"{method}, the gradient at the nodes"
                        (Errors.largest (wave.Value.Evaluate(u.Nodes.Points, dx)) (u.AtNodes dx))
            }

            test "splines converge as the spans' width to the degree plus one, with a sparse solver too" {
                let problem =
                    Problem(square.Value).Interior(lap).Boundary(square.Value.Names, value).Manufactured wave.Value

                let error (spans: int) =
                    problem
                        .Solve(
                            Method.Splines(2, options = SplineOptions(Splits = [| spans; spans |])),
                            SolveOptions(Solver = LinearSolver.Direct)
                        )
                        .Norms(wave.Value)
                        .L2

                below 0.1 "the order" (abs (Math.Log2(error 4 / error 8) - 3.0))
            }

            test "Newton's method works through a weak form" {
                let problem =
                    Problem(square.Value)
                        .Interior(lap - Op.Product(value, dx))
                        .Boundary(square.Value.Names, value)
                        .Manufactured
                        wave.Value

                below 1e-8 "the error" (problem.Initial(fun _ -> 1.0).Solve(Method.Splines 9).LargestError wave.Value)
            }

            test "splines fill a turned box in space" {
                let nodes =
                    Domain.Box([| 0.0; 0.0; 0.0 |], [| 1.0; 2.0; 1.0 |]).Turned(20.0, [| 1.0; 1.0; 0.0 |]).Fill 0.4

                let exact = Exact.solution <@ fun p -> p.X * p.Y * p.Z + p.X * p.X @>

                let u =
                    Problem(nodes)
                        .Interior(lap)
                        .Boundary("zmin", value)
                        .Boundary(Seq.except [ "zmin" ] nodes.Names, dn)
                        .Manufactured(exact)
                        .Solve(Method.Splines 3)

                below 1e-11 "a cubic" (u.LargestError exact)
            }

            test "the L-shaped membrane has its classical eigenvalue" {
                let nodes =
                    (Domain.Box([| -1.0; -1.0 |], [| 1.0; 1.0 |])
                     - Domain.Box([| 0.0; -1.0 |], [| 1.0; 0.0 |]))
                        .Named("rim")
                        .Fill
                        0.2

                agree
                    1e-6
                    "the lowest"
                    [ 9.6397238440219 ]
                    (Problem(nodes).Interior(-lap).Boundary("rim", value).Modes(Method.Splines 7, 1).Eigenvalues)
            }

            test "a cantilever plate has the frequencies of reference/plates.py, which need the forces at free corners" {
                let free = [ "xmax"; "ymin"; "ymax" ]

                let plate =
                    Problem(square.Value)
                        .Interior(Op.Bilaplacian)
                        .Boundary("xmin", value)
                        .Boundary("xmin", dn)
                        .Boundary(free, moment)
                        .Boundary(free, shear)

                for method in
                    [
                        Method.Particles 6
                        Method.Splines(5, options = SplineOptions(Splits = [| 5; 5 |], Smooth = true))
                    ] do
                    agree 5e-4 $"{method}" [ 3.471; 8.506 ] (Seq.map sqrt (plate.Modes(method, 2).Eigenvalues))
            }

            test "what has no weak form is refused" {
                let nodes = square.Value
                let held = Problem(nodes).Boundary(nodes.Names, value)
                let poisson = held.Interior(lap, 1.0)
                rejects [ "does not step in time" ] (fun () -> held.Interior(dt - lap).Evolve(Method.Splines(), 1.0))

                rejects [ "fixes the level" ] (fun () ->
                    Problem(nodes).Interior(lap).Boundary(nodes.Names, dn).Solve(Method.Particles()))

                rejects [ "two continuous derivatives" ] (fun () ->
                    held
                        .Boundary(nodes.Names, dn)
                        .Interior(Op.Bilaplacian)
                        .Solve(Method.Splines(4, options = SplineOptions(Splits = [| 2; 2 |]))))

                rejects [ "the value or the shear" ] (fun () ->
                    held.Boundary(nodes.Names, shear).Interior(Op.Bilaplacian).Solve(Method.Particles()))

                rejects [ "not on the domain's boundary" ] (fun () ->
                    poisson.Solve(Method.Splines(3, Nurbs.Sector 90.0)))

                rejects [ "point source"; "Method.Particles" ] (fun () ->
                    poisson.PointSource([| 0.5; 0.5 |], 1.0).Solve(Method.RbfFd()))

                rejects [ "outside the domain" ] (fun () -> poisson.Solve(Method.Splines 2).At(1.5, 0.5))

                rejects [ "needs a box" ] (fun () ->
                    Problem(Domain.Ball([| 0.0; 0.0 |], 1.0).Fill 0.3)
                        .Interior(lap)
                        .Boundary("boundary", value)
                        .Solve(Method.Particles()))

                let hinged =
                    Problem(nodes)
                        .Interior(Op.Bilaplacian, 1.0)
                        .Boundary(nodes.Names, moment)
                        .Boundary("xmin", value)
                        .Boundary([ "xmax"; "ymin"; "ymax" ], shear)

                refuses<SolveException> [ "hold the solution in place" ] (fun () -> hinged.Solve(Method.Splines 4))
            }
        ]
