namespace RbfGen;

/// <summary>Everything that a fit is, before it is solved.</summary>
/// <param name="Kernel">The kernel, with any chosen shape parameter.</param>
/// <param name="Problem">The distinct points.</param>
/// <param name="Frame">The kernel's coordinates.</param>
/// <param name="Rows">The user's rows.</param>
/// <param name="Method">Never Automatic.</param>
/// <param name="Size">The neighbourhood of a local method, or 0.</param>
/// <param name="Smoothing">The single smoothing, or the factor of those for each point.</param>
/// <param name="Names">The names of the coordinates and the values.</param>
/// <param name="Warnings">What was noticed in the data.</param>
internal sealed record FitPlan(IKernel Kernel, FitProblem Problem, Frame Frame, RowMap Rows, FitMethod Method, int Size, double Smoothing, string[] Names, string[] Warnings);

/// <summary>Checks a fit's arguments, cleans its data, fills in the defaults and chooses the method.</summary>
internal static class FitPlanner
{
    /// <summary>Past this a dense fit takes minutes, and Automatic turns to the iterative one.</summary>
    public const int MostForDense = 40_000;

    /// <summary>The share of the progress that automatic choices take.</summary>
    public const double TuningShare = 0.5;

    private const int DefaultNeighbors = 50, MostNeighbors = 2000;

    public static FitPlan Plan(PointSet points, double[] values, int columns, IKernel kernel, int? degree, double smoothing, int? neighbors, FitOptions options)
    {
        Validate(points, values, columns, degree, smoothing, neighbors, options);
        return Plan(points, values, columns, kernel, degree, smoothing, neighbors, options, new(options.Progress, options.Cancellation));
    }

    /// <summary>The plan for arguments that have passed <see cref="Validate"/>.</summary>
    public static FitPlan Plan(PointSet points, double[] values, int columns, IKernel kernel, int? degree, double smoothing, int? neighbors, FitOptions options, Watch watch)
    {
        PointSet everywhere = options.Derivatives.Count == 0 ? points : PointSet.Join([points, .. options.Derivatives.Select(data => data.Points)]);
        Frame frame = options.Anisotropy?.For(everywhere) ?? Frame.Plain;
        double commonSmoothing = options.AutoSmoothing ? 1 : smoothing;
        double[] proportions = options.PointSmoothing ?? [.. Enumerable.Repeat(commonSmoothing, points.Count)];
        (RowMap rows, KdTree tree, double[] merged) = RowMap.Of(frame.Apply(points), values, proportions, options.Duplicates, options.Cancellation);
        double diameter = ReferenceEquals(everywhere, points) ? tree.Points.Diameter : frame.Apply(everywhere).Diameter;

        // Derivative rows are given the units of the values, so that the condition estimate means something.
        double Unit(DerivativeData data) => Math.Pow(everywhere.Diameter > 0 ? everywhere.Diameter / Math.Pow(everywhere.Count, 1.0 / points.Dimension) : 1, data.Operator.Order);
        DerivativeData[] derivatives = [.. options.Derivatives.Where(data => data.Points.Count > 0)];
        int extra = derivatives.Sum(data => data.Points.Count), start = rows.Count;
        double[] all = rows.Merge(values, columns, extra, options.Wording);
        foreach (DerivativeData data in derivatives)
        {
            for (int i = 0; i < data.Values.Length; i++)
            {
                all[i / data.Points.Count * (rows.Count + extra) + start + i % data.Points.Count] = Unit(data) * data.Values[i];
            }

            start += data.Points.Count;
        }

        kernel = options.AutoEpsilon && diameter > 0 && KernelShape.Of(kernel) is { } family ? family.WithWidth(diameter / 10) : kernel;
        FitProblem space = Stencils.Space(tree.Points, kernel, degree ?? 0);
        Definiteness definite = Definiteness.Of(space.Kernel, diameter);
        FitProblem problem = space with
        {
            Sign = definite.Sign,
            Degree = degree ?? Math.Max(0, definite.Degree),
            Smoothing = merged,
            DerivativeSmoothing = extra == 0 ? 0 : proportions.DefaultIfEmpty(commonSmoothing).Average(),
            Noise = frame.Noise(everywhere),
            Values = all,
            Columns = columns,
            Derivatives = [.. derivatives.Select(data => frame.Apply(data.Points, Unit(data) * data.Operator).Tabulated())],
            Centres = options.Centres is null ? null : frame.Apply(options.Centres),
            Bounds = options.Bounds,
            Precision = options.Precision,
            Tolerance = options.Tolerance,
            Wording = options.Wording,
            Tree = new(tree),
        };
        RequireEnough(problem.Rows, problem, "distinct points");
        (FitMethod method, int size) = Choose(problem, neighbors, options);
        if (options.AutoEpsilon || options.AutoSmoothing)
        {
            RequireEnough(problem.Rows - 2, problem, "distinct points, besides two for cross-validation");
            var tuner = new Tuner(problem, size, watch.Part(0, TuningShare));
            (kernel, double factor) = tuner.Choose(kernel, options.AutoEpsilon, options.AutoSmoothing, mustSmooth: rows.Count < rows.Targets.Count(target => target >= 0));
            problem = problem.SmoothedBy(factor) with { Kernel = KernelCode.Of(kernel) };
            smoothing = options.AutoSmoothing ? factor : smoothing;
            (method, size) = Choose(problem, neighbors, options);
        }

        var plan = new FitPlan(kernel, problem, frame, rows, method, size, options.PointSmoothing is null || options.AutoSmoothing ? smoothing : 1, [.. options.Names], []);
        return plan with { Warnings = [.. DataWarnings.Of(plan, definite, options, neighbors)] };
    }

