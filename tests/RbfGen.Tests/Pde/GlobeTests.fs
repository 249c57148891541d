module RbfGen.Tests.GlobeTests

open System
open System.IO
open Expecto
open MathNet.Numerics.LinearAlgebra
open RbfGen
open RbfGen.Notation
open RbfGen.Tests.Cases

let private probes = Sphere.Spiral 77
let private wave (p: Point) = exp p.X * p.Z
let private nodesOf count = Domain.Sphere().FillCount count

let private run (arguments: string list) = command ("interpolate" :: arguments)

[<Tests>]
let points =
    testList
        "Sphere.points"
        [
            test "degrees in either convention, and swapped ones" {
                let found =
                    Sphere.FromDegrees([| 90.0; 0.0; -30.0; -30.0 |], [| 12.0; 90.0; -120.0; 240.0 |])

                agree
                    1e-15
                    "the vectors"
                    [
                        0.0
                        0.0
                        1.0
                        0.0
                        1.0
                        0.0
                        -(sqrt 0.1875)
                        -0.75
                        -0.5
                        -(sqrt 0.1875)
                        -0.75
                        -0.5
                    ]
                    (Seq.collect (fun (p: Point) -> p.ToArray()) found)

                let struct (latitudes, longitudes) = Sphere.ToDegrees found
                agree 1e-15 "and back" [ -30.0; -120.0 ] [ latitudes[3]; longitudes[3] ]
                rejects [ "Point 1"; "swapped" ] (fun () -> Sphere.FromDegrees([| 10.0; 120.0 |], [| 5.0; 50.0 |]))
            }

            test "the sets have their known counts, separations and mesh norms" {
                agree
                    1e-12
                    "the icosahedron"
                    [ atan 2.0; acos (sqrt ((5.0 + 2.0 * sqrt 5.0) / 15.0)) ]
                    [
                        Sphere.Separation(Sphere.Icosahedral 1)
                        Sphere.MeshNorm(Sphere.Icosahedral 1)
                    ]

                agree
                    1e-12
                    "the circle"
                    [ Math.PI / 5.0; Math.PI / 10.0; Math.Tau ]
                    [
                        Sphere.Separation(Sphere.Circle 10)
                        Sphere.MeshNorm(Sphere.Circle 10)
                        Array.sum (Sphere.Weights(Sphere.Circle 10))
                    ]

                Expect.equal
                    [
                        (Sphere.Icosahedral 7).Count
                        (Sphere.EqualArea 501).Count
                        (Sphere.EqualArea 3).Count
                    ]
                    [ 492; 501; 3 ]
                    "the counts"
            }

            test "weights on even and on random points are positive, and integrate exp to 4 pi sinh 1" {
                let random = Random 2

                let scattered =
                    Sphere.FromDegrees(
                        Array.map (fun z -> asin z * 180.0 / Math.PI) (randomValues random 900),
                        Array.map ((*) 180.0) (randomValues random 900)
                    )

                for points, tolerance in [ Sphere.Icosahedral 8, 1e-12; scattered, 1e-6 ] do
                    let weights = Sphere.Weights points
                    Expect.all weights (fun weight -> weight > 0.0) "positive"

                    agree
                        tolerance
                        "the integral"
                        [ 4.0 * Math.PI * sinh 1.0 ]
                        [ Array.sum (Array.map2 (*) weights (points.Map(fun p -> exp p.Y))) ]
            }
        ]

