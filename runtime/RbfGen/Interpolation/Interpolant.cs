using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;

namespace RbfGen;

/// <summary>
/// This is a function fitted to scattered data: a sum of kernel translates and a polynomial, with (K + smoothing I) w +
/// P c = values and P' w = 0, where K is the kernel matrix under the sign that makes it definite. It is immutable and
/// thread-safe.
/// </summary>
public sealed partial class Interpolant
{
    private readonly ColumnGroup[] groups;

    internal Interpolant(ColumnGroup[] groups, string[] names)
    {
        this.groups = groups;
        Names = names.AsReadOnly();
        ValueCount = groups.Sum(group => group.Columns.Length);
        Report = ColumnGroup.CombinedReport(groups);
    }

    /// <summary>Gets the report of how it was computed, with any warnings. Read them: they are not printed.</summary>
    public FitReport Report { get; }

    /// <summary>Gets the kernel, with its shape parameter as given or as chosen for the first column.</summary>
    public IKernel Kernel => Plan.Kernel;

    /// <summary>Gets the polynomial's degree, or -1.</summary>
    public int Degree => Plan.Problem.Degree;

    /// <summary>
    /// Gets the smoothing as given or as chosen for the first column. With a smoothing for each point, their common
    /// factor.
    /// </summary>
    public double Smoothing => Plan.Smoothing;

    /// <summary>Gets the number of coordinates.</summary>
    public int Dimension => Plan.Problem.Points.Dimension;

    /// <summary>Gets the number of value columns.</summary>
    public int ValueCount { get; }

    /// <summary>Gets the names of the coordinates and then of the value columns, if any were given.</summary>
    public IReadOnlyList<string> Names { get; }

    /// <summary>
    /// Gets where its kernels sit: the distinct points that were fitted, or the centres of least squares.
    /// </summary>
    public PointSet Centres => Plan.Problem.Centres is { } centres ? Plan.Frame.Undo(centres) : Points;

    /// <summary>Gets the distinct points that were fitted.</summary>
    internal PointSet Points => Plan.Frame.Undo(ColumnGroup.DistinctPoints(groups));

    internal IReadOnlyList<ColumnGroup> Groups => groups;

    /// <summary>Gets the plan of the first column.</summary>
    internal FitPlan Plan => groups[0].Fit.Plan;

    /// <summary>Gets the model of the first column.</summary>
    internal Model Model => groups[0].Fit.Model;

    /// <summary>Fits one column of values. The defaults are those of SciPy's RBFInterpolator.</summary>
    /// <param name="points">Where the values are known, in any dimension.</param>
    /// <param name="values">One for each point. A point whose value is NaN is skipped.</param>
    /// <param name="kernel">The thin-plate spline by default.</param>
    /// <param name="degree">
    /// The polynomial's degree, or -1 for none. By default the lowest that the kernel needs, and at least 0.
    /// </param>
    /// <param name="smoothing">0 passes through the data; a large one tends to the least-squares polynomial.</param>
    /// <param name="neighbors">
    /// Fits only this many nearest points at each target. For a partition of unity, the size of a patch.
    /// </param>
    /// <param name="options">The other choices.</param>
    /// <exception cref="ArgumentException">
    /// The data or the choices allow no fit. The message gives the cause and the cure.
    /// </exception>
    /// <exception cref="SolveException">The iterative method was asked for, and cannot converge.</exception>
    /// <exception cref="InsufficientMemoryException">The method that was asked for cannot fit in memory.</exception>
    public static Interpolant Fit(
        PointSet points,
        double[] values,
        IKernel? kernel = null,
        int? degree = null,
        double smoothing = 0,
        int? neighbors = null,
        FitOptions? options = null
    ) => Fit(points, values, 1, kernel, degree, smoothing, neighbors, options ?? new());

