namespace RbfGen;

/// <summary>
/// This class chooses the shape parameter and the smoothing by cross-validation. Large data is judged on a sample: the
/// inner halves of a few blocks of neighbouring points for a global fit, and single stencils for a local one.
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

    /// <summary>
    /// Smoothing is tried from the first share of the variance over one spacing, to the second multiple of that over a
    /// quarter of the data.
    /// </summary>
    private const double LeastSmoothing = 1e-5,
        MostSmoothing = 1e3;

    /// <summary>Widths are tried from half a spacing to this many diameters, where every kernel is flat.</summary>
    private const double WidestKernel = 30;

    /// <summary>This keeps the scale of a smoothing positive.</summary>
    private const double Tiny = 1e-300;

    private readonly (FitProblem Problem, int Counted)[] blocks = stencilSize > 0 ? [] : BlocksOf(problem);

    private readonly FitProblem sites = problem.Sites();

    /// <summary>Returns the best kernel, and the factor of the problem's smoothing.</summary>
    public (IKernel Kernel, double Smoothing) Choose(IKernel kernel, bool shape, bool smoothing, bool mustSmooth)
    {
        KernelShape? family = shape ? KernelShape.Of(kernel) : null;
        if (shape && family is null)
        {
            throw new InputException(
                $"The kernel {problem.Kernel} has no shape parameter to choose. "
                    + $"Leave out {problem.Wording.AutoEpsilon}, or use a kernel such as Multiquadric."
            );
        }

        double factor = smoothing ? 0 : 1;
        kernel = family?.WithWidth(4 * sites.Spacing) ?? kernel;

        // Where both are chosen they take turns, and the smoothing has the last.
        int rounds = shape && smoothing ? 3 : 1;
        for (int round = 0; round < rounds; round++)
        {
            if (smoothing)
            {
                factor = BestSmoothing(KernelCode.Of(kernel), mustSmooth);
            }

            if (family is not null && (round < rounds - 1 || rounds == 1))
            {
                double ErrorAt(double width) =>
                    Error(KernelCode.Of(family.WithWidth(width)), factor, generalised: false);
                kernel = family.WithWidth(Minimise(sites.Spacing / 2, WidestKernel * sites.Points.Diameter, ErrorAt));
            }

            monitor.Report((round + 1.0) / rounds);
        }

        return (kernel, factor);
    }

    /// <summary>
    /// Returns the root mean square of the errors, each as a share of its column's range. Infinite where they cannot be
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
            if (!Trial(problem).Sample(4).All(i => IsSound(Trial(Around(problem, i, stencilSize)))))
            {
                return double.PositiveInfinity;
            }

            var local = new NeighbourModel(Trial(problem) with { Precision = Precision.Automatic }, stencilSize);
            errors.AddRange(
                Relative(
                    local.LeaveOneOut(problem.Sample(SampledStencils), monitor with { Progress = null }),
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

        double rms = Math.Sqrt(errors.Average(error => error * error));
        return double.IsNaN(rms) ? double.PositiveInfinity : rms;
    }

    private static bool IsSound(FitProblem stencil)
    {
        using var system = Fitters.Dense.Factor(stencil, default);
        return system.Report.ConditionEstimate < HighestCondition / 100;
    }

    /// <summary>
    /// Returns the kernel's variance of a finite difference with this step, of the lowest order that it allows: the
    /// scale of a smoothing.
    /// </summary>
    private double Variance(KernelCode kernel, double step)
    {
        Func<Real128, Real128> phi = kernel.Function<Real128>();
        int order = Math.Max(1, Definiteness.Of(kernel, sites.Points.Diameter).Degree + 1);
        Real128 sum = 0;
        for (int j = -order; j <= order; j++)
        {
            double weight = MathNet.Numerics.SpecialFunctions.Binomial(2 * order, order + j) * (j % 2 == 0 ? 1 : -1);
            sum += phi((Real128)(j * step) * (j * step)) * weight;
        }

        return Math.Max(Tiny, Math.Abs(sum.Uniform));
    }

    private double BestSmoothing(KernelCode kernel, bool mustSmooth)
    {
        double ErrorAt(double factor) => Error(kernel, factor, generalised: true);
        double typical = problem.RowSmoothing().Average();
        double lowest = LeastSmoothing * Variance(kernel, sites.Spacing) / typical;
        double highest = Math.Max(
            MostSmoothing * lowest,
            MostSmoothing * Variance(kernel, sites.Points.Diameter / 4) / typical
        );
        double best = Minimise(lowest, highest, ErrorAt);
        return !mustSmooth && ErrorAt(0) <= ErrorAt(best) ? 0 : best;
    }

    /// <summary>
    /// Returns the parts of the data that judge a global fit, each with the number of its points that count.
    /// </summary>
    private static (FitProblem, int)[] BlocksOf(FitProblem problem)
    {
        if (problem.Rows <= MostAtOnce || problem.Derivatives.Length > 0)
        {
            return [(problem, problem.Rows)];
        }

        KdTree tree = problem.Tree.Value;

        // The nearest points come first, so the counted half lies inside its block.
        int[] NearestFirst(int middle) =>
            [
                .. tree.NewSearch()
                    .Nearest(problem.Points[middle], BlockSize)
                    .ToArray()
                    .Select(place => tree.Order[place]),
            ];
        return [.. problem.Sample(Blocks).Select(middle => (problem.Subset(NearestFirst(middle)), BlockSize / 2))];
    }

    private static FitProblem Around(FitProblem problem, int point, int count)
    {
        KdTree tree = problem.Tree.Value;
        return problem.Subset(tree.Indices(tree.NewSearch().Nearest(problem.Points[point], count)));
    }

    /// <summary>
    /// Finds the least error by a scan in equal ratios, since such curves have several dips, and then a narrowing about
    /// the lowest.
    /// </summary>
    private static double Minimise(double low, double high, Func<double, double> error)
    {
        const int Steps = 16,
            Narrowings = 4;
        (double At, double Error) Trial(double x) => (x, error(x));
        double ratio = Math.Pow(high / low, 1.0 / Steps);
        (double At, double Error) best = Enumerable
            .Range(0, Steps + 1)
            .Select(i => Trial(low * Math.Pow(ratio, i)))
            .MinBy(trial => trial.Error);
        for (int i = 0; i < Narrowings; i++)
        {
            ratio = Math.Sqrt(ratio);
            double[] beside = [best.At / ratio, best.At * ratio];
            best = beside.Where(x => x >= low && x <= high).Select(Trial).Prepend(best).MinBy(trial => trial.Error);
        }

        return best.At;
    }
}
