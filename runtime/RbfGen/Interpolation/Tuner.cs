namespace RbfGen;

/// <summary>
/// Chooses the shape parameter and the smoothing by cross-validation. Large data is judged on a sample: the inner
/// halves of a few blocks of neighbouring points for a global fit, and single stencils for a local one.
/// </summary>
/// <param name="problem">The data, with the proportions of the smoothing.</param>
/// <param name="stencilSize">The neighbourhood of a local method, or 0.</param>
/// <param name="monitor">Progress and cancellation.</param>
internal sealed class Tuner(FitProblem problem, int stencilSize, ProgressMonitor monitor)
{
    private const int MostAtOnce = 1500;
    private const int Blocks = 6;
    private const int BlockSize = 600;
    private const int SampledStencils = 3000;

    /// <summary>Past this, the errors themselves are rounding noise.</summary>
    private const double HighestCondition = 1e13;

    private readonly (FitProblem Problem, int Counted)[] blocks =
        stencilSize > 0 ? []
        : problem.Rows <= MostAtOnce || problem.Derivatives.Length > 0 ? [(problem, problem.Rows)]
        :
        [
            .. problem
                .Sample(Blocks)
                .Select(middle =>
                    (
                        problem.Subset([
                            .. problem
                                .Tree.Value.NewSearch()
                                .Nearest(problem.Points[middle], BlockSize)
                                .ToArray()
                                .Select(place => problem.Tree.Value.Order[place]),
                        ]),
                        BlockSize / 2
                    )
                ),
        ];

    private readonly FitProblem sites = problem.Sites();

    /// <summary>The best kernel, and the factor of the problem's smoothing.</summary>
    public (IKernel Kernel, double Smoothing) Choose(IKernel kernel, bool shape, bool smoothing, bool mustSmooth)
    {
        KernelShape? family = !shape
            ? null
            : KernelShape.Of(kernel)
                ?? throw new InputException(
                    $"The kernel {problem.Kernel} has no shape parameter to choose. "
                        + $"Leave out {problem.Wording.AutoEpsilon}, or use a kernel such as Multiquadric."
                );
        double spacing = sites.Spacing;
        double diameter = sites.Points.Diameter;
        double factor = smoothing ? 0 : 1;
        int rounds = shape && smoothing ? 3 : 1;
        kernel = family?.WithWidth(4 * spacing) ?? kernel;
        for (int round = 0; round < rounds; round++)
        {
            if (smoothing)
            {
                var code = KernelCode.Of(kernel);
                double typical = problem.RowSmoothing().Average();
                double lowest = 1e-5 * Variance(code, spacing) / typical;
                factor = Minimise(lowest, Math.Max(1e3 * lowest, 1e3 * Variance(code, diameter / 4) / typical), trial =>
                    Error(code, trial, generalised: true)
                );
                factor =
                    !mustSmooth && Error(code, 0, generalised: true) <= Error(code, factor, generalised: true)
                        ? 0
                        : factor;
            }

            if (family is not null && (round < rounds - 1 || rounds == 1))
            {
                kernel = family.WithWidth(
                    Minimise(spacing / 2, 30 * diameter, width =>
                        Error(KernelCode.Of(family.WithWidth(width)), factor, generalised: false)
                    )
                );
            }

            monitor.Report((round + 1.0) / rounds);
        }

        return (kernel, factor);
    }

    /// <summary>
    /// The root mean square of the errors, each as a share of its column's range. Infinite where they cannot be
    /// trusted.
    /// </summary>
    public double Error(KernelCode kernel, double smoothing, bool generalised)
    {
        FitProblem Trial(FitProblem part) =>
            part.SmoothedBy(smoothing) with
            {
                Kernel = kernel,
                Precision = Precision.Standard,
            };
        double[] ranges = [.. Enumerable.Range(0, problem.Columns).Select(problem.Range)];
        IEnumerable<double> Relative(double[] errors, int counted) =>
            errors
                .Chunk(errors.Length / ranges.Length)
                .SelectMany((column, j) => column.Take(counted).Select(error => error / ranges[j]));
        List<double> errors = [];
        monitor.Cancellation.ThrowIfCancellationRequested();
        if (stencilSize > 0)
        {
            if (
                !Trial(problem)
                    .Sample(4)
                    .All(i =>
                        IsSound(
                            Trial(
                                problem.Subset(
                                    problem.Tree.Value.Indices(
                                        problem.Tree.Value.NewSearch().Nearest(problem.Points[i], stencilSize)
                                    )
                                )
                            )
                        )
                    )
            )
            {
                return double.PositiveInfinity;
            }

            errors.AddRange(
                Relative(
                    new NeighbourModel(
                        Trial(problem) with
                        {
                            Precision = Precision.Automatic,
                        },
                        stencilSize
                    ).LeaveOneOut(problem.Sample(SampledStencils), monitor with { Progress = null }),
                    SampledStencils
                )
            );
        }

        foreach ((FitProblem block, int counted) in blocks)
        {
            FitProblem trial = Trial(block);
            using var system = Fitters.Dense.Factor(trial, monitor with { Progress = null });
            if (!(system.Report.ConditionEstimate < HighestCondition))
            {
                return double.PositiveInfinity;
            }

            (double[] leaveOneOut, double[] general) = system.CrossValidate(trial, monitor with { Progress = null });
            errors.AddRange(generalised ? Relative(general, int.MaxValue) : Relative(leaveOneOut, counted));
        }

        return Math.Sqrt(errors.Average(error => error * error)) is var rms && double.IsNaN(rms)
            ? double.PositiveInfinity
            : rms;
    }

    private static bool IsSound(FitProblem stencil)
    {
        using var system = Fitters.Dense.Factor(stencil, default);
        return system.Report.ConditionEstimate < HighestCondition / 100;
    }

    /// <summary>
    /// The kernel's variance of a finite difference with this step, of the lowest order that it allows: the scale of a
    /// smoothing.
    /// </summary>
    private double Variance(KernelCode kernel, double step)
    {
        Func<Real128, Real128> phi = kernel.Function<Real128>();
        int order = Math.Max(1, Definiteness.Of(kernel, sites.Points.Diameter).Degree + 1);
        return Math.Max(
            1e-300,
            Math.Abs(
                Enumerable
                    .Range(-order, 2 * order + 1)
                    .Aggregate((Real128)0, (sum, j) =>
                        sum
                        + phi((Real128)(j * step) * (j * step))
                            * (MathNet.Numerics.SpecialFunctions.Binomial(2 * order, order + j) * (j % 2 == 0 ? 1 : -1))
                    )
                    .Uniform
            )
        );
    }

    /// <summary>
    /// A scan in equal ratios, since such curves have several dips, and then a narrowing about the lowest.
    /// </summary>
    private static double Minimise(double low, double high, Func<double, double> error)
    {
        const int Steps = 16,
            Narrowings = 4;
        double ratio = Math.Pow(high / low, 1.0 / Steps);
        (double At, double Error) best = Enumerable
            .Range(0, Steps + 1)
            .Select(i => low * Math.Pow(ratio, i))
            .Select(x => (x, error(x)))
            .MinBy(trial => trial.Item2);
        for (int i = 0; i < Narrowings; i++)
        {
            ratio = Math.Sqrt(ratio);
            best = new[] { best.At / ratio, best.At * ratio }
                .Where(x => x >= low && x <= high)
                .Select(x => (x, error(x)))
                .Prepend(best)
                .MinBy(trial => trial.Item2);
        }

        return best.At;
    }
}