    /// <summary>
    /// Fits several columns of values, with a row for each point. A NaN skips its row in that column alone, and an
    /// automatic smoothing is chosen for each column. Columns with the same rows and smoothing share one factorisation.
    /// </summary>
    public static Interpolant Fit(
        PointSet points,
        Matrix<double> values,
        IKernel? kernel = null,
        int? degree = null,
        double smoothing = 0,
        int? neighbors = null,
        FitOptions? options = null
    ) =>
        Fit(
            points,
            values.ToColumnMajorArray(),
            values.ColumnCount,
            kernel,
            degree,
            smoothing,
            neighbors,
            options ?? new()
        );

    /// <summary>
    /// Returns the fit, or an operator applied to it, at each target. A global fit in double precision takes fast sums
    /// or a device, as <paramref name="sums"/> says.
    /// </summary>
    /// <exception cref="ArgumentException">
    /// The dimension is wrong, or the operator does not exist at a target that is a data point.
    /// </exception>
    /// <exception cref="InvalidOperationException">There are several value columns.</exception>
    public double[] Evaluate(
        PointSet targets,
        Op? op = null,
        SumOptions? sums = null,
        IProgress<double>? progress = null,
        CancellationToken cancellation = default
    )
    {
        RequireOneColumn();
        return EvaluateAll(targets, op, sums, progress, cancellation).AsColumnMajorArray();
    }

    /// <summary>Returns a row for each target, and a column for each value column.</summary>
    public Matrix<double> EvaluateAll(
        PointSet targets,
        Op? op = null,
        SumOptions? sums = null,
        IProgress<double>? progress = null,
        CancellationToken cancellation = default
    )
    {
        Functionals mapped = Mapped(targets, op ?? Op.Identity);
        double[] values = Gather(targets.Count, new(progress, cancellation), (fit, monitor) =>
            fit.Summing(sums, mapped.Op.Order).Evaluate(mapped, monitor)
        );
        Bound(values, targets, op ?? Op.Identity, sums, cancellation);
        return Matrix<double>.Build.Dense(targets.Count, ValueCount, values);
    }

    /// <summary>
    /// Returns the smoothing of one value column, counted from 0. Automatic ones differ from column to column.
    /// </summary>
    public double SmoothingOf(int column) => FitOf(column).Plan.Smoothing;

    /// <summary>
    /// Returns the fit at one point. For a global fit in double precision it allocates nothing and uses no other
    /// thread.
    /// </summary>
    public double At(params ReadOnlySpan<double> coordinates)
    {
        RequireOneColumn();
        if (!(coordinates.Length == Dimension && Numbers.FirstNotFinite(coordinates) < 0))
        {
            throw new InputException($"Give {Dimension} finite coordinate(s), as the data has.", nameof(coordinates));
        }

        Span<double> mapped = Dimension <= 256 ? stackalloc double[Dimension] : new double[Dimension];
        Plan.Frame.Apply(coordinates, mapped);
        return Bounds.Clamp(Model.At(mapped));
    }

    /// <summary>
    /// Returns the fit and its gradient in one pass. The gradient has a row for each target, and a column for each axis
    /// of each value column in turn.
    /// </summary>
    public (Matrix<double> Values, Matrix<double> Gradient) EvaluateWithGradient(
        PointSet targets,
        SumOptions? sums = null,
        IProgress<double>? progress = null,
        CancellationToken cancellation = default
    )
    {
        PointSet mapped = Mapped(targets, Op.Identity).Points;
        int parts = Dimension + 1;
        int count = targets.Count;
        double[] all = Gather(parts * count, new(progress, cancellation), (fit, monitor) =>
            fit.Summing(sums, order: 1).EvaluateWithGradient(mapped, fit.Plan.Problem.Columns, monitor)
        );
        double Slope(int i, int column, int axis)
        {
            if (Bounds.Cuts(all[column * parts * count + i]))
            {
                return 0;
            }

            if (Plan.Frame.Map is { } map)
            {
                return Enumerable
                    .Range(0, Dimension)
                    .Sum(k => map[k, axis] * all[(column * parts + 1 + k) * count + i]);
            }

            return all[(column * parts + 1 + axis) * count + i];
        }

        return (
            Matrix<double>.Build.Dense(count, ValueCount, (i, column) => Bounds.Clamp(all[column * parts * count + i])),
            Matrix<double>.Build.Dense(count, ValueCount * Dimension, (i, j) => Slope(i, j / Dimension, j % Dimension))
        );
    }