[<Tests>]
let fits =
    testList
        "Sphere.fits"
        [
            test "a tail of harmonics reproduces a polynomial, with its derivatives along the sphere, and is saved" {
                let points, f = Sphere.Fibonacci 400, fun (p: Point) -> p.X * p.Y * p.Z + pown p.Y 9
                let fit = Interpolant.Fit(points, points.Map f, Cubic(), 15)
                Expect.isEmpty fit.Report.Warnings "warnings"

                agree
                    1e-11
                    "Laplace-Beltrami"
                    (probes.Map(fun p -> -12.0 * p.X * p.Y * p.Z + 72.0 * pown p.Y 7 - 90.0 * pown p.Y 9))
                    (fit.Evaluate(probes, Op.LaplaceBeltrami))

                for axis in 0..2 do
                    let slope (p: Point) =
                        [ p.Y * p.Z; p.X * p.Z + 9.0 * pown p.Y 8; p.X * p.Y ][axis]
                        - p[axis] * (3.0 * p.X * p.Y * p.Z + 9.0 * pown p.Y 9)

                    agree 1e-11 "the gradient" (probes.Map slope) (fit.Evaluate(probes, Op.SurfaceGradient axis))

                inFolder (fun path ->
                    fit.Save(path "tail.rbf")

                    for file in
                        [
                            path "tail.rbf"
                            Path.Combine(root, "tests", "golden", "v1", "harmonics.rbf")
                        ] do
                        agree
                            1e-11
                            "the saved fit"
                            (probes.Map f)
                            (probes.Map(fun p -> Interpolant.Load(file).At(ReadOnlySpan(p.ToArray())))))
            }

            test "the spectrum of a fit of exp z is 4 pi i_l(1) Y_l0, and nothing else" {
                let points = Sphere.EqualArea 700
                let bessels = [ sinh 1.0; exp -1.0; 4.0 * sinh 1.0 - 3.0 * cosh 1.0 ]

                let wanted =
                    [
                        for l in 0..2 do
                            for m in -l .. l ->
                                if m = 0 then
                                    sqrt (4.0 * Math.PI * float (2 * l + 1)) * bessels[l]
                                else
                                    0.0
                    ]

                for kernel, degree in
                    [
                        (Quintic(): IKernel), 2
                        Multiquadric 3.0, 1
                        LegendreKernel((fun l -> 0.7 ** float l), 90), -1
                    ] do
                    agree
                        1e-6
                        $"{kernel}"
                        wanted
                        (Interpolant.Fit(points, points.Map(fun p -> exp p.Z), kernel, degree).Spectrum 2)
            }

            test "definiteness on the sphere" {
                let answers =
                    [
                        (Wendland 0.8).IsPositiveDefiniteOnSphere()
                        (ThinPlate()).IsPositiveDefiniteOnSphere()
                        (ThinPlate()).IsPositiveDefiniteOnSphere 1
                        (Declarations.Power 2.0).IsPositiveDefiniteOnSphere(0, 20)
                        (Declarations.Askey(1.0, 1.0)).IsPositiveDefiniteOnSphere(maxDegree = 30)
                    ]

                Expect.equal
                    answers
                    [ true; false; true; false; false ]
                    "Wendland, thin-plate without and with a tail, r^2, and the hat"
            }

            test "multiscale interpolation beats its last level alone, in the plane too" {
                for points, targets in [ Sphere.Fibonacci 1500, probes; Points.halton 2 1500, FitTests.targetsIn 2 40 ] do
                    let values =
                        Matrix<float>.Build.DenseOfColumnArrays(FitTests.field points, points.Map _.X)

                    let fit method =
                        Interpolant.Fit(
                            points,
                            values,
                            Wendland(if points.Dimension = 3 then 3.0 else 10.0),
                            options = FitOptions(Method = method)
                        )

                    let error (each: Interpolant) =
                        Errors.rms (FitTests.field targets) ((each.EvaluateAll targets).Column 0)

                    let levels = fit FitMethod.Multiscale
                    below (error (fit FitMethod.Sparse) / 5.0) "the error" (error levels)
                    below 1e-10 "the residual" levels.Report.Residual
            }

            test "the command reads either order of named columns, tiles the globe, and names swapped ones" {
                inFolder (fun path ->
                    let struct (latitudes, longitudes) = Sphere.ToDegrees(Sphere.Fibonacci 500)

                    Export.Csv(
                        path "data.csv",
                        [|
                            struct ("Lon", Array.map (fun x -> (x + 360.0) % 360.0) longitudes)
                            struct ("w", (Sphere.Fibonacci 500).Map wave)
                            struct ("Lat", latitudes)
                        |]
                    )

                    File.WriteAllText(path "at.csv", "Lat,Lon\n90,77\n30,-180\n")

                    Expect.equal
                        (fst (
                            run
                                [
                                    path "data.csv"
                                    "--sphere"
                                    "--at"
                                    path "at.csv"
                                    "--out"
                                    path "a.csv"
                                    "--save"
                                    path "m.rbf"
                                ]
                        ))
                        0
                        "points"

                    agree 1e-3 "the values" [ 1.0; 0.5 * exp -(sqrt 0.75) ] (Table.Read(path "a.csv").Column "w")

                    Expect.equal
                        (fst (run [ "--load"; path "m.rbf"; "--sphere"; "--cell"; "30"; "--out"; path "g.csv" ]))
                        0
                        "a grid"

                    let grid = Table.Read(path "g.csv")

                    agree
                        1e-3
                        "the grid"
                        (Sphere.FromDegrees(grid.Column "latitude", grid.Column "longitude").Map wave)
                        (grid.Column "w")

                    Expect.equal grid.RowCount 72 "cells"
                    File.WriteAllText(path "bare.txt", "10 20 1\n170 30 2\n")
                    mentions [ "bare.txt, line 2"; "swapped" ] (snd (run [ path "bare.txt"; "--sphere" ])))
            }

            test "fixed columns, with marks, and a line that has shifted" {
                inFolder (fun path ->
                    File.WriteAllText(path "a.txt", "id   lat   h\r\nA B -1.5-999\r\n\r\nC   12.0  34 note\r\n")
                    let table = Table.ReadFixed(path "a.txt", struct (5, 8), struct (9, 12))

                    Expect.equal
                        (table.Column "lat", table.Without([| -999.0 |]).Column "h", table.LineOf 1)
                        ([| -1.5; 12.0 |], [| 34.0 |], 4)
                        "the numbers"

                    refuses<InvalidDataException> [ "a.txt, line 2"; "6 to 8" ] (fun () ->
                        Table.ReadFixed(path "a.txt", struct (6, 8))))
            }
        ]

