namespace RbfGen;

/// <summary>
/// This class fits values, and limits at other rows, by an active set. A row whose limit the fit breaks is held at it.
/// One that is held is let go if the fit would keep its limit without it.
/// </summary>
internal static class LimitedFit
{
    /// <summary>
    /// Letting rows go may cycle, so it ends after this many rounds. Rows are then only added, which must end.
    /// </summary>
    private const int MostReleases = 25;

    /// <summary>A limit is broken if it is passed by this share of the values' range.</summary>
    private const double Tolerance = 1e-9;

    /// <param name="points">The points.</param>
    /// <param name="values">Their values, with NaN where they have limits.</param>
    /// <param name="limits">The limits.</param>
    /// <param name="fitOf">Fits some values at those points.</param>
    public static Interpolant Of(
        PointSet points,
        double[] values,
        ValueLimits limits,
        Func<double[], Interpolant> fitOf
    )
    {
        int[] rows = [.. Enumerable.Range(0, values.Length).Where(row => double.IsNaN(values[row]) && limits.Has(row))];
        PointSet places = points.Subset(rows);
        double[] held = [.. values];
        for (int round = 0; ; round++)
        {
            Interpolant fit = fitOf(held);
            double slack = Tolerance * fit.Plan.Problem.Range(0);
            double[] fitted = fit.Evaluate(places);
            bool releases =
                round is > 0 and < MostReleases
                && fit.Report.Method is not (FitMethod.LeastSquares or FitMethod.Multiscale or FitMethod.Custom);
            double[]? leftOut = releases ? LeftOut(fit) : null;
            bool changed = false;
            foreach ((int k, int row) in rows.Index())
            {
                bool isHeld = !double.IsNaN(held[row]);
                if (isHeld && leftOut is null)
                {
                    continue;
                }

                double free = isHeld ? held[row] - leftOut![row] : fitted[k];
                double kept = Math.Clamp(free, limits.LowerOf(row), limits.UpperOf(row));
                double wanted = Math.Abs(kept - free) > (isHeld ? 0 : slack) ? kept : double.NaN;
                changed |= !wanted.Equals(held[row]);
                held[row] = wanted;
            }

            if (!changed)
            {
                return fit;
            }
        }
    }

    /// <summary>
    /// Returns each row's leave-one-out error. Null if the polynomial needs some row, so that none is let go.
    /// </summary>
    private static double[]? LeftOut(Interpolant fit)
    {
        try
        {
            return fit.CrossValidate().AsColumnMajorArray();
        }
        catch (InvalidRequestException)
        {
            return null;
        }
    }
}