    /// <summary>
    /// Returns the power function at each target: the error's bound for a function of norm 1 in the kernel's native
    /// space. It shows where the points are sparse, and knows nothing of the values, so it is not an error bar in their
    /// units. Where columns have different rows or smoothings, it is the largest of theirs.
    /// </summary>
    /// <exception cref="InvalidOperationException">The fit is not a dense or a sparse one.</exception>
    public double[] PowerFunction(
        PointSet targets,
        IProgress<double>? progress = null,
        CancellationToken cancellation = default
    )
    {
        Functionals mapped = Mapped(targets, Op.Identity);
        var monitor = new ProgressMonitor(progress, cancellation);
        var largest = new double[targets.Count];
        for (int i = 0; i < groups.Length; i++)
        {
            TensorPrimitives.Max(
                largest,
                groups[i].Fit.PowerFunction(mapped, monitor.Share(i, groups.Length)),
                largest
            );
        }

        return largest;
    }

    /// <summary>
    /// Returns, for each of the rows that were given and each value column, the value less what the fit without that
    /// point predicts; NaN for a skipped row. It is exact for dense and neighbour fits, and from each point's
    /// neighbourhood for the others.
    /// </summary>
    public Matrix<double> CrossValidate(IProgress<double>? progress = null, CancellationToken cancellation = default)
    {
        int rows = Plan.Rows.Targets.Length;
        double[] errors = Gather(rows, new(progress, cancellation), (fit, monitor) => fit.CrossValidate(monitor));
        return Matrix<double>.Build.Dense(rows, ValueCount, errors);
    }

    /// <summary>
    /// Returns the same fit of new values at the same rows. A global fit reuses its factors, so this costs one
    /// back-substitution and one check, or the iterations alone. Derivative data keeps its values.
    /// </summary>
    public Interpolant Refit(double[] values, CancellationToken cancellation = default) =>
        Refit(values, 1, cancellation).Within(Bounds);

    /// <summary>Returns the same fit of new columns of values.</summary>
    public Interpolant Refit(Matrix<double> values, CancellationToken cancellation = default) =>
        Refit(values.ToColumnMajorArray(), values.ColumnCount, cancellation).Within(Bounds);

    /// <summary>Returns the dense fit of points that are known to be distinct.</summary>
    internal static Interpolant Of(
        IKernel kernel,
        FitProblem problem,
        Frame frame,
        string[] names,
        CancellationToken cancellation = default
    )
    {
        var rows = new RowMap(
            [.. Enumerable.Range(0, problem.Rows)],
            [.. Enumerable.Repeat(1.0, problem.Rows)],
            problem.Rows
        );
        var plan = new FitPlan(kernel, problem, frame, rows, Fitters.Dense, 0, problem.Smoothing[0], names, []);
        return Of(SharedFit.Solve(plan, keepFactors: false, new(null, cancellation)));
    }

    internal Interpolant Warned(string[] warnings) =>
        new([.. groups.Select(group => group with { Fit = group.Fit.Warned(warnings) })], [.. Names]);

    internal SharedFit FitOf(int column) =>
        Array.Find(groups, group => group.Columns.Contains(column))?.Fit
        ?? throw new InputOutOfRangeException(nameof(column), column, $"Give a column from 0 to {ValueCount - 1}.");

    private static Interpolant Of(SharedFit fit) =>
        new([new([.. Enumerable.Range(0, fit.Plan.Problem.Columns)], fit)], fit.Plan.Names);

