namespace RbfGen;

/// <summary>This class checks a fit's arguments against one another, before any data is looked at.</summary>
internal static class FitArguments
{
    public static void Validate(
        PointSet points,
        double[] values,
        int columns,
        int? degree,
        double smoothing,
        int? neighbors,
        FitOptions options
    )
    {
        ArgumentNullException.ThrowIfNull(points);
        ArgumentNullException.ThrowIfNull(values);
        options.Centres?.RequireDimension(points.Dimension, "centres", "points");
        Check(
            columns >= 1 && values.Length == (long)points.Count * columns,
            $"There are {values.Length / Math.Max(1, columns)} values for {points.Count} points. "
                + "Give one for each point."
        );
        Check(degree is null or >= -1, $"The degree is {degree}. Give -1 for no polynomial, or 0 and up.");
        Check(options.Tolerance is > 0 and < 1, "Give a tolerance between 0 and 1.");
        Check(neighbors is null or >= 1, $"The number of neighbors is {neighbors}. Give at least 1.");
        Check(
            options.Names.Count == 0 || options.Names.Count == points.Dimension + columns,
            $"There are {options.Names.Count} names. Give one for each coordinate and value column, or none."
        );
        ValidateSmoothing(points.Count, smoothing, options);
        foreach (DerivativeData data in options.Derivatives)
        {
            data.Points.RequireDimension(points.Dimension, "derivative data", "points");
            data.Operator.RequireDimension(points.Dimension);
            Check(
                data.Values.Length == (long)data.Points.Count * columns && Numbers.FirstNotFinite(data.Values) < 0,
                "Give derivative data one finite value for each of its points and each value column."
            );
        }
    }

    private static void ValidateSmoothing(int pointCount, double smoothing, FitOptions options)
    {
        static bool IsValid(double value) => value >= 0 && double.IsFinite(value);
        Check(
            IsValid(smoothing),
            FormattableString.Invariant($"The smoothing is {smoothing}. Give a finite number of at least 0.")
        );
        if (options.PointSmoothing is { } shares)
        {
            Check(
                shares.Length == pointCount && shares.All(IsValid),
                $"Give a finite smoothing of at least 0 for each of the {pointCount} points."
            );
            Check(
                !options.AutoSmoothing || shares.Any(share => share > 0),
                "AutoSmoothing scales the smoothing of the points, and all are 0. Give positive proportions."
            );
        }

        bool isSmoothedOtherwise = options.PointSmoothing is not null || options.AutoSmoothing;
        Check(smoothing == 0 || !isSmoothedOtherwise, "The smoothing is given twice. Leave the single one at 0.");
        Check(
            options.Centres is null || !(smoothing > 0 || isSmoothedOtherwise || options.AutoEpsilon),
            "A least-squares fit smooths by having few centres, and takes no smoothing or automatic choice. "
                + "Leave those out, or the centres."
        );
        Check(
            options.Custom is null || !(options.AutoSmoothing || options.AutoEpsilon),
            "The automatic choices rest on the cross-validation of a dense fit, so a custom fit cannot have "
                + "them. Leave them out."
        );
    }

    private static void Check(bool isValid, string refusal)
    {
        if (!isValid)
        {
            throw new InputException(refusal);
        }
    }
}
