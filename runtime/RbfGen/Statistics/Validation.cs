using static System.FormattableString;

namespace RbfGen;

/// <summary>
/// These are the errors of predicting each row from the rows outside its fold. A row that has no value has NaN.
/// </summary>
public sealed class Validation
{
    /// <summary>A normal variable is within this many deviations 95% of the time.</summary>
    private const double Interval = 1.959963984540054;

    internal Validation(double[] errors, double[] transformedErrors, double[] scores)
    {
        Errors = errors;
        TransformedErrors = transformedErrors;
        Scores = scores;
    }

    /// <summary>Gets each value less its predicted mean.</summary>
    public IReadOnlyList<double> Errors { get; }

    /// <summary>Gets the same of the transformed values.</summary>
    public IReadOnlyList<double> TransformedErrors { get; }

    /// <summary>Gets each of those over its standard error: its z.</summary>
    public IReadOnlyList<double> Scores { get; }

    /// <summary>Gets the root mean square of the errors.</summary>
    public double Rms => RmsOf(Errors);

    /// <summary>Gets that of the transformed values' errors.</summary>
    public double TransformedRms => RmsOf(TransformedErrors);

    /// <summary>Gets the mean of z^2, which is near 1 where the standard errors are right.</summary>
    public double MeanSquaredZ => Math.Pow(RmsOf(Scores), 2);

    /// <summary>Gets the share of the values that lie within their 95% intervals.</summary>
    public double Coverage => Scores.Where(double.IsFinite).Average(z => Math.Abs(z) <= Interval ? 1.0 : 0);

    /// <summary>Returns the figures in one line.</summary>
    public override string ToString() =>
        Invariant(
            $"rms {TransformedRms:G4}, mean squared z {MeanSquaredZ:F3}, 95% intervals cover {100 * Coverage:F1}%"
        );

    private static double RmsOf(IEnumerable<double> values) => Vectors.Rms([.. values.Where(double.IsFinite)]);
}

/// <summary>This class gives each row the number of its fold, for cross-validation.</summary>
public static class Folds
{
    /// <summary>Deals the rows into folds of equal size, in an order that the seed fixes.</summary>
    public static int[] Random(int rows, int folds, int seed = 1)
    {
        Require.AtLeast(rows, 0);
        Require.AtLeast(folds, 2);
        return Array.ConvertAll(Shuffled.Indices(rows, seed), place => place % folds);
    }

    /// <summary>Makes a fold of the rows with each label, such as the name of a drill hole.</summary>
    public static int[] ByLabel<T>(IEnumerable<T> labels)
        where T : notnull
    {
        Dictionary<T, int> numbers = [];
        int Number(T label)
        {
            numbers.TryAdd(label, numbers.Count);
            return numbers[label];
        }

        return [.. labels.Select(Number)];
    }

    /// <summary>Makes a fold of the points in each square or cube of a grid.</summary>
    public static int[] Blocks(PointSet points, double size)
    {
        if (!(size > 0 && double.IsFinite(size)))
        {
            throw new InputException("Give a positive size for a block.", nameof(size));
        }

        string Block(Point p) =>
            string.Join(' ', p.ToArray().Select((x, axis) => (long)((x - points.Lowest(axis)) / size)));
        return ByLabel(points.Select(Block));
    }

    /// <summary>Returns the rows inside and outside each fold.</summary>
    internal static IEnumerable<(int[] Inside, int[] Outside)> Splits(int[] folds)
    {
        int[] distinct = [.. folds.Distinct()];
        if (distinct.Length < 2)
        {
            throw new InputException(
                "All the rows are in one fold, so none is left to predict them from. Use smaller folds."
            );
        }

        int[] Rows(int fold, bool inside) =>
            [.. Enumerable.Range(0, folds.Length).Where(row => folds[row] == fold == inside)];
        return distinct.Select(fold => (Rows(fold, inside: true), Rows(fold, inside: false)));
    }
}
