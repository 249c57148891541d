module RbfGen.Tests.VectorTests

open System
open System.IO
open Expecto
open RbfGen

let private sample (field: Point -> float list) (points: PointSet) = array2D [ for p in points -> field p ]
let private entries (vectors: float[,]) = Seq.cast<float> vectors

/// The curl of the stream function sin(4x) cos(3y) + x y^2.
let private wind (p: Point) =
    [
        -3.0 * sin (4.0 * p.X) * sin (3.0 * p.Y) + 2.0 * p.X * p.Y
        -4.0 * cos (4.0 * p.X) * cos (3.0 * p.Y) - p.Y * p.Y
    ]

/// The flow of Arnold, Beltrami and Childress.
let private beltrami (p: Point) =
    [
        sin (3.0 * p.Z) + cos (3.0 * p.Y)
        sin (3.0 * p.X) + cos (3.0 * p.Z)
        sin (3.0 * p.Y) + cos (3.0 * p.X)
    ]

/// x cross the gradient of x y z + z^2, and the surface gradient of x^2 y.
let private rotational (p: Point) =
    let gx, gy, gz = p.Y * p.Z, p.X * p.Z, p.X * p.Y + 2.0 * p.Z
    [ p.Y * gz - p.Z * gy; p.Z * gx - p.X * gz; p.X * gy - p.Y * gx ]

let private divergent (p: Point) =
    let radial = 3.0 * p.X * p.X * p.Y
    [ 2.0 * p.X * p.Y - radial * p.X; p.X * p.X - radial * p.Y; -radial * p.Z ]

let private globe (count: int) (start: int) =
    let unit = PointSet.Halton(count, 2, start)

    Sphere.FromDegrees(
        unit.Map(fun p -> asin (2.0 * p.X - 1.0) * 180.0 / Math.PI),
        unit.Map(fun p -> 360.0 * p.Y - 180.0)
    )

/// The largest divergence and the largest component of the curl.
let private sources (fit: VectorInterpolant) (targets: PointSet) =
    let axes = [ 0 .. fit.Dimension - 1 ]

    let slopes =
        [
            for axis in axes -> fit.Evaluate(targets, Op.D [| for k in axes -> if k = axis then 1 else 0 |])
        ]

    let rows = [ 0 .. targets.Count - 1 ]

    largest [ for i in rows -> axes |> List.sumBy (fun axis -> slopes[axis][i, axis]) ],
    largest
        [
            for i in rows do
                for a in axes do
                    for b in axes -> slopes[a][i, b] - slopes[b][i, a]
        ]

