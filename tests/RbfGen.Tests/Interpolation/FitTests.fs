module RbfGen.Tests.FitTests

open System
open System.Threading
open System.Threading.Tasks
open Expecto
open MathNet.Numerics.LinearAlgebra
open RbfGen

let field =
    Points.map (fun p -> sin (3.0 * p.X + 1.0) * cos (Array.sum (p.ToArray())))

let targetsIn dimension count =
    PointSet.Halton(count, dimension, 100_001)

let private points, targets = Points.halton 2 150, targetsIn 2 40
let private values = field points
let private partition = FitOptions(Method = FitMethod.PartitionOfUnity)

let private sciPyKernel (name: string) (epsilon: float) =
    match
        name.Replace("_spline", "").Split '_'
        |> Array.map (fun word -> word[..0].ToUpperInvariant() + word[1..])
        |> String.concat ""
    with
    | kernel when epsilon = 1.0 -> kernelNamed kernel
    | kernel -> kernelNamed (FormattableString.Invariant $"{kernel} {epsilon}")

/// A fit of each kind, of the given columns of values.
let everyKind: (string * (Matrix<float> -> Interpolant)) list =
    [
        "dense", fun v -> Interpolant.Fit(points, v, Quintic(), smoothing = 1e-6)
        "double-double", fun v -> Interpolant.Fit(points, v, Gaussian 1.5)
        "stretched",
        fun v ->
            Interpolant.Fit(
                points,
                v,
                Cubic(),
                options = FitOptions(Anisotropy = Anisotropy.Rotated([| 30.0 |], [| 1.0; 2.0 |]))
            )
        "sparse",
        fun v ->
            Interpolant.Fit(points, v, Wendland(0.8, 4), degree = 1, options = FitOptions(Method = FitMethod.Sparse))
        "neighbours", fun v -> Interpolant.Fit(points, v, Quintic(), neighbors = 30)
        "partition", fun v -> Interpolant.Fit(points, v, Quintic(), neighbors = 40, options = partition)
        "least squares",
        fun v -> Interpolant.Fit(points, v, Quintic(), options = FitOptions(Centres = Points.halton 2 60))
    ]

let column (values: float[]) =
    Matrix<float>.Build.Dense(values.Length, 1, values)

let sample = column values