    public static void Validate(PointSet points, double[] values, int columns, int? degree, double smoothing, int? neighbors, FitOptions options)
    {
        ArgumentNullException.ThrowIfNull(points);
        ArgumentNullException.ThrowIfNull(values);
        static bool IsSmoothing(double value) => value >= 0 && double.IsFinite(value);
        options.Centres?.RequireDimension(points.Dimension, "centres", "points");
        foreach (DerivativeData data in options.Derivatives)
        {
            data.Points.RequireDimension(points.Dimension, "derivative data", "points");
            data.Operator.RequireDimension(points.Dimension);
        }

        string? fault = columns < 1 || values.Length != (long)points.Count * columns ? $"There are {values.Length / Math.Max(1, columns)} values for {points.Count} points. Give one for each point."
            : degree < -1 ? $"The degree is {degree}. Give -1 for no polynomial, or 0 and up."
            : !IsSmoothing(smoothing) ? FormattableString.Invariant($"The smoothing is {smoothing}. Give a finite number of at least 0.")
            : options.Tolerance is not (> 0 and < 1) ? "Give a tolerance between 0 and 1."
            : neighbors < 1 ? $"The number of neighbors is {neighbors}. Give at least 1."
            : options.PointSmoothing is { } each && (each.Length != points.Count || !each.All(IsSmoothing)) ? $"Give a finite smoothing of at least 0 for each of the {points.Count} points."
            : smoothing > 0 && (options.PointSmoothing is not null || options.AutoSmoothing) ? "The smoothing is given twice. Leave the single one at 0."
            : options is { AutoSmoothing: true, PointSmoothing: { } shares } && !shares.Any(share => share > 0) ? "AutoSmoothing scales the smoothing of the points, and all are 0. Give positive proportions."
            : options.Derivatives.Any(data => data.Values.Length != (long)data.Points.Count * columns || Numbers.FirstNotFinite(data.Values) >= 0)
                ? "Give derivative data one finite value for each of its points and each value column."
            : options.Names.Count != 0 && options.Names.Count != points.Dimension + columns ? $"There are {options.Names.Count} names. Give one for each coordinate and value column, or none."
            : options.Centres is not null && (smoothing > 0 || options.PointSmoothing is not null || options.AutoSmoothing || options.AutoEpsilon)
                ? "A least-squares fit smooths by having few centres, and takes no smoothing or automatic choice. Leave those out, or the centres."
            : null;
        if (fault is not null)
        {
            throw new InputException(fault);
        }
    }

