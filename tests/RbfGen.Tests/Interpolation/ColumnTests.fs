/// Value columns with rows and smoothings of their own, and smoothing of derivative data.
module RbfGen.Tests.ColumnTests

open System
open System.IO
open Expecto
open MathNet.Numerics.LinearAlgebra
open RbfGen

let private points, targets = Points.halton 2 120, PointSet.Halton(30, 2, 500)
let private wave (p: Point) = sin (3.0 * p.X) * cos (2.0 * p.Y)

let private noisy (size: float) (values: float[]) =
    Array.map2 (fun value error -> value + size * error) values (randomValues (Random 1) values.Length)

let private together (columns: float[] list) (options: FitOptions) =
    Interpolant.Fit(points, Matrix<float>.Build.DenseOfColumnArrays columns, options = options)

let private gappy =
    [
        points.Map wave |> Array.updateAt 3 nan
        points.Map(fun p -> p.X * p.Y) |> Array.updateAt 7 nan
        points.Map(fun p -> exp p.X) |> Array.updateAt 3 nan
    ]

/// A fit of the gradient of the wave alone, with errors of up to 0.3.
let private ofSlopes (kernel: IKernel) (smoothing: float) (method: FitMethod) (automatic: bool) =
    let slopes =
        [|
            DerivativeData(points, Op.D(1, 0), noisy 0.3 (points.Map(fun p -> 3.0 * cos (3.0 * p.X) * cos (2.0 * p.Y))))
            DerivativeData(
                points,
                Op.D(0, 1),
                noisy -0.3 (points.Map(fun p -> -2.0 * sin (3.0 * p.X) * sin (2.0 * p.Y)))
            )
        |]

    let options =
        FitOptions(Derivatives = slopes, Method = method, AutoSmoothing = automatic, AutoEpsilon = automatic)

    Interpolant.Fit(points.Subset [], Array.empty<float>, kernel, smoothing = smoothing, options = options)

let private slopeError (fit: Interpolant) =
    Errors.largest (targets.Map(fun p -> 3.0 * cos (3.0 * p.X) * cos (2.0 * p.Y))) (fit.Evaluate(targets, Op.D(1, 0)))

let private golden name =
    Path.Combine(root, "tests", "golden", "v2", name)

[<Tests>]
let tests =
    testList
        "Interpolation.columns"
        [
            test "each column keeps all its own rows" {
                let fit = together gappy (FitOptions())
                let struct (values, gradient) = fit.EvaluateWithGradient targets

                for i, column in List.indexed gappy do
                    let alone = Interpolant.Fit(points, column)
                    agree 1e-12 "the values" (alone.Evaluate targets) (values.Column i)
                    agree 1e-12 "the slope" (alone.Evaluate(targets, Op.D(0, 1))) (gradient.Column(2 * i + 1))
                    Expect.equal (Double.IsNaN(fit.CrossValidate()[7, i])) (i = 1) "an error at a row that one lacks"

                let doubled = fit.Refit(2.0 * Matrix<float>.Build.DenseOfColumnArrays gappy)
                agree 1e-12 "a refit" ((2.0 * values).Enumerate()) (doubled.EvaluateAll(targets).Enumerate())
                let small = fit.Compress 0.01
                let errors = Array.map2 (-) gappy[2] (small.EvaluateAll(points).Column(2).ToArray())
                below 0.01 "compressed" (largest (Array.removeAt 3 errors))
                Expect.equal (fit.Report.PointCount, fit.Report.SkippedRows) (120, 2) "the counts"
            }

            test "each column has its own automatic smoothing" {
                let columns = [ points.Map wave; noisy 0.2 (points.Map wave) ]
                let fit = together columns (FitOptions(AutoSmoothing = true))

                for i, column in List.indexed columns do
                    let alone =
                        Interpolant.Fit(points, column, options = FitOptions(AutoSmoothing = true))

                    Expect.equal (fit.SmoothingOf i) alone.Smoothing "as if it were alone"

                Expect.isGreaterThan (fit.SmoothingOf 1) (100.0 * fit.SmoothingOf 0) "the noisy one"
            }

            test "smoothing and the automatic choices apply to derivative data" {
                let rough = ofSlopes (Cubic()) 0.0 FitMethod.Dense false
                let smooth = ofSlopes (Cubic()) 0.001 FitMethod.Dense false
                below (slopeError rough) "smoothed" (slopeError smooth)

                // In the limit it is the plane of least squares, whose slope is the mean of the data.
                let given = rough.Evaluate(points, Op.D 1)

                agree
                    1e-4
                    "the limit"
                    [ Array.average given ]
                    [ (ofSlopes (Cubic()) 1e6 FitMethod.Dense false).Evaluate(targets, Op.D 1)[0] ]

                below (slopeError rough) "chosen" (slopeError (ofSlopes (Gaussian 1.0) 0.0 FitMethod.Dense true))
                below 1e-9 "its equations" smooth.Report.Residual
                let iterated = ofSlopes (Cubic()) 0.001 FitMethod.Iterative false
                agree 1e-4 "by iteration" (smooth.Evaluate(targets, Op.D 1)) (iterated.Evaluate(targets, Op.D 1))
            }

            for name, fit in
                [
                    "columns.rbf", lazy together gappy (FitOptions(Names = [| "x"; "y"; "a"; "b"; "c" |]))
                    "smoothed-slopes.rbf", lazy ofSlopes (Cubic()) 0.001 FitMethod.Dense false
                ] do
                test $"{name} comes back whole, and its file of version 2 still opens" {
                    inFolder (fun path ->
                        fit.Value.Save(path name)

                        for loaded in [ Interpolant.Load(path name); Interpolant.Load(golden name) ] do
                            let all (each: Interpolant) = each.EvaluateAll(targets).Enumerate()
                            agree 1e-8 "the values" (all fit.Value) (all loaded)
                            agree 1e-6 "the power" (fit.Value.PowerFunction targets) (loaded.PowerFunction targets)
                            Expect.sequenceEqual loaded.Names fit.Value.Names "the names"
                            Expect.sequenceEqual loaded.Report.Warnings fit.Value.Report.Warnings "the warnings")
                }
        ]