[<Tests>]
let equations =
    testList
        "Sphere.equations"
        [
            let known = Exact.solution <@ fun p -> exp p.X * p.Z @>

            for name, method, tolerance in
                [
                    "Kansa", Method.Kansa(Multiquadric 2.0), 1e-6
                    "symmetric", Method.Symmetric(Polyharmonic 7), 1e-4
                    "RBF-FD", Method.RbfFd 6, 1e-3
                    "multiscale", Method.Multiscale(Wendland(0.9, 4)), 1e-2
                    "Galerkin", Method.Galerkin(Wendland 0.6, maxDegree = 70), 1e-3
                ] do
                test $"{name} solves u - Lap u = f, and its solution is saved" {
                    // By hand, the surface Laplacian of z exp x is -(1 + 4 x + x^2) times itself.
                    let source (p: Point) = wave p * (2.0 + 4.0 * p.X + p.X * p.X)
                    let u = Problem(nodesOf 700).Interior(value - lap, source).Solve method

                    inFolder (fun path ->
                        u.Save(path "u.rbf")
                        agree tolerance "the values" (probes.Map wave) (Solution.Load(path "u.rbf").Evaluate probes))

                    agree tolerance "an integral" [ 4.0 * Math.PI / Math.E ] [ u.Integrate(by _.Z) ]
                    rejects [ "unit vectors" ] (fun () -> u.At(0.0, 0.0, 2.0))
                }

            test "variable coefficients, the square of the Laplacian, a free level, and the circle" {
                for op, degree, tolerance in
                    [
                        value + dy.Times(fun p -> p.Z) - by (fun p -> 2.0 + p.X) * lap, 4, 3e-3
                        lap * lap + value, 8, 1e-2
                        lap, 6, 1e-3
                    ] do
                    below
                        tolerance
                        $"{op}"
                        (Problem(nodesOf 1200).Interior(op).Manufactured(known).Solve(Method.RbfFd degree).LargestError
                            known)

                let circle =
                    Problem(Domain.Sphere(2).FillCount 100)
                        .Interior(lap * lap + value, fun p -> 34.0 * p.X * p.Y)
                        .Solve(Method.RbfFd 8)

                below 1e-4 "sin 2t" (errorOf (fun p -> 2.0 * p.X * p.Y) circle)

                rejects [ "first derivatives" ] (fun () ->
                    Problem(nodesOf 100).Interior(Op.D(1, 1)).Solve(Method.RbfFd()))

                rejects [ "constant coefficients" ] (fun () ->
                    Problem(nodesOf 100).Interior(value + dx).Solve(Method.Multiscale(Wendland 1.0)))
            }

            test "a symbol that is no polynomial divides each harmonic" {
                let u =
                    Problem(nodesOf 300)
                        .Interior(value, fun p -> p.Z + p.X * p.Y)
                        .Solve(
                            Method.Galerkin(Wendland 0.6, (fun l -> 1.0 / (2.0 * float l + 1.0)), 0.9, 60),
                            SolveOptions(Solver = LinearSolver.ConjugateGradients(tolerance = 1e-9))
                        )

                agree
                    1e-3
                    "the single layer's density"
                    (probes.Map(fun p -> 3.0 * p.Z + 5.0 * p.X * p.Y))
                    (u.Evaluate probes)
            }

            test "the Laplace transform gives the decay of harmonics, and refuses waves and changing data" {
                let start (op: Op) (source: Point -> float) =
                    Problem(nodesOf 120)
                        .Interior(op, source)
                        .Initial(fun p -> p.X * p.Y)
                        .Evolve(Method.Kansa(Multiquadric 1.0), 0.5, Stepper.Laplace(), 2)
                        .Final

                below
                    1e-6
                    "the error"
                    (errorOf (fun p -> exp -3.0 * p.X * p.Y + 0.5 * (1.0 - exp -1.0) * p.Z) (start (dt - lap) _.Z))

                rejects [ "constant in time" ] (fun () -> start (dt - lap) _.Time)

                refuses<SolveException> [ "contour" ] (fun () ->
                    start (dt + 40.0 * (dx.Times(fun p -> -p.Y) + dy.Times _.X)) (fun _ -> 0.0))
            }

            test "a wind carries a hill over the pole" {
                let hill (x: float) = exp (5.0 * (x - 1.0))

                let u =
                    Problem(nodesOf 1200)
                        .Interior(dt + dx.Times(fun p -> -p.Z) + dz.Times _.X)
                        .Initial(fun p -> hill p.X)
                        .Evolve(
                            Method.RbfFd(6, options = StencilOptions(Hyperviscosity = 0.1)),
                            Math.PI,
                            Stepper.RungeKutta(0.05, stiff = false)
                        )
                        .Final

                below 2e-3 "the error" (errorOf (fun p -> hill -p.X) u)
            }
        ]

[<Tests>]
let stations =
    testList
        "Interpolation.large"
        [
            test "turning the stations of the world changes no prediction" {
                let table =
                    Table
                        .ReadFixed(
                            sharedFile "igra2-station-list.txt",
                            struct (13, 20),
                            struct (22, 30),
                            struct (32, 37)
                        )
                        .Without
                        [| -98.8888; -999.9; -998.8 |]

                Expect.equal table.RowCount 2778 "usable rows"
                let turn = Matrix<float>.Build.Random(3, 3, 5).QR().Q

                let predict (move: Point -> float[]) =
                    let moved (points: PointSet) = PointSet.FromRows(Seq.map move points)

                    Interpolant
                        .Fit(
                            moved (Sphere.FromDegrees(table.Column 0, table.Column 1)),
                            table.Column 2,
                            smoothing = 1e-4
                        )
                        .Evaluate(moved probes)

                below
                    (1e-8 * (Array.max (table.Column 2) - Array.min (table.Column 2)))
                    "the change"
                    (Errors.largest (predict _.ToArray()) (predict (fun p -> times turn (p.ToArray()))))
            }
        ]