[<Tests>]
let tests =
    testList
        "Interpolation.fits"
        [
            for name, rows in reference "scipy_fits" |> Array.groupBy (fun row -> row[0]) do
                test $"{name} equals SciPy in every dimension, degree, smoothing and neighbourhood" {
                    for row in rows do
                        let dimension, count = int row[1], int row[2]

                        let warped (set: PointSet) =
                            if dimension = 1 then
                                Points.ofValues [ for p in set -> p.X + p.X ** 3.0 / 7.0 ]
                            else
                                set

                        let data, each = warped (Points.halton dimension count), row[5] = "each"

                        let fit =
                            Interpolant.Fit(
                                data,
                                field data,
                                sciPyKernel name (number row[3]),
                                (if row[4] = "default" then
                                     Nullable()
                                 else
                                     Nullable(int row[4])),
                                (if each then 0.0 else number row[5]),
                                (if row[6] = "0" then Nullable() else Nullable(int row[6])),
                                FitOptions(
                                    PointSmoothing =
                                        if each then
                                            Array.init count (fun i -> 0.002 * float (i % 5))
                                        else
                                            null
                                )
                            )

                        agree
                            1e-8
                            (String.Join(" ", row[..6]))
                            (numbers row[7])
                            (fit.Evaluate(warped (PointSet.Halton(6, dimension, count + 1))))
                }

            for kind, make in everyKind do
                test $"a {kind} fit is accurate, and its derivatives, columns and refits are consistent" {
                    let fit, inner =
                        make sample, Points.filter (fun p -> max (abs (p.X - 0.5)) (abs (p.Y - 0.5)) < 0.4) targets

                    agree 3e-3 "the function" (field inner) (fit.Evaluate inner)

                    let moved dx dy =
                        fit.Evaluate(Points.ofPairs [ for p in inner -> p.X + dx, p.Y + dy ])

                    let struct (again, gradient) = fit.EvaluateWithGradient inner
                    agree 1e-10 "the values beside the gradient" (fit.Evaluate inner) (again.Column 0)
                    agree 1e-10 "single points" (fit.Evaluate inner) [ for p in inner -> Rbf.at (p.ToArray()) fit ]

                    agree
                        1e-5
                        "the gradient"
                        (Array.map2 (fun a b -> (a - b) / 2e-6) (moved 0.0 1e-6) (moved 0.0 -1e-6))
                        (gradient.Column 1)

                    let slope dy =
                        fit.Evaluate(Points.ofPairs [ for p in inner -> p.X, p.Y + dy ], Op.D(1, 0).Times(fun _ -> 2.0))

                    agree
                        1e-4
                        "a mixed derivative"
                        (Array.map2 (fun a b -> (a - b) / 4e-6) (slope 1e-6) (slope -1e-6))
                        (fit.Evaluate(inner, Op.D(1, 1)))

                    agree
                        1e-9
                        "the Laplacian"
                        (fit.Evaluate(inner, Op.D(2, 0) + Op.D(0, 2)))
                        (fit.Evaluate(inner, Op.Laplacian))

                    let other = points |> Points.map (fun p -> p.X * exp p.Y)

                    let alone, both =
                        (make (column other)).Evaluate inner, (make (sample.Append(column other))).EvaluateAll inner

                    agree 1e-9 "the first column" (fit.Evaluate inner) (both.Column 0)
                    agree 1e-9 "the second column" alone (both.Column 1)
                    agree 1e-9 "a refit" alone (fit.Refit(other).Evaluate inner)
                }

            test "a declared kernel gets its sign and degree from its mathematics" {
                let cases =
                    [
                        "-r", 0
                        "r^1.5", 0
                        "-r^3", 1
                        "r^4 * log(r)", 2
                        "log(1 + 9 * r^2)", 0
                        "1 - exp(-r)", 0
                        "-exp(-3 * r)", 0
                        "(1 + 25 * r^2)^1.5", 1
                    ]

                for text, degree in cases do
                    let fit = Interpolant.Fit(points, values, Kernel.parse text [], smoothing = 1e-3)
                    Expect.equal (fit.Degree, fit.Report.Solver) (degree, "dense Cholesky") text

                agree
                    1e-12
                    "smoothing has one meaning under either sign"
                    (Interpolant.Fit(points, values, Linear(), smoothing = 0.1).Evaluate targets)
                    (Interpolant.Fit(points, values, Kernel.parse "-r" [], smoothing = 0.1).Evaluate targets)
            }

            test "an indefinite kernel is solved by LU" {
                let fit = Interpolant.Fit(points, values, Kernel.parse "cos(30 * r) * exp(-r)" [])
                Expect.equal fit.Report.Solver "dense LU" "the solver"
                agree 1e-10 "the data" values (fit.Evaluate points)
            }

            test "the sparse fit is the dense one, and is chosen for a small support" {
                let many = Points.halton 2 3000

                let fitBy method =
                    Interpolant.Fit(
                        many,
                        field many,
                        Wendland 12.0,
                        degree = 1,
                        smoothing = 1e-4,
                        options = FitOptions(Method = method)
                    )

                let sparse, dense = fitBy FitMethod.Automatic, fitBy FitMethod.Dense
                Expect.equal sparse.Report.Method FitMethod.Sparse "the method"
                agree 1e-11 "the values" (dense.Evaluate targets) (sparse.Evaluate targets)
                agree 1e-8 "the power function" (dense.PowerFunction targets) (sparse.PowerFunction targets)
            }

            test "cubic Hermite data on a line gives the cubic Hermite polynomial" {
                let ends = Points.ofValues [ 0.0; 2.0 ]

                let slopes =
                    FitOptions(Derivatives = [| DerivativeData(ends, Op.D 1, [| 1.0; 13.0 |]) |])

                agree
                    1e-12
                    "x^3 + x"
                    [ 0.625; 2.0 ]
                    (Interpolant
                        .Fit(ends, [| 0.0; 10.0 |], Cubic(), options = slopes)
                        .Evaluate(Points.ofValues [ 0.5; 1.0 ]))
            }

            test "derivative data with variable coefficients is matched, under anisotropy too" {
                let where, along =
                    targetsIn 2 25, Op.D(1, 0).Times(fun p -> cos p.X) + Op.D(0, 1).Times(fun p -> sin p.X)

                let data =
                    [|
                        DerivativeData(where, along, Points.map _.Y where)
                        DerivativeData(points.Subset [ 0..9 ], Op.Laplacian, Array.create 10 3.0)
                    |]

                let fit =
                    Interpolant.Fit(
                        points,
                        values,
                        Quintic(),
                        options = FitOptions(Derivatives = data, Anisotropy = Anisotropy.Scales(1.0, 3.0))
                    )

                agree 1e-7 "the values" values (fit.Evaluate points)

                for each in data do
                    agree 1e-7 "the derivatives" each.Values (fit.Evaluate(each.Points, each.Operator))

                rejects [ "ThinPlate"; "smoother" ] (fun () ->
                    Interpolant.Fit(points, values, options = FitOptions(Derivatives = data)))
            }

            test "anisotropy is a fit in the turned and scaled coordinates" {
                let c, s = cos (Math.PI / 6.0), sin (Math.PI / 6.0)

                let turned (set: PointSet) =
                    Points.ofPairs [ for p in set -> c * p.X + s * p.Y, 4.0 * (c * p.Y - s * p.X) ]

                let fit =
                    Interpolant.Fit(
                        points,
                        values,
                        options = FitOptions(Anisotropy = Anisotropy.Rotated([| 30.0 |], [| 1.0; 4.0 |]))
                    )

                agree
                    1e-10
                    "the values"
                    (Interpolant.Fit(turned points, values).Evaluate(turned targets))
                    (fit.Evaluate targets)
            }

            test "least squares on all the points interpolates, and on fewer leaves a residual with no polynomial part" {
                let on (centres: PointSet) =
                    Interpolant.Fit(points, values, options = FitOptions(Centres = centres))

                agree 1e-9 "all" (Interpolant.Fit(points, values).Evaluate targets) ((on points).Evaluate targets)

                below
                    1e-11
                    "the moment"
                    (abs (
                        Array.sum (
                            Array.map3
                                (fun a b x -> (a - b) * x)
                                values
                                ((on (targetsIn 2 20)).Evaluate points)
                                (Points.map _.X points)
                        )
                    ))
            }

            test "the power function of the linear kernel is that of a Brownian bridge" {
                let fit =
                    Interpolant.Fit(Points.ofValues [ 0.0; 1.0; 3.0 ], [| 1.0; 5.0; 2.0 |], Linear())

                below
                    1e-7
                    "2 (x - a)(b - x) / (b - a)"
                    (Errors.largest
                        [ 0.0; sqrt 0.375; 1.0; 2.0 ]
                        (fit.PowerFunction(Points.ofValues [ 1.0; 0.25; 2.0; 5.0 ])))
            }

            test "leave-one-out errors are those of real refits" {
                for neighbours in [ Nullable(); Nullable 20 ] do
                    let fitOf (set: PointSet) =
                        Interpolant.Fit(set, field set, smoothing = 1e-3, neighbors = neighbours)

                    let expected =
                        [
                            for i in 0..9 ->
                                values[i]
                                - Rbf.at (points[i].ToArray()) (fitOf (points.Subset(List.except [ i ] [ 0..149 ])))
                        ]

                    agree 1e-8 "the errors" expected ((fitOf points).CrossValidate().Column 0 |> Seq.take 10)
            }

            slow
            <| test "automatic choices come close to the best of a sweep on withheld points" {
                for count, neighbours in [ 300, Nullable(); 2500, Nullable(); 2500, Nullable 40 ] do
                    let data, withheld, random = Points.halton 2 count, targetsIn 2 500, Random count

                    let noisy =
                        Array.map2 (fun value noise -> value + 0.1 * noise) (field data) (randomValues random count)

                    let error (fit: Interpolant) =
                        Errors.rms (field withheld) (fit.Evaluate withheld)

                    let best =
                        List.min
                            [
                                for power in -3 .. 1 ->
                                    error (
                                        Interpolant.Fit(
                                            data,
                                            noisy,
                                            smoothing = pown 10.0 power,
                                            neighbors = neighbours
                                        )
                                    )
                            ]

                    below
                        (1.3 * best)
                        $"smoothing of {count}"
                        (error (
                            Interpolant.Fit(
                                data,
                                noisy,
                                neighbors = neighbours,
                                options = FitOptions(AutoSmoothing = true)
                            )
                        ))

                let peaks =
                    Points.map (fun p -> 1.0 / (1.0 + 30.0 * ((p.X - 0.4) ** 2.0 + (p.Y - 0.6) ** 2.0)))

                let error (fit: Interpolant) =
                    Errors.rms (peaks targets) (fit.Evaluate targets)

                for kernel in [ Gaussian 1.0 :> IKernel; Kernel.parse "sqrt(c^2 + r^2)" [ "c", 1.0 ] ] do
                    let best =
                        List.min
                            [
                                for k in -8 .. 8 ->
                                    error (
                                        Interpolant.Fit(
                                            points,
                                            peaks points,
                                            kernel.WithParameters(1.5 ** float k),
                                            options = FitOptions(Precision = Precision.Standard)
                                        )
                                    )
                            ]

                    below
                        (2.0 * best)
                        "epsilon"
                        (error (Interpolant.Fit(points, peaks points, kernel, options = FitOptions(AutoEpsilon = true))))

                rejects [ "no shape parameter" ] (fun () ->
                    Interpolant.Fit(points, values, options = FitOptions(AutoEpsilon = true)))
            }

            test "the ranking puts smooth kernels first for smooth data, with the true leave-one-out error" {
                let ranked = KernelRanking.Rank(points, values) |> Array.ofSeq

                Expect.equal
                    [ for each in ranked[5..] -> each.Kernel.GetType().Name ]
                    [ "Cubic"; "ThinPlate"; "Linear" ]
                    "the last three"

                agree
                    1e-9
                    "the error"
                    [
                        Errors.rms
                            (Array.zeroCreate 150)
                            (Interpolant.Fit(points, values, Linear()).CrossValidate().Column 0)
                    ]
                    [ ranked[7].Error ]
            }

            test "a partition of unity interpolates very uneven data, with no jumps" {
                for dimension in 1..3 do
                    let random = Random dimension

                    let data =
                        PointSet.FromRows(
                            Array2D.init 6000 dimension (fun i _ ->
                                if i % 10 = 0 then
                                    random.NextDouble()
                                else
                                    0.4 + 0.01 * random.NextDouble())
                        )

                    let fit = Interpolant.Fit(data, field data, Cubic(), options = partition)
                    agree 1e-8 "the data" (field data) (fit.Evaluate data)

                    below
                        0.03
                        "the error"
                        (Errors.rms (field (targetsIn dimension 500)) (fit.Evaluate(targetsIn dimension 500)))

                    // Along a line that leaves the data at both ends, each step is the integral of the slope.
                    let line offset =
                        Points.ofRows
                            [
                                for i in 0..19999 ->
                                    (-0.2 + 7e-5 * (float i + offset)) :: List.replicate (dimension - 1) 0.405
                            ]

                    below
                        2e-6
                        "the largest jump"
                        (Errors.largest
                            (Array.map2 (-) (fit.Evaluate(line 1.0)) (fit.Evaluate(line 0.0)))
                            (fit.Evaluate(line 0.5, 7e-5 * Op.D 1)))
            }

            test "implicit interpolation reproduces cubics, and refuses targets that leave data uncovered" {
                let data, unknown, cubic =
                    (Points.grid [ 0.0, 1.0, 30; 0.0, 1.0, 30 ]).Points,
                    Points.halton 2 1200,
                    Points.map (fun p -> p.X ** 3.0 - p.X * p.Y)

                for useData in [ false; true ] do
                    let struct (found, _) =
                        ImplicitInterpolation.Evaluate(data, cubic data, unknown, useData = useData)

                    agree 1e-8 "a cubic" (cubic unknown) found

                rejects [ "spread" ] (fun () ->
                    ImplicitInterpolation.Evaluate(
                        data,
                        field data,
                        Points.ofPairs [ for p in Points.halton 2 400 -> 0.3 * p.X, 0.3 * p.Y ]
                    ))
            }

            test "progress rises to 1, and cancellation stops a fit" {
                let data, seen = Points.halton 2 900, ResizeArray()

                Interpolant.Fit(
                    data,
                    field data,
                    options =
                        FitOptions(
                            Progress =
                                { new IProgress<float> with
                                    member _.Report share = seen.Add share
                                }
                        )
                )
                |> ignore

                Expect.isTrue
                    (seen.Count > 3
                     && Seq.last seen = 1.0
                     && List.ofSeq seen = List.sort (List.ofSeq seen))
                    $"%A{seen}"

                refuses<OperationCanceledException> [] (fun () ->
                    Interpolant.Fit(data, field data, options = FitOptions(Cancellation = CancellationToken true)))
            }

            test "one point is evaluated with no allocation" {
                let fit, point =
                    Interpolant.Fit(points, values, options = FitOptions(Anisotropy = Anisotropy.Auto)), [| 0.3; 0.6 |]

                let first = fit.At(ReadOnlySpan point)
                let before = GC.GetAllocatedBytesForCurrentThread()
                let second = fit.At(ReadOnlySpan point)
                let after = GC.GetAllocatedBytesForCurrentThread()
                Expect.equal (second, after - before) (first, 0L) "the value, and the bytes"
            }

            testSequenced (
                test "results do not depend on the number of threads, or on other callers" {
                    let data, many = Points.halton 2 2500, targetsIn 2 5000

                    for options, kernel in
                        [
                            FitOptions(), kernelNamed "Cubic"
                            partition, Cubic()
                            FitOptions(Method = FitMethod.Neighbors), Cubic()
                            FitOptions(), Wendland 15.0
                        ] do
                        let fitOn threads =
                            withThreads threads (fun () -> Interpolant.Fit(data, field data, kernel, options = options))

                        let expected, shared = withThreads 1 (fun () -> (fitOn 1).Evaluate many), fitOn 5

                        Expect.allEqual
                            (withThreads 3 (fun () ->
                                Task.WhenAll([ for _ in 1..6 -> Task.Run(fun () -> shared.Evaluate many) ]).Result))
                            expected
                            "every bit"
                }
            )
        ]
