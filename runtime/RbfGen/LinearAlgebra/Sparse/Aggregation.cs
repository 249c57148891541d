namespace RbfGen;

/// <summary>
/// This is the prolongation of smoothed aggregation (Vanek, Mandel and Brezina, 1996). Only strong negative couplings
/// within a field count, since the wide rings of positive weights in a high-order stencil say nothing of smooth errors.
/// </summary>
internal static class Aggregation
{
    private const double Strong = 0.25,
        Damping = 2.0 / 3;
    private const int OnStack = 1024;

    /// <summary>
    /// Smoothing alone solves a row whose strong couplings are below this share of its sum, since its diagonal
    /// dominates.
    /// </summary>
    private const double Dominated = 0.2;

    /// <summary>Returns the prolongation, and the field of each coarse unknown.</summary>
    public static (SparseRows Prolongation, int[] Fields) Of(
        SparseRows matrix,
        int[] fields,
        int smoothings,
        CancellationToken cancellation
    )
    {
        SparseRows strong = SparseRows.Build(
            matrix.RowCount,
            matrix.ColumnCount,
            (i, row) => AddStrong(matrix, fields, i, row),
            cancellation: cancellation
        );
        (int[] groups, int[] coarse) = Group(strong, fields);
        SparseRows prolongation = Smoothed(strong, groups, coarse.Length, cancellation);
        if (smoothings > 1)
        {
            SparseRows step = Smoothed(
                strong,
                [.. Enumerable.Range(0, strong.RowCount)],
                strong.RowCount,
                cancellation
            );
            for (int done = 1; done < smoothings; done++)
            {
                prolongation = step.Times(prolongation);
            }
        }

        return (prolongation, coarse);
    }

    /// <summary>Returns a damped Jacobi step of each group's indicator function.</summary>
    private static SparseRows Smoothed(SparseRows strong, int[] groups, int groupCount, CancellationToken cancellation)
    {
        [MethodImpl(Jit.Hot)]
        void AddRow(int i, RowBuilder row)
        {
            if (groups[i] >= 0)
            {
                row.Add(groups[i], 1 - Damping);
            }

            for (int k = strong.Starts[i]; k < strong.Starts[i + 1]; k++)
            {
                if (groups[strong.Columns[k]] >= 0)
                {
                    row.Add(groups[strong.Columns[k]], Damping * strong.Values[k]);
                }
            }
        }

        return SparseRows.Build(strong.RowCount, groupCount, AddRow, cancellation: cancellation);
    }

    /// <summary>
    /// Adds the weights of a Jacobi step. They add up to less than 1 where the row's sum is positive, as beside a
    /// Dirichlet node.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private static void AddStrong(SparseRows matrix, int[] fields, int i, RowBuilder row)
    {
        ReadOnlySpan<int> columns = matrix.ColumnsOf(i);
        Span<double> values = matrix.ValuesOf(i);
        double strongest = 0;
        double sum = 0;
        double total = 0;
        int field = fields[i];
        int count = 0;
        int diagonal = columns.IndexOf(i);
        double sign = diagonal >= 0 && values[diagonal] < 0 ? 1 : -1;
        Span<double> pulls = columns.Length <= OnStack ? stackalloc double[columns.Length] : new double[columns.Length];
        Span<int> chosen = columns.Length <= OnStack ? stackalloc int[columns.Length] : new int[columns.Length];
        for (int k = 0; k < columns.Length; k++)
        {
            double pull = fields[columns[k]] == field ? sign * values[k] : 0;
            pulls[k] = pull;
            strongest = double.MaxNative(strongest, pull);
            sum -= pull;
        }

        // Which are strong is unpredictable, so they are gathered without a branch.
        for (int k = 0; k < columns.Length && strongest > 0; k++)
        {
            chosen[count] = k;
            count += pulls[k] >= Strong * strongest ? 1 : 0;
        }

        foreach (int k in chosen[..count])
        {
            total += pulls[k];
        }

        if (!(total > Dominated * sum))
        {
            return;
        }

        foreach (int k in chosen[..count])
        {
            row.Add(columns[k], pulls[k] / (total + Math.Max(0, sum)));
        }
    }

    /// <summary>
    /// An unknown whose strong neighbours are all free founds a group of them. The rest join their strongest
    /// neighbour's.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private static (int[] Groups, int[] Fields) Group(SparseRows strong, int[] fields)
    {
        var groups = new int[strong.RowCount];
        Array.Fill(groups, -1);
        List<int> coarse = [];
        for (int i = 0; i < groups.Length; i++)
        {
            bool founds = groups[i] < 0 && !strong.ColumnsOf(i).IsEmpty;
            foreach (int j in strong.ColumnsOf(i))
            {
                founds &= groups[j] < 0;
            }

            if (founds)
            {
                groups[i] = coarse.Count;
                foreach (int j in strong.ColumnsOf(i))
                {
                    groups[j] = coarse.Count;
                }

                coarse.Add(fields[i]);
            }
        }

        int[] founded = [.. groups];
        for (int i = 0; i < groups.Length; i++)
        {
            double best = 0;
            for (int k = strong.Starts[i]; k < strong.Starts[i + 1] && founded[i] < 0; k++)
            {
                if (founded[strong.Columns[k]] >= 0 && strong.Values[k] > best)
                {
                    groups[i] = founded[strong.Columns[k]];
                    best = strong.Values[k];
                }
            }
        }

        return (groups, [.. coarse]);
    }
}