[<Tests>]
let tests =
    testList
        "Interpolation.vectors"
        [
            for dimension, field in [ 2, wind; 3, beltrami ] do
                test $"a wind in {dimension}-D has no divergence, and beats a fit by components" {
                    let points, targets =
                        Points.halton dimension 200, PointSet.Halton(300, dimension, 1000)

                    let vectors, expected = sample field points, sample field targets

                    let fit =
                        VectorInterpolant.Fit(points, vectors, Quintic(), VectorStructure.DivergenceFree)

                    let divergence, vorticity = sources fit targets
                    Expect.isEmpty fit.Report.Warnings "warnings"
                    below (1e-10 * vorticity) "the divergence" divergence
                    agree 1e-10 "the data" (entries vectors) (entries (fit.Evaluate points))

                    // The field of the quintic is as smooth as the cubic.
                    let byComponents =
                        Interpolant.Fit(
                            points,
                            MathNet.Numerics.LinearAlgebra.CreateMatrix.DenseOfArray vectors,
                            Cubic()
                        )

                    let theirs =
                        Errors.rms (entries expected) (entries (byComponents.EvaluateAll(targets).ToArray()))

                    below theirs "the error" (Errors.rms (entries expected) (entries (fit.Evaluate targets)))
                }

            property 8 "any data gives a field of the stated kind through it" (fun (seed: int) ->
                let random = Random seed
                let dimension = random.Next(2, 4)

                let points, targets =
                    randomPoints random dimension 25, randomPoints random dimension 20

                let vectors = Array2D.init 25 dimension (fun _ _ -> random.NextDouble())

                let kernels: IKernel list =
                    [ Cubic(); Quintic(); Multiquadric 4.0; Wendland(0.7, 4); Matern(5.0, 2.3) ]

                let fit =
                    VectorInterpolant.Fit(points, vectors, kernels[random.Next 5], VectorStructure.General)

                let divergence, vorticity = sources fit.DivergenceFreePart targets
                let source, curl = sources fit.CurlFreePart targets
                agree 1e-9 "the data" (entries vectors) (entries (fit.Evaluate points))
                below (1e-10 * vorticity) "the divergence" divergence
                below (1e-10 * source) "the curl" curl)

            test "a gradient is fitted far from the origin, and polynomial fields come back exactly" {
                let points =
                    PointSet.FromRows [ for p in Points.halton 2 40 -> [| 5e5 + 1e3 * p.X; 4e6 + 1e3 * p.Y |] ]

                let field (p: Point) =
                    [ 2.0 + 1e-3 * (p.Y - 4e6); -1.0 + 1e-3 * (p.X - 5e5) ]

                let targets = pointsOf [ [ 500300; 4000200 ]; [ 499000; 4003000 ] ]

                let fit =
                    VectorInterpolant.Fit(points, sample field points, structure = VectorStructure.CurlFree)

                agree 1e-10 "the field" (entries (sample field targets)) (entries (fit.Evaluate targets))
                Expect.equal (largest (entries (fit.DivergenceFreePart.Evaluate targets))) 0.0 "the other part"
            }

            test "a tangent field on the sphere splits into its two parts, which are saved" {
                inFolder (fun path ->
                    let points, targets =
                        PointSet.Join [ globe 300 1; pointsOf [ [ 0; 0; 1 ] ] ], globe 50 1000

                    let both p =
                        List.map2 (+) (rotational p) (divergent p)

                    let fit =
                        VectorInterpolant.Fit(
                            points,
                            sample both points,
                            InverseMultiquadric 1.0,
                            VectorStructure.General
                        )

                    Expect.isTrue fit.IsOnSphere "it is tangent"
                    let curl, gradient = fit.DivergenceFreePart, fit.CurlFreePart
                    agree 1e-4 "no divergence" (entries (sample rotational targets)) (entries (curl.Evaluate targets))
                    agree 1e-4 "no curl" (entries (sample divergent targets)) (entries (gradient.Evaluate targets))

                    let divergence (field: VectorInterpolant) =
                        let slopes =
                            [ for axis in 0..2 -> field.Evaluate(targets, Op.SurfaceGradient axis) ]

                        [
                            for i in 0 .. targets.Count - 1 -> slopes[0][i, 0] + slopes[1][i, 1] + slopes[2][i, 2]
                        ]

                    // x^2 y is a harmonic of degree 3, plus y / 5.
                    below 1e-10 "the divergence of the first" (largest (divergence curl))

                    agree
                        1e-3
                        "that of the second"
                        (targets.Map(fun p -> 2.0 * p.Y - 12.0 * p.X * p.X * p.Y))
                        (divergence gradient)

                    for saved in [ fit; curl; curl.CurlFreePart ] do
                        saved.Save(path "wind.rbf")

                        Expect.equal
                            ((VectorInterpolant.Load(path "wind.rbf")).Evaluate targets)
                            (saved.Evaluate targets)
                            "loaded"

                    refuses<InvalidDataException> [ "VectorInterpolant.Load" ] (fun () ->
                        Interpolant.Load(path "wind.rbf"))

                    rejects [ "unit sphere" ] (fun () -> fit.Evaluate(pointsOf [ [ 0; 0; 2 ] ])))
            }

            test "files of version 2 open: a wind, a flat fit, and a fit with a derivative as its kernel" {
                let golden name =
                    Path.Combine(root, "tests", "golden", "v2", name)

                let targets = PointSet.Halton(20, 2, 1000)

                // Each was fitted to a field that it reproduces, or nearly so.
                let spin = (VectorInterpolant.Load(golden "wind.rbf")).Evaluate(globe 20 1000)
                agree 1e-3 "the wind" (entries (sample rotational (globe 20 1000))) (entries spin)

                agree
                    1e-9
                    "the flat fit"
                    (targets.Map(fun p -> p.X * p.X * p.Y))
                    ((Interpolant.Load(golden "flat.rbf")).Evaluate targets)

                let slope = Interpolant.Load(golden "slope.rbf")
                Expect.equal slope.Kernel (Multiquadric(3.0).ParameterDerivative "Epsilon") "the kernel"
                agree 1e-2 "its fit" (targets.Map(fun p -> p.X * p.X * p.Y)) (slope.Evaluate targets)
            }

            test "automatic smoothing takes most of the noise out" {
                let random, points = Random 5, Points.halton 2 250
                let clean = sample wind points
                let noisy = clean |> Array2D.map (fun x -> x + random.NextDouble() - 0.5)

                let fit =
                    VectorInterpolant.Fit(points, noisy, options = VectorFitOptions(AutoSmoothing = true))

                below
                    (0.45 * Errors.rms (entries clean) (entries noisy))
                    "the error"
                    (Errors.rms (entries clean) (entries (fit.Evaluate points)))
            }

            test "gaps are skipped, repeats are merged, and bad input is refused" {
                let points = pointsOf [ [ 0; 0 ]; [ 1; 0 ]; [ 0; 1 ]; [ 1; 1 ]; [ 1; 1 ]; [ 2; 2 ] ]

                let vectors =
                    array2D
                        [
                            [ 1.0; 0.0 ]
                            [ 0.0; 1.0 ]
                            [ 2.0; 1.0 ]
                            [ 3.0; 3.0 ]
                            [ 3.0; 3.0 ]
                            [ nan; 1.0 ]
                        ]

                let report = VectorInterpolant.Fit(points, vectors).Report
                Expect.equal (report.PointCount, report.SkippedRows) (4, 1) "points and skipped rows"
                rejects [ "second derivatives" ] (fun () -> VectorInterpolant.Fit(points, vectors, ThinPlate()))
                rejects [ "2 components" ] (fun () -> VectorInterpolant.Fit(points, Array2D.zeroCreate 6 3))
                vectors[4, 1] <- 4.0
                rejects [ "Points 3 and 4" ] (fun () -> VectorInterpolant.Fit(points, vectors))
            }

            test "the command fits a wind in the plane and on the globe, and loads it again" {
                inFolder (fun path ->
                    let write name header (rows: float list seq) =
                        File.WriteAllLines(
                            path name,
                            Seq.append [ header ] (rows |> Seq.map (List.map (sprintf "%.17g") >> String.concat ","))
                        )

                    let run arguments =
                        let status, text =
                            command ("interpolate" :: arguments @ [ "--out"; path "out.csv" ])

                        Expect.equal status 0 text
                        Table.Read(path "out.csv")

                    let points, targets = Points.halton 2 300, PointSet.Halton(5, 2, 1000)
                    write "wind.csv" "x,y,u,v" [ for p in points -> [ p.X; p.Y ] @ wind p ]
                    write "at.csv" "x,y" [ for p in targets -> [ p.X; p.Y ] ]

                    let result =
                        run
                            [
                                path "wind.csv"
                                "--vector"
                                "divergence-free"
                                "--at"
                                path "at.csv"
                                "--save"
                                path "wind.rbf"
                            ]

                    agree 1e-3 "v" [ for p in targets -> (wind p)[1] ] (result.Column "v")
                    let loaded = run [ "--load"; path "wind.rbf"; "--at"; path "at.csv"; "--gradient" ]

                    agree
                        1e-10
                        "du/dx = -dv/dy"
                        (loaded.Column "d(u)/d(x)")
                        (loaded.Column "d(v)/d(y)" |> Array.map (~-))

                    // A rotation about the poles, and a flow from the south pole to the north one.
                    let speed (latitude: float) = cos (latitude * Math.PI / 180.0)
                    let places = [ for p in Points.halton 2 60 -> 360.0 * p.X, 170.0 * p.Y - 85.0 ]

                    write
                        "globe.csv"
                        "lon,lat,east,north"
                        [ for lon, lat in places -> [ lon; lat; 10.0 * speed lat; 2.0 * speed lat ] ]

                    let map =
                        run [ path "globe.csv"; "--vector"; "general"; "--sphere"; "--grid"; "12" ]

                    let speeds = Array.map speed (map.Column "latitude")
                    agree 1e-8 "east" (Array.map ((*) 10.0) speeds) (map.Column "east_divergence_free")
                    agree 1e-8 "north" (Array.map ((*) 2.0) speeds) (map.Column "north_curl_free")

                    write "odd.csv" "x,y,speed" [ [ 0; 0; 1 ]; [ 1; 0; 2 ] ]

                    let status, text =
                        command [ "interpolate"; path "odd.csv"; "--vector"; "curl-free" ]

                    Expect.equal status 2 text
                    mentions [ "odd.csv"; "--coords and --values" ] text)
            }
        ]
