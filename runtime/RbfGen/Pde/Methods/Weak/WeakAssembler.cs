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
        int[][] functions = [.. cells.Select(cell => test.ColumnsOf(cell.Start.Value).ToArray())];
        void AddRow(int cell, int function, RowBuilder row) => row.Add(locals[cell], function, 1);
        return Sum(functions, test.ColumnCount, trial.ColumnCount, AddRow, sorts: true, cancellation);
    }

    /// <summary>
    /// Returns the sum of the cells' matrices. Each row gathers from the cells that its function lives in.
    /// </summary>
    /// <param name="functions">The test functions of each cell.</param>
    /// <param name="tests">The number of test functions.</param>
    /// <param name="trials">The number of trial functions.</param>
    /// <param name="addRow">Adds one row of a cell's matrix, by its place among the cell's functions.</param>
    /// <param name="sorts">Whether the columns of each row must rise.</param>
    /// <param name="cancellation">Ends the work early.</param>
    public static SparseRows Sum(
        int[][] functions,
        int tests,
        int trials,
        Action<int, int, RowBuilder> addRow,
        bool sorts,
        CancellationToken cancellation
    )
    {
        // This matrix has a row for each function. Its columns are the cells, and its values the places there.
        double[] places = [.. Enumerable.Range(0, functions.Max(own => own.Length)).Select(place => (double)place)];
        SparseRows shares = SparseRows
            .FromRows(tests, Array.ConvertAll(functions, own => (own, places[..own.Length])))
            .Transposed();

        [MethodImpl(Jit.Hot)]
        void Gather(int function, RowBuilder row)
        {
            for (int k = shares.Starts[function]; k < shares.Starts[function + 1]; k++)
            {
                addRow(shares.Columns[k], (int)shares.Values[k], row);
            }
        }

        return SparseRows.Build(tests, trials, Gather, sorts, cancellation);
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
