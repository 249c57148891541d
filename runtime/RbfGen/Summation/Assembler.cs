namespace RbfGen;

/// <summary>
/// This is the one dense assembler: functionals against kernel translates, with an operator on either side.
/// </summary>
internal sealed unsafe class Assembler<T>(
    KernelPairs pairs,
    Block<T> result,
    bool lowerOnly,
    CancellationToken cancellation
) : IVectorised<T, bool>
    where T : unmanaged, ILanes<T>
{
    private const int RowTile = 4096,
        ColumnTile = 32;

    /// <summary>
    /// Fills a column-major matrix. With <paramref name="lowerOnly"/>, most entries above the diagonal are left alone.
    /// </summary>
    public static void Fill(
        KernelPairs pairs,
        Block<T> result,
        bool lowerOnly = false,
        CancellationToken cancellation = default
    ) => Simd.Run(new Assembler<T>(pairs, result, lowerOnly, cancellation));

    /// <summary>Does the same, with an operator in the centre.</summary>
    public static void Fill(
        KernelCode kernel,
        Functionals rows,
        Functionals columns,
        Block<T> result,
        bool lowerOnly = false,
        double[]? scales = null,
        CancellationToken cancellation = default
    ) =>
        FillByParts(new(kernel, rows, columns.Points, scales), columns, result, (pairs, block, isWhole) =>
            Fill(pairs.Checked(T.Bits), block, lowerOnly && isWhole, cancellation)
        );

    /// <summary>
    /// Applies an operator in the centres by adding up plain fills. Each is told whether it is the whole result.
    /// </summary>
    public static void FillByParts(
        KernelPairs pairs,
        Functionals columns,
        Block<T> result,
        Action<KernelPairs, Block<T>, bool> fill
    )
    {
        (KernelPairs Pairs, double[]? Factors)[] parts = [.. pairs.WithCentreOperator(columns)];
        if (parts is [(var only, null)])
        {
            fill(only, result, true);
            return;
        }

        result.Clear();
        using var part = new Dense<T>(result.Rows, result.Columns);
        foreach ((KernelPairs term, double[]? factors) in parts)
        {
            fill(term, part.All, false);
            for (int j = 0; j < result.Columns; j++)
            {
                Blas<T>.Instance.AddMultiple(factors?[j] ?? 1, part.All.At(0, j), result.At(0, j), result.Rows);
            }
        }
    }

    public bool Run<V>()
        where V : unmanaged, ILanes<V>
    {
        PairLoops<V, T> loops = LoopFactory<V, T>.For(pairs.Kernel, pairs.Targets.Op, pairs.Layout);
        double[] origin = Packing<V, T>.Origin(pairs.Centres);
        using Buffer<T> centres = Packing<V, T>.Centres(pairs.Centres, pairs.Scales, origin, pairs.Layout);
        using var records = new Buffer<V>(
            (long)Workers.ChunkCount(Math.Min(RowTile, result.Rows), V.Count) * loops.RecordLength
        );

        // A managed array starts anywhere in a cache line. A first, short band lets the others store whole lines.
        int head =
            result.Rows > 256 && result.ColumnStep % V.Count == 0
                ? (int)(-(nint)result.Start & (sizeof(V) - 1)) / sizeof(T)
                : 0;
        for (int top = 0, next; top < result.Rows; top = next)
        {
            next = top < head ? head : Math.Min(result.Rows, top + RowTile);
            int rows = next - top;
            int columns = lowerOnly ? Math.Min(result.Columns, top + rows) : result.Columns;
            int firstRow = top;
            Packing<V, T>.Targets(
                loops,
                pairs.Targets,
                [.. Enumerable.Range(top, rows)],
                origin,
                records.Pointer,
                Workers.ChunkCount(rows, V.Count)
            );
            Workers.For(
                Workers.ChunkCount(columns, ColumnTile),
                tile =>
                    FillTile(
                        loops,
                        records.Pointer,
                        firstRow,
                        rows,
                        centres.Pointer,
                        tile * ColumnTile,
                        Math.Min(ColumnTile, columns - tile * ColumnTile)
                    ),
                cancellation
            );
        }

        return true;
    }

    [MethodImpl(Jit.Hot)]
    private void FillTile<V>(PairLoops<V, T> loops, V* records, int top, int rows, T* centres, int left, int width)
        where V : unmanaged, ILanes<V>
    {
        int skipped = lowerOnly ? Math.Max(0, left - top) / V.Count : 0;
        int whole = rows / V.Count;
        int rest = rows % V.Count;
        centres += (long)left * loops.Layout.CentreLength;
        V check = loops.Fill(
            records + skipped * loops.RecordLength,
            whole - skipped,
            centres,
            width,
            result.At(top + skipped * V.Count, left),
            result.ColumnStep
        );
        if (rest > 0)
        {
            T* tail = stackalloc T[V.Count * ColumnTile];
            check += loops.Fill(records + whole * loops.RecordLength, 1, centres, width, tail, V.Count);
            new Block<T>(tail, rest, width, 1, V.Count).CopyTo(result[(top + whole * V.Count).., left..]);
        }

        for (int j = 0; j < width && V.Less(check, 1) != Simd.All<V>(); j++)
        {
            int start = top + skipped * V.Count;
            if (Numbers.FirstNotFinite<T>(result.Column(left + j)[start..(top + rows)]) is var bad and >= 0)
            {
                throw pairs.NotFiniteAt(start + bad);
            }
        }
    }
}
