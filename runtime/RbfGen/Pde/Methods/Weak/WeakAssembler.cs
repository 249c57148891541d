namespace RbfGen;

/// <summary>
/// This is the one assembler of weak forms: the sum over points of test times trial, where the test functions carry the
/// weights.
/// </summary>
internal static class WeakAssembler
{
    private const int Band = 512;

    /// <summary>
    /// Returns the product test' trial. Successive rows with the same functions, as those of a cell, make one dense
    /// product.
    /// </summary>
    public static SparseRows Product(SparseRows test, SparseRows trial, CancellationToken cancellation)
    {
        bool HaveSameFunctions(int a, int b) =>
            test.ColumnsOf(a).SequenceEqual(test.ColumnsOf(b)) && trial.ColumnsOf(a).SequenceEqual(trial.ColumnsOf(b));
        List<Range> cells = [];
        for (int row = 1, start = 0; row <= test.RowCount; row++)
        {
            if (row == test.RowCount || !HaveSameFunctions(row, start))
            {
                cells.Add(start..row);
                start = row;
            }
        }

        SparseRows[] locals = [.. cells.Select(cell => Local(test, trial, cell, cancellation))];
        ILookup<int, (int Cell, int Row)> shares = cells
            .SelectMany(
                (cell, c) => test.ColumnsOf(cell.Start.Value).ToArray().Select((function, row) => (function, c, row))
            )
            .ToLookup(share => share.function, share => (share.c, share.row));
        void Gather(int function, RowBuilder row)
        {
            foreach ((int cell, int localRow) in shares[function])
            {
                row.Add(locals[cell], localRow, 1);
            }
        }

        return SparseRows.Build(test.ColumnCount, trial.ColumnCount, Gather, sorts: true, cancellation);
    }

    private static SparseRows Local(SparseRows test, SparseRows trial, Range cell, CancellationToken cancellation)
    {
        int height = test.ColumnsOf(cell.Start.Value).Length;
        int[] columns = trial.ColumnsOf(cell.Start.Value).ToArray();
        using var product = Dense<Real64>.Zero(columns.Length, height);
        for (int top = cell.Start.Value; top < cell.End.Value && height * columns.Length > 0; top += Band)
        {
            int points = Math.Min(Band, cell.End.Value - top);
            using Dense<Real64> v = new(Numbers.AsReal(test.Values.AsSpan(test.Starts[top])), height, points);
            using Dense<Real64> u = new(Numbers.AsReal(trial.Values.AsSpan(trial.Starts[top])), columns.Length, points);
            Blas<Real64>.Instance.AddProduct(product.All, 1, u.All, v.All.Transposed, cancellation: cancellation);
        }

        return SparseRows.Full(product.All.Transposed, columns, trial.ColumnCount);
    }
}
