namespace RbfGen

open System

/// Fits for pipelines. They show progress on a terminal, and print a fit's warnings.
[<RequireQualifiedAccess>]
module Rbf =
    /// Fits values with a kernel and options.
    let fitWith (options: FitOptions) (kernel: IKernel) (points: PointSet) (values: float seq) : Interpolant =
        let fit =
            Progress.run "fitting" (fun bar ->
                Interpolant.Fit(points, Array.ofSeq values, kernel, options = options.WithProgress bar))

        for warning in fit.Report.Warnings do
            Console.Error.WriteLine("warning: " + warning)

        fit

    /// Fits values with a kernel, and the defaults.
    let fit (kernel: IKernel) (points: PointSet) (values: float seq) : Interpolant =
        fitWith (FitOptions()) kernel points values

    /// Fits (x, y) samples.
    let fitPairs (kernel: IKernel) (samples: (float * float) seq) : Interpolant =
        let xs, values = Array.unzip (Array.ofSeq samples)
        fit kernel (Points.ofValues xs) values

    /// Fits (x, y, z) samples.
    let fitTriples (kernel: IKernel) (samples: (float * float * float) seq) : Interpolant =
        let xs, ys, values = Array.unzip3 (Array.ofSeq samples)
        fit kernel (PointSet.FromColumns(xs, ys)) values

    /// An operator applied to a fit, at each target.
    let apply (op: Op) (targets: PointSet) (fit: Interpolant) : float[] =
        Progress.run "evaluating" (fun bar -> fit.Evaluate(targets, op, progress = bar))

    /// A fit at each target.
    let evaluate (targets: PointSet) (fit: Interpolant) : float[] = apply Op.Identity targets fit

    /// A fit at one point.
    let at (coordinates: float seq) (fit: Interpolant) : float =
        fit.At(ReadOnlySpan(Array.ofSeq coordinates))

    /// Reads a saved model. A kernel that nothing here declares is compiled from its saved formula.
    let load (path: string) : Interpolant =
        Interpolant.Load(
            path,
            Func<CompilerServices.KernelDeclaration, IKernel | null>(fun saved -> Declaration.ofSaved saved)
        )

    /// Reads a saved vector field in the same way.
    let loadVectors (path: string) : VectorInterpolant =
        VectorInterpolant.Load(
            path,
            Func<CompilerServices.KernelDeclaration, IKernel | null>(fun saved -> Declaration.ofSaved saved)
        )

    /// Reads a saved kriging model in the same way.
    let loadKriging (path: string) : Kriging =
        Kriging.Load(
            path,
            Func<CompilerServices.KernelDeclaration, IKernel | null>(fun saved -> Declaration.ofSaved saved)
        )

/// The size of the difference between two lists of values.
[<RequireQualifiedAccess>]
module Errors =
    let private differences (expected: float seq) (actual: float seq) : float[] =
        Array.map2 (fun a b -> abs (a - b)) (Array.ofSeq expected) (Array.ofSeq actual)

    /// The largest difference, or NaN if one is.
    let largest (expected: float seq) (actual: float seq) : float =
        differences expected actual |> Array.fold max 0.0

    /// The root mean square of the differences.
    let rms (expected: float seq) (actual: float seq) : float =
        differences expected actual
        |> Array.averageBy (fun difference -> difference * difference)
        |> sqrt

    /// The length of the differences over that of the expected values.
    let relative (expected: float seq) (actual: float seq) : float =
        rms expected actual / rms expected (expected |> Seq.map (fun _ -> 0.0))

    /// Each difference as a share of its expected value. Expected values that are zero, to rounding, are skipped.
    let shares (expected: float seq) (actual: float seq) : float[] =
        let rounding = 1e-14
        let floor = rounding * (expected |> Seq.map abs |> Seq.fold max 0.0)

        [|
            for wanted, difference in Seq.zip expected (differences expected actual) do
                if abs wanted > floor then
                    difference / abs wanted
        |]
