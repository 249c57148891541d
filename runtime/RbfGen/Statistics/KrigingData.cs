using static System.FormattableString;

namespace RbfGen;

/// <summary>This is a user's data, checked and transformed.</summary>
/// <param name="Observations">The rows that say something. One that gives only limits starts from one of them.</param>
/// <param name="Rows">The user's row of each.</param>
/// <param name="Transform">The transform, with what it took from the data.</param>
/// <param name="Censoring">The observations that give only limits, if any do.</param>
internal sealed record KrigingData(
    Observations Observations,
    int[] Rows,
    ValueTransform Transform,
    Censoring? Censoring
)
{
    /// <summary>Derivative data is fitted in one dense system, of at most this many rows.</summary>
    private const int MostWithDerivatives = 6000;

    public static KrigingData Of(PointSet points, double[] values, KrigingOptions options)
    {
        Validate(points, values, options);
        ValueLimits? limits = options.Limits;
        double[][] drift = Columns(options.Drift, points.Count, "points");
        bool IsKept(int row) =>
            (!double.IsNaN(values[row]) || limits?.Has(row) == true) && drift.All(column => !double.IsNaN(column[row]));
        int[] rows = [.. Enumerable.Range(0, points.Count).Where(IsKept)];
        double[] given = Array.ConvertAll(rows, row => double.IsNaN(values[row]) ? limits!.StandIn(row) : values[row]);
        if (rows.All(row => double.IsNaN(values[row])))
        {
            throw new InputException("No row has a value, with its drift. Give some that do.", nameof(values));
        }

        new ValueBounds(options.Minimum, options.Maximum).Checked().RequireWithin(values);
        ValueTransform transform = options.Transform.For(given);
        double Variance(int row, int i) =>
            double.IsNaN(values[row]) || options.Errors is null
                ? 0
                : Math.Pow(transform.OfError(given[i], ErrorOf(row, options.Errors)), 2);
        DerivativeData[] derivatives = [.. options.Derivatives.Where(data => data.Points.Count > 0)];
        var observations = new Observations(
            points.Subset(rows),
            [
                [.. given.Select(transform.Forward), .. derivatives.SelectMany(data => data.Values)],
            ],
            [.. rows.Select(Variance)],
            Array.ConvertAll(drift, column => Array.ConvertAll(rows, row => column[row]))
        )
        {
            Derivatives = Array.ConvertAll(derivatives, data =>
                new Functionals(data.Points, data.Operator).Tabulated()
            ),
        };
        if (options is { Nugget: 0, Errors: null, Limits: null })
        {
            RequireOneValueEach(points, values, options);
        }

        int[] censored = [.. Enumerable.Range(0, rows.Length).Where(i => double.IsNaN(values[rows[i]]))];
        double[] Scores(Func<int, double> limit) => Array.ConvertAll(censored, i => transform.Forward(limit(rows[i])));
        return new(
            observations,
            rows,
            transform,
            censored.Length == 0 ? null : new(censored, Scores(limits!.LowerOf), Scores(limits.UpperOf))
        );
    }

    /// <summary>Returns the columns of a drift that has a row for each of some points.</summary>
    public static double[][] Columns(double[,]? drift, int count, string what)
    {
        if (drift is not null && (drift.GetLength(0) != count || drift.Cast<double>().Any(double.IsInfinity)))
        {
            throw new InputException(
                $"The drift has {drift.GetLength(0)} rows. Give one for each of the {count} {what}, "
                    + "with finite numbers.",
                nameof(drift)
            );
        }

        return
        [
            .. Enumerable
                .Range(0, drift?.GetLength(1) ?? 0)
                .Select(k => Enumerable.Range(0, count).Select(i => drift![i, k]).ToArray()),
        ];
    }

    private static double ErrorOf(int row, double[] errors) =>
        errors[row] >= 0 && double.IsFinite(errors[row])
            ? errors[row]
            : throw new InputException(
                Invariant(
                    $"The error of point {row} is {errors[row]}. Give a standard error of at least 0 for each value."
                )
            );

    private static void RequireOneValueEach(PointSet points, double[] values, KrigingOptions options) =>
        RowMap
            .Of(points, values, new double[points.Count], Duplicates.Error, options.Cancellation)
            .Map.Merge(values, 1, 0, options.Wording with { Smoothing = "a nugget", MeanOfDuplicates = "their mean" });

    private static void Validate(PointSet points, double[] values, KrigingOptions options)
    {
        ArgumentNullException.ThrowIfNull(points);
        ArgumentNullException.ThrowIfNull(values);
        options.Limits?.Require(points.Count);
        int dimension = points.Dimension;
        int derivativeRows = options.Derivatives.Sum(data => data.Points.Count);
        string? fault = options switch
        {
            _ when values.Length != points.Count || values.Any(double.IsInfinity) =>
                $"Give a finite value, or NaN, for each of the {points.Count} points.",
            { Errors: { } errors } when errors.Length != points.Count =>
                $"Give an error for each of the {points.Count} points.",
            { Covariances.Count: 0 } => "Give at least one covariance.",
            { Nugget: { } nugget } when !(nugget >= 0 && double.IsFinite(nugget)) =>
                "Give a finite nugget of at least 0.",
            { Degree: < 0 } => "Give a degree of at least 0. The mean is always estimated.",
            { Neighbors: < 4 } => "Give at least 4 neighbours.",
            { Names.Count: > 0 } when options.Names.Count != dimension + 1 + (options.Drift?.GetLength(1) ?? 0) =>
                "Give a name for each coordinate, for the value, and for each column of the drift.",
            _ when derivativeRows > 0 && (options.Drift is not null || !options.Transform.IsNone) =>
                "Derivative data cannot go with a drift or a transform, whose own derivatives are not known. "
                    + "Leave one out.",
            _ when derivativeRows > 0 && points.Count + derivativeRows > MostWithDerivatives =>
                $"With derivative data, kriging takes up to {MostWithDerivatives} rows. Use fewer, or an Interpolant.",
            _ => options
                .Derivatives.Select(data => Fault(data, dimension))
                .Concat(options.Covariances.Select(term => Fault(term, dimension)))
                .FirstOrDefault(found => found is not null),
        };
        if (fault is not null)
        {
            throw new InputException(fault);
        }
    }

    private static string? Fault(DerivativeData data, int dimension) =>
        data.Points.Dimension == dimension
        && data.Values.Length == data.Points.Count
        && data.Values.All(double.IsFinite)
            ? null
            : $"Give derivative data a finite value at each of its points, which have {dimension} coordinate(s).";

    private static string? Fault(Covariance term, int dimension)
    {
        static bool IsPositive(double x) => x > 0 && double.IsFinite(x);
        foreach (string name in term.Estimated)
        {
            // This refuses a name that is no parameter.
            term.Kernel.ParameterDerivative(name);
        }

        return term switch
        {
            { Sill: { } sill } when !IsPositive(sill) => "Give a positive sill.",
            { Ranges: { } ranges } when (ranges.Count != 1 && ranges.Count != dimension) || !ranges.All(IsPositive) =>
                $"Give one positive range, or one for each of the {dimension} axes.",
            _ => null,
        };
    }
}