    private static (FitMethod Method, int Size) Choose(FitProblem problem, int? neighbors, FitOptions options)
    {
        int count = problem.Rows, dimension = problem.Points.Dimension;
        bool plain = problem.Derivatives.Length == 0, extended = options.Precision == Precision.DoubleDouble;
        FitMethod method = options.Method != FitMethod.Automatic ? options.Method
            : problem.Centres is not null ? FitMethod.LeastSquares
            : neighbors is not null ? FitMethod.Neighbors
            : extended ? FitMethod.Dense
            : plain && count > 2000 && double.IsFinite(problem.Kernel.SupportRadius)
                && SparseAssembler.MeanRowLength(problem.Tree.Value, problem.Points, problem.Kernel.SupportRadius) < Math.Min(1000, count / 30.0) ? FitMethod.Sparse
            : count <= MostForDense && Memory.Fits(8.0 * count * count) ? FitMethod.Dense
            : dimension <= 3 ? FitMethod.Iterative
            : !plain ? FitMethod.Dense
            : dimension <= PartitionModel.HighestDimension ? FitMethod.PartitionOfUnity
            : FitMethod.Neighbors;
        bool local = method is FitMethod.Neighbors or FitMethod.PartitionOfUnity;
        int size = !local ? 0 : Math.Min(count, neighbors
            ?? (method == FitMethod.Neighbors ? (int)Math.Max(DefaultNeighbors, 2 * PolynomialBasis.Terms(dimension, problem.Degree)) : PartitionModel.DefaultSize(problem)));
        string? fault = !Enum.IsDefined(method) ? $"There is no method {method}."
            : method == FitMethod.LeastSquares != problem.Centres is { Count: > 0 } ? "Least squares needs at least one centre, and no other method takes centres."
            : neighbors is not null && !local ? $"The method {method} uses all the points. Leave out the neighbors, or the method."
            : !plain && (local || method == FitMethod.Sparse) ? "Derivative data needs a dense, an iterative or a least-squares fit. Leave out the neighbors and the method."
            : method == FitMethod.Multiscale && (!plain || problem.Degree > 0 || problem.Smoothing.Any(each => each > 0))
                ? "A multiscale fit takes no derivative data, smoothing or degree above 0. Leave those out, or the method."
            : extended && method != FitMethod.Dense ? "Only a dense fit can be asked for in double-double. Local fits turn to it by themselves where they need it."
            : method == FitMethod.PartitionOfUnity && dimension > PartitionModel.HighestDimension ? $"A partition of unity works in up to {PartitionModel.HighestDimension} dimensions. Use neighbors instead."
            : method == FitMethod.PartitionOfUnity && size < Math.Min(count, 4 << dimension) ? $"A patch of a partition of unity needs at least {4 << dimension} points in {dimension} dimension(s). Use more neighbors."
            : size > MostNeighbors && size < count ? $"A neighbourhood holds at most {MostNeighbors} points. Use fewer neighbors, or none."
            : null;
        if (fault is not null)
        {
            throw new InputException(fault);
        }

        RequireEnough(local ? size : count, problem, "neighbors");
        return local && size == count ? (FitMethod.Dense, 0) : (method, size);
    }

    private static void RequireEnough(int count, FitProblem problem, string what)
    {
        int dimension = problem.Points.Dimension;
        double needed = Math.Max(1, what == "neighbors" && count < problem.Rows ? PolynomialBasis.Terms(dimension, problem.Degree) : PolynomialBasis.Terms(problem.Points, problem.Degree));
        if (count < needed)
        {
            string cure = count < 1 ? "Give more points."
                : $"Give more, or lower {problem.Wording.Degree}: the highest that would work is {Enumerable.Range(0, problem.Degree).TakeWhile(degree => PolynomialBasis.Terms(count < problem.Rows ? problem.Points.Subset([]) : problem.Points, degree) <= count).Last()}.";
            throw new InputException($"A fit of degree {problem.Degree} in {dimension} dimension(s) needs at least {needed} {what}, and there are {Math.Max(0, count)}. {cure}");
        }
    }
}
