namespace RbfGen;

/// <summary>
/// This class cleans a fit's data, fills in the defaults, and chooses the method and any automatic parameters.
/// </summary>
internal static class FitPlanner
{
    /// <summary>The share of the progress that automatic choices take.</summary>
    public const double TuningShare = 0.5;

    /// <summary>A kernel whose shape is to be chosen starts as wide as this share of the data.</summary>
    private const double FirstWidth = 0.1;

    public static FitPlan Plan(
        PointSet points,
        double[] values,
        int columns,
        IKernel kernel,
        int? degree,
        double smoothing,
        int? neighbors,
        FitOptions options
    )
    {
        FitArguments.Validate(points, values, columns, degree, smoothing, neighbors, options);
        return Plan(
            points,
            values,
            columns,
            kernel,
            degree,
            smoothing,
            neighbors,
            options,
            new(options.Progress, options.Cancellation)
        );
    }

    /// <summary>Returns the plan for arguments that have passed <see cref="FitArguments.Validate"/>.</summary>
    public static FitPlan Plan(
        PointSet points,
        double[] values,
        int columns,
        IKernel kernel,
        int? degree,
        double smoothing,
        int? neighbors,
        FitOptions options,
        ProgressMonitor monitor
    )
    {
        PointSet everywhere =
            options.Derivatives.Count == 0
                ? points
                : PointSet.Join([points, .. options.Derivatives.Select(data => data.Points)]);
        Frame frame = options.Anisotropy?.For(everywhere) ?? Frame.Plain;
        double commonSmoothing = options.AutoSmoothing ? 1 : smoothing;
        double[] proportions = options.PointSmoothing ?? [.. Enumerable.Repeat(commonSmoothing, points.Count)];
        (RowMap rows, KdTree tree, double[] mergedSmoothing) = RowMap.Of(
            frame.Apply(points),
            values,
            proportions,
            options.Duplicates,
            options.Cancellation
        );
        double diameter = options.Derivatives.Count == 0 ? tree.Points.Diameter : frame.Apply(everywhere).Diameter;
        if (options.AutoEpsilon && diameter > 0 && KernelShape.Of(kernel) is { } family)
        {
            kernel = family.WithWidth(FirstWidth * diameter);
        }

        DerivativeData[] derivatives =
        [
            .. options
                .Derivatives.Where(data => data.Points.Count > 0)
                .Select(data => InUnitsOfValues(data, everywhere)),
        ];
        double[] allValues = Stacked(rows, values, columns, derivatives, options.Wording);
        FitProblem space = Stencils.Space(tree.Points, kernel, degree ?? 0);
        var definite = Definiteness.Of(space.Kernel, diameter);
        FitProblem problem = space with
        {
            Sign = definite.Sign,
            Degree = degree ?? Math.Max(0, definite.Degree),
            Smoothing = mergedSmoothing,
            DerivativeSmoothing = derivatives.Length == 0 ? 0 : proportions.DefaultIfEmpty(commonSmoothing).Average(),
            Noise = frame.Noise(everywhere),
            Values = allValues,
            Columns = columns,
            Derivatives = [.. derivatives.Select(data => frame.Apply(data.Points, data.Operator).Tabulated())],
            Centres = options.Centres is null ? null : frame.Apply(options.Centres),
            Bounds = options.Bounds,
            Precision = options.Precision,
            Tolerance = options.Tolerance,
            Device = options.Device,
            Wording = options.Wording,
            Tree = new(tree),
        };
        RequireEnough(problem, problem.Rows, problem.Points, "distinct points");

        double reportedSmoothing = options.PointSmoothing is null ? smoothing : 1;
        FitPlan plan = WithFitter(
            new(kernel, problem, frame, rows, Fitters.Dense, 0, reportedSmoothing, [.. options.Names], []),
            neighbors,
            options
        );
        if (options.AutoEpsilon || options.AutoSmoothing)
        {
            // The chosen shape may change the best method, as by making a compact kernel's matrix sparse.
            plan = WithFitter(Tuned(plan, options, monitor.Part(0, TuningShare)), neighbors, options);
        }

        return plan with
        {
            Warnings = [.. DataWarnings.Of(plan, definite, options, neighbors)],
        };
    }

