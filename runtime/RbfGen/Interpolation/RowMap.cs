using System.Globalization;
using static System.FormattableString;

namespace RbfGen;

/// <summary>This says which of the user's rows make each distinct point.</summary>
/// <param name="Targets">For each row its point, or -1 if it was skipped.</param>
/// <param name="Shares">
/// For each row, its weight in its point's value. Negative for a row that must agree with the others.
/// </param>
/// <param name="Count">The number of points.</param>
internal sealed record RowMap(int[] Targets, double[] Shares, int Count)
{
    /// <summary>
    /// Points closer than this share of the diameter are one, and values closer than the other share of the range
    /// agree.
    /// </summary>
    private const double SamePoint = 1e-12,
        SameValue = 1e-9;

    /// <summary>Two values that agree to this share of themselves differ only by rounding.</summary>
    private const double Rounding = 1e-14;

    /// <summary>
    /// Drops rows with a missing value and merges equal points. Smoothed rows merge with weights 1 / smoothing, which
    /// leaves the fit as it was; rows with no smoothing overrule them.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public static (RowMap Map, KdTree Tree, double[] Smoothing) Of(
        PointSet points,
        double[] values,
        double[] smoothing,
        Duplicates duplicates,
        CancellationToken cancellation
    )
    {
        int rows = points.Count;
        var targets = new int[rows];
        for (int i = 0; i < values.Length; i++)
        {
            targets[i % rows] = double.IsNaN(values[i]) ? -1 : targets[i % rows];
        }

        int[] kept = [.. Enumerable.Range(0, rows).Where(row => targets[row] == 0)];
        var tree = new KdTree(kept.Length == rows ? points : points.Subset(kept), cancellation);
        int[] clusters = tree.Clusters(SamePoint * tree.Points.Diameter);
        List<int> firsts = new(kept.Length);
        double[] exact = new double[kept.Length];
        double[] weight = new double[kept.Length];
        double[] shares = new double[rows];
        for (int i = 0; i < kept.Length; i++)
        {
            int row = kept[i];
            int point = clusters[i] == i ? firsts.Count : targets[kept[clusters[i]]];
            targets[row] = point;
            if (clusters[i] == i)
            {
                firsts.Add(i);
            }

            if (smoothing[row] == 0)
            {
                exact[point]++;
            }
            else
            {
                weight[point] += 1 / smoothing[row];
            }
        }

        var merged = new double[firsts.Count];
        foreach (int row in kept)
        {
            int point = targets[row];
            if (exact[point] == 0)
            {
                shares[row] = 1 / smoothing[row] / weight[point];
                merged[point] = smoothing[row] * shares[row];
            }
            else if (smoothing[row] == 0)
            {
                shares[row] = (duplicates == Duplicates.Error ? -1 : 1) / exact[point];
            }
        }

        return (
            new(targets, shares, firsts.Count),
            firsts.Count == kept.Length ? tree : new(tree.Points.Subset(firsts)),
            merged
        );
    }

    /// <summary>
    /// Returns the points' values from the rows', column by column, leaving room for <paramref name="extra"/> more in
    /// each.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public double[] Merge(double[] values, int columns, int extra, Wording wording)
    {
        var merged = new double[(Count + extra) * columns];
        var witnesses = new int[Count];
        for (int column = 0; column < columns; column++)
        {
            ReadOnlySpan<double> given = values.AsSpan(column * Targets.Length, Targets.Length);
            double range = RangeOf(given);

            Array.Fill(witnesses, -1);
            for (int row = 0; row < given.Length; row++)
            {
                if (Targets[row] is not (>= 0 and int point) || Shares[row] == 0)
                {
                    continue;
                }

                // A mean is summed as offsets from the first value, so that equal values give that value exactly.
                int first = witnesses[point] < 0 ? row : witnesses[point];
                witnesses[point] = first;
                merged[column * (Count + extra) + point] +=
                    first == row ? given[row] : Math.Abs(Shares[row]) * (given[row] - given[first]);
                if (
                    Shares[row] < 0
                    && Math.Abs(given[row] - given[first]) > SameValue * range + Rounding * Math.Abs(given[row])
                )
                {
                    throw new InputException(
                        string.Create(
                            CultureInfo.InvariantCulture,
                            $"{wording.Rows(first, row)}: the same point has the values {given[first]} and "
                                + $"{given[row]}. Use {wording.Smoothing}, or {wording.MeanOfDuplicates}."
                        )
                    );
                }
            }
        }

        return merged;
    }

    /// <summary>Returns the range of one column's values in the rows that are kept, which must be finite.</summary>
    [MethodImpl(Jit.Hot)]
    private double RangeOf(ReadOnlySpan<double> values)
    {
        double low = double.PositiveInfinity;
        double high = double.NegativeInfinity;
        for (int row = 0; row < values.Length; row++)
        {
            if (Targets[row] < 0)
            {
                continue;
            }

            if (!double.IsFinite(values[row]))
            {
                throw new InputException(
                    Invariant($"The value of point {row} is {values[row]}. ")
                        + "Give a finite value; in a first fit, NaN skips the point.",
                    nameof(values)
                );
            }

            low = Math.Min(low, values[row]);
            high = Math.Max(high, values[row]);
        }

        return high - low;
    }
}
