module RbfGen.Tests.IterativeTests

open System
open System.Threading
open Expecto
open MathNet.Numerics.LinearAlgebra
open RbfGen
open RbfGen.Tests.FitTests

let private iterative () =
    FitOptions(Method = FitMethod.Iterative)

[<Tests>]
let tests =
    testList
        "Interpolation.iterative"
        [
            property 8 "it is the dense fit, for any kernel, dimension, smoothing and stretch" (fun (seed: int) ->
                let random = Random seed
                let dimension = 1 + random.Next 3

                let kernels: IKernel list =
                    [ Linear(); ThinPlate(); Matern(3.0, 0.5); Declarations.Power 1.5 ]

                let kernel, smoothing = kernels[random.Next 4], [ 0.0; 1e-4; 1e-2 ][random.Next 3]
                let points, targets = Points.halton dimension 2000, targetsIn dimension 50

                let values =
                    Matrix<float>.Build.DenseOfColumnArrays(field points, points.Map(fun p -> abs (sin (40.0 * p.X))))

                let stretch =
                    Anisotropy.Scales(Array.init dimension (fun _ -> 1.0 + 4.0 * random.NextDouble()))

                let fit method =
                    Interpolant.Fit(
                        points,
                        values,
                        kernel,
                        smoothing = smoothing,
                        options = FitOptions(Method = method, Anisotropy = stretch, Tolerance = 1e-9)
                    )

                let found = fit FitMethod.Iterative

                agree
                    1e-7
                    $"{kernel}"
                    (((fit FitMethod.Dense).EvaluateAll targets).Enumerate())
                    ((found.EvaluateAll targets).Enumerate())

                Expect.isTrue
                    (found.Report.Iterations > 1
                     && found.Report.Iterations < 40
                     && found.Report.Warnings.Count = 0)
                    (string found.Report))

            test "heavy smoothing takes few iterations, and gives the dense fit" {
                let cases: (int * IKernel * float) list =
                    [
                        2, ThinPlate(), 1.0
                        2, ThinPlate(), 1e4
                        3, Linear(), 100.0
                        2, Cubic(), 0.1
                    ]

                for dimension, kernel, smoothing in cases do
                    let points, targets = randomPoints (Random 1) dimension 4000, targetsIn dimension 50
                    let values = Array.map2 (+) (field points) (randomValues (Random 2) points.Count)

                    let fit method =
                        Interpolant.Fit(
                            points,
                            values,
                            kernel,
                            smoothing = smoothing,
                            options = FitOptions(Method = method)
                        )

                    let found = fit FitMethod.Iterative
                    mentions [ "merged points" ] found.Report.Solver
                    Expect.isLessThan found.Report.Iterations 30 (string found.Report)
                    agree 1e-4 $"{kernel}" ((fit FitMethod.Dense).Evaluate targets) (found.Evaluate targets)
            }

            test "on fast sums, the reported residual is the true one" {
                let points = randomPoints (Random 1) 2 15_000
                let values = randomValues (Random 2) points.Count
                let fit = Interpolant.Fit(points, values, options = iterative ())

                let residual =
                    Errors.largest values (fit.Evaluate(points, sums = SumOptions(Method = SumMethod.Direct)))
                    / 2.0

                mentions [ "fast sums" ] fit.Report.Solver
                below 1e-6 "the residual" residual
                below 1e-7 "the report's error" (abs (residual - fit.Report.Residual))

                agree
                    1e-6
                    "a forced fast evaluation"
                    (fit.Evaluate(targetsIn 2 3000, Op.D 1))
                    (fit.Evaluate(targetsIn 2 3000, Op.D 1, SumOptions(Method = SumMethod.Fast, Tolerance = 1e-6)))
            }

            test "gradient data, with hardly any values, and data on lines" {
                let few, many, targets =
                    Points.halton 2 4, targetsIn 2 900, PointSet.Halton(30, 2, 7777)

                let slopes =
                    [|
                        DerivativeData(many, Op.D 1, many.Map(fun p -> cos p.X * p.Y))
                        DerivativeData(many, Op.D(0, 1), many.Map(fun p -> sin p.X))
                    |]

                let lines =
                    Points.ofPairs [ for i in 0..2399 -> float (i / 800), float (i % 800) / 800.0 ]

                for points, derivatives in [ few, slopes; lines, [||] ] do
                    let fit method =
                        Interpolant.Fit(
                            points,
                            points.Map(fun p -> sin p.X * p.Y),
                            Cubic(),
                            options =
                                FitOptions(
                                    Method = method,
                                    Derivatives = derivatives,
                                    Tolerance = 1e-8,
                                    Precision = Precision.Standard
                                )
                        )

                    agree
                        1e-5
                        "the dense fit"
                        ((fit FitMethod.Dense).Evaluate targets)
                        ((fit FitMethod.Iterative).Evaluate targets)
            }

            test "a tolerance that rounding does not allow is a warning" {
                let points = Points.halton 1 2000

                let fit =
                    Interpolant.Fit(
                        points,
                        randomValues (Random 1) 2000,
                        options = FitOptions(Method = FitMethod.Iterative, Tolerance = 1e-12)
                    )

                mentions [ "stalled"; "smoothing" ] (string fit.Report)
            }

            test "a flat Gaussian is refused with what to use, and a cancelled fit stops" {
                let points = Points.halton 2 3000

                refuses<SolveException> [ "cannot converge"; "too flat"; "ThinPlate"; "PartitionOfUnity" ] (fun () ->
                    Interpolant.Fit(points, field points, Gaussian 1.0, options = iterative ()))

                use source = new CancellationTokenSource()

                let stop =
                    { new IProgress<float> with
                        member _.Report share =
                            if share > 0.3 then
                                source.Cancel()
                    }

                refuses<OperationCanceledException> [] (fun () ->
                    Interpolant.Fit(
                        points,
                        field points,
                        options =
                            FitOptions(Method = FitMethod.Iterative, Progress = stop, Cancellation = source.Token)
                    ))
            }
        ]

/// SciPy's values are those of the dense fit.
[<Tests>]
let realData =
    testList
        "Interpolation.large"
        [
            test "the terrain's iterative fit has SciPy's values at withheld points" {
                let all, sciPy =
                    Table.Read(sharedFile "mount-st-helens-20k.csv"), Table.Read(sharedFile "mount-st-helens-scipy.csv")

                let heights = all.Column 2

                let fit =
                    Interpolant.Fit(
                        all.Points([| 0; 1 |]).Subset [ 0..17_999 ],
                        heights[..17_999],
                        options = iterative ()
                    )

                below
                    (1e-5 * (Array.max heights - Array.min heights))
                    "the difference"
                    (Errors.largest (sciPy.Column 2) (fit.Evaluate(sciPy.Points [| 0; 1 |])))
            }

            test "past 40,000 points the fit is iterative unasked, or local where that cannot converge" {
                let many, targets = Points.halton 2 41_000, targetsIn 2 50

                for kernel, method in
                    [
                        (ThinPlate(): IKernel), FitMethod.Iterative
                        Multiquadric 15.0, FitMethod.PartitionOfUnity
                    ] do
                    let fit =
                        Interpolant.Fit(many, field many, kernel, options = FitOptions(Precision = Precision.Standard))

                    Expect.equal
                        (fit.Report.Method, (string fit.Report).Contains "cannot converge")
                        (method, method <> FitMethod.Iterative)
                        (string fit.Report)

                    agree 1e-4 "the function" (field targets) (fit.Evaluate targets)
            }
        ]