    /// <summary>
    /// Multiplies a derivative of order k by the k-th power of the mean spacing, so that the condition estimate means
    /// something.
    /// </summary>
    private static DerivativeData InUnitsOfValues(DerivativeData data, PointSet everywhere)
    {
        double spacing =
            everywhere.Diameter > 0 ? everywhere.Diameter / Math.Pow(everywhere.Count, 1.0 / everywhere.Dimension) : 1;
        double unit = Math.Pow(spacing, data.Operator.Order);
        return new(data.Points, unit * data.Operator, Array.ConvertAll(data.Values, value => unit * value));
    }

    /// <summary>
    /// For one column after another: the values at the distinct points, and then the derivative data.
    /// </summary>
    private static double[] Stacked(
        RowMap rows,
        double[] values,
        int columns,
        DerivativeData[] derivatives,
        Wording wording
    )
    {
        int derivativeRows = derivatives.Sum(data => data.Points.Count);
        double[] all = rows.Merge(values, columns, derivativeRows, wording);
        int start = rows.Count;
        foreach (DerivativeData data in derivatives)
        {
            int count = data.Points.Count;
            for (int column = 0; column < columns; column++)
            {
                Array.Copy(data.Values, column * count, all, column * (rows.Count + derivativeRows) + start, count);
            }

            start += count;
        }

        return all;
    }

    private static FitPlan WithFitter(FitPlan plan, int? neighbors, FitOptions options)
    {
        FitProblem problem = plan.Problem;
        Fitter fitter = Fitters.Choose(problem, neighbors, options);
        int size = fitter.Neighbourhood(problem, neighbors);

        // A neighbourhood that holds every point is a dense fit.
        if (size == problem.Rows)
        {
            return plan with { Fitter = Fitters.Dense, Size = 0 };
        }

        if (size > 0)
        {
            // A neighbourhood is nearly flat, even where all the points together lie on a sphere.
            RequireEnough(problem, size, problem.Points.Subset([]), "neighbors");
        }

        return plan with
        {
            Fitter = fitter,
            Size = size,
        };
    }

    private static FitPlan Tuned(FitPlan plan, FitOptions options, ProgressMonitor monitor)
    {
        FitProblem problem = plan.Problem;
        RequireEnough(problem, problem.Rows - 2, problem.Points, "distinct points, besides two for cross-validation");
        bool hasRepeats = plan.Rows.Count < plan.Rows.Targets.Count(target => target >= 0);
        (IKernel kernel, double factor) = new Tuner(problem, plan.Size, monitor).Choose(
            plan.Kernel,
            options.AutoEpsilon,
            options.AutoSmoothing,
            mustSmooth: hasRepeats
        );
        return plan with
        {
            Kernel = kernel,
            Problem = problem.SmoothedBy(factor) with { Kernel = KernelCode.Of(kernel) },
            Smoothing = options.AutoSmoothing ? factor : plan.Smoothing,
        };
    }

    /// <summary>Refuses too few points for the polynomial.</summary>
    /// <param name="problem">The problem.</param>
    /// <param name="count">The number of points.</param>
    /// <param name="shape">Points of their kind, since a polynomial has fewer terms on the sphere.</param>
    /// <param name="what">What a message calls them.</param>
    private static void RequireEnough(FitProblem problem, int count, PointSet shape, string what)
    {
        double needed = Math.Max(1, PolynomialBasis.Terms(shape, problem.Degree));
        if (count >= needed)
        {
            return;
        }

        string cure = "Give more points.";
        if (count > 0)
        {
            int highest = Enumerable
                .Range(0, problem.Degree)
                .TakeWhile(degree => PolynomialBasis.Terms(shape, degree) <= count)
                .Last();
            cure = $"Give more, or lower {problem.Wording.Degree}: the highest that would work is {highest}.";
        }

        throw new InputException(
            $"A fit of degree {problem.Degree} in {shape.Dimension} dimension(s) needs at least {needed} "
                + $"{what}, and there are {Math.Max(0, count)}. {cure}"
        );
    }
}