    private static Interpolant Fit(
        PointSet points,
        double[] values,
        int columns,
        IKernel? kernel,
        int? degree,
        double smoothing,
        int? neighbors,
        FitOptions options
    )
    {
        FitArguments.Validate(points, values, columns, degree, smoothing, neighbors, options);
        kernel ??= new ThinPlate();
        if (options.Limits is not null)
        {
            return FitWithLimits(points, values, kernel, degree, smoothing, neighbors, options);
        }

        int[][] sets = ColumnGroup.Partition(values, columns, eachAlone: options.AutoSmoothing);
        var monitor = new ProgressMonitor(options.Progress, options.Cancellation);
        if (sets.Length == 1)
        {
            return Of(
                SharedFit.Fit(
                    FitPlanner.Plan(points, values, columns, kernel, degree, smoothing, neighbors, options, monitor),
                    options,
                    monitor
                )
            );
        }

        var groups = new ColumnGroup[sets.Length];
        for (int i = 0; i < sets.Length; i++)
        {
            FitOptions own = ColumnGroup.OptionsFor(sets[i], options, points.Dimension);
            double[] ownValues = ColumnGroup.Take(sets[i], values, points.Count);
            ProgressMonitor share = monitor.Share(i, sets.Length);
            try
            {
                FitPlan plan = FitPlanner.Plan(
                    points,
                    ownValues,
                    sets[i].Length,
                    kernel,
                    degree,
                    smoothing,
                    neighbors,
                    own,
                    share
                );
                groups[i] = new(sets[i], SharedFit.Fit(plan, own, share));
            }
            catch (InputException refusal)
            {
                throw new InputException(
                    $"{refusal.Message} This is in {ColumnGroup.Describe(sets[i], own.Names)}.",
                    refusal
                );
            }
        }

        return new(groups, [.. options.Names]);
    }

    private Interpolant Refit(double[] values, int columns, CancellationToken cancellation)
    {
        int rows = Plan.Rows.Targets.Length;
        bool hasDerivatives = Plan.Problem.Derivatives.Length > 0;
        if (columns < 1 || values.Length != (long)rows * columns || (hasDerivatives && columns != ValueCount))
        {
            throw new InputException(
                $"Give a value for each of the {rows} rows of the first "
                    + $"fit{(hasDerivatives ? ", in as many columns" : "")}.",
                nameof(values)
            );
        }

        if (groups.Length == 1 || columns != ValueCount)
        {
            return Of(groups[0].Fit.Refit(values, columns, cancellation));
        }

        ColumnGroup Refitted(ColumnGroup group) =>
            group with
            {
                Fit = group.Fit.Refit(
                    ColumnGroup.Take(group.Columns, values, rows),
                    group.Columns.Length,
                    cancellation
                ),
            };
        return new(Array.ConvertAll(groups, Refitted), [.. Names]);
    }

    /// <summary>
    /// Puts what each group computes, <paramref name="length"/> numbers for each of its columns, in the order of the
    /// columns.
    /// </summary>
    private double[] Gather(int length, ProgressMonitor monitor, Func<SharedFit, ProgressMonitor, double[]> compute)
    {
        if (groups.Length == 1)
        {
            return compute(groups[0].Fit, monitor);
        }

        var all = new double[length * ValueCount];
        for (int i = 0; i < groups.Length; i++)
        {
            double[] own = compute(groups[i].Fit, monitor.Share(i, groups.Length));
            foreach ((int place, int column) in groups[i].Columns.Index())
            {
                Array.Copy(own, place * length, all, column * length, length);
            }
        }

        return all;
    }

    private Functionals Mapped(PointSet targets, Op op)
    {
        ArgumentNullException.ThrowIfNull(targets);
        targets.RequireDimension(Dimension, nameof(targets), "data points");
        op.RequireDimension(Dimension);
        return Plan.Frame.Apply(targets, op);
    }

    private void RequireOneColumn()
    {
        if (ValueCount != 1)
        {
            throw new InvalidRequestException($"The fit has {ValueCount} value columns. Use EvaluateAll.");
        }
    }
}
