using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Storage;
using IntVector = System.Numerics.Vector<int>;

namespace RbfGen;

/// <summary>
/// This is a sparse matrix in compressed rows. MathNet and incomplete factorisations need the columns of each row in
/// rising order.
/// </summary>
internal sealed record SparseRows(int ColumnCount, int[] Starts, int[] Columns, double[] Values)
{
    private const int Band = 2048;

    public int RowCount => Starts.Length - 1;

    /// <summary>Returns a dense matrix whose columns stand at some places.</summary>
    [MethodImpl(Jit.Hot)]
    public static SparseRows Full(Block<Real64> matrix, int[] columns, int columnCount)
    {
        RequireEntries((double)matrix.Rows * columns.Length);
        var full = new SparseRows(
            columnCount,
            new int[matrix.Rows + 1],
            new int[matrix.Rows * columns.Length],
            new double[matrix.Rows * columns.Length]
        );
        for (int i = 0, k = 0; i < matrix.Rows; full.Starts[++i] = k)
        {
            for (int j = 0; j < columns.Length; j++, k++)
            {
                full.Columns[k] = columns[j];
                full.Values[k] = matrix[i, j].Uniform;
            }
        }

        return full;
    }

    public static SparseRows FromRows(int columnCount, IReadOnlyList<(int[] Columns, double[] Values)> rows)
    {
        long total = rows.Sum(row => (long)row.Columns.Length);
        RequireEntries(total);
        var matrix = new SparseRows(
            columnCount,
            new int[rows.Count + 1],
            GC.AllocateUninitializedArray<int>((int)total),
            GC.AllocateUninitializedArray<double>((int)total)
        );
        for (int i = 0; i < rows.Count; i++)
        {
            rows[i].Columns.CopyTo(matrix.Columns, matrix.Starts[i]);
            rows[i].Values.CopyTo(matrix.Values, matrix.Starts[i]);
            matrix.Starts[i + 1] = matrix.Starts[i] + rows[i].Columns.Length;
        }

        return matrix;
    }

    /// <summary>Returns the matrix whose rows a function writes, which may be called on any thread.</summary>
    public static SparseRows Build(
        int rowCount,
        int columnCount,
        Action<int, RowBuilder> write,
        bool sorts = false,
        CancellationToken cancellation = default
    )
    {
        var starts = new int[rowCount + 1];
        var bands = new (int[] Columns, double[] Values)[Workers.ChunkCount(rowCount, Band)];
        Workers.For(
            bands.Length,
            () => new RowBuilder(columnCount),
            (band, builder) =>
            {
                for (int i = band * Band; i < Math.Min(rowCount, (band + 1) * Band); i++)
                {
                    write(i, builder);
                    starts[i + 1] = builder.EndRow(sorts);
                }

                bands[band] = builder.Take();
            },
            cancellation
        );
        for (int i = 0; i < rowCount; i++)
        {
            starts[i + 1] += starts[i];
        }

        SparseRows whole = FromRows(columnCount, bands) with { Starts = starts };
        Array.Clear(bands);
        Memory.Reclaim(12.0 * whole.Values.Length);
        return whole;
    }

    /// <summary>Returns the entries of a MathNet matrix.</summary>
    public static SparseRows Of(Matrix<double> matrix)
    {
        var storage =
            matrix.Storage as SparseCompressedRowMatrixStorage<double>
            ?? SparseCompressedRowMatrixStorage<double>.OfMatrix(matrix.Storage);
        SparseRows rows =
            storage.Values.Length == storage.ValueCount
                ? new(matrix.ColumnCount, storage.RowPointers, storage.ColumnIndices, storage.Values)
                : new(
                    matrix.ColumnCount,
                    storage.RowPointers,
                    storage.ColumnIndices[..storage.ValueCount],
                    storage.Values[..storage.ValueCount]
                );
        if (Numbers.FirstNotFinite(rows.Values) is var bad and >= 0)
        {
            throw new InputException(
                $"An entry in column {rows.Columns[bad]} is not finite. Give a finite matrix.",
                nameof(matrix)
            );
        }

        return rows;
    }

    /// <summary>Returns a row for each of these columns, with a 1 there.</summary>
    public static SparseRows Picking(int[] columns, int columnCount) =>
        new(
            columnCount,
            [.. Enumerable.Range(0, columns.Length + 1)],
            columns,
            [.. Enumerable.Repeat(1.0, columns.Length)]
        );

    /// <summary>
    /// Sorts a row with distinct columns. Each is placed by counting the smaller ones, which vectorises and has no
    /// branch to mispredict.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public static void Sort(
        ReadOnlySpan<int> indices,
        ReadOnlySpan<double> weights,
        Span<int> columns,
        Span<double> values
    )
    {
        Span<IntVector> ranks = stackalloc IntVector[Workers.ChunkCount(indices.Length, IntVector.Count)];
        Span<int> entries = MemoryMarshal.Cast<IntVector, int>(ranks);
        indices.CopyTo(entries);
        foreach (ref IntVector slot in ranks)
        {
            IntVector own = slot,
                smaller = default;
            foreach (int other in indices)
            {
                smaller -= System.Numerics.Vector.LessThan(new IntVector(other), own);
            }

            slot = smaller;
        }

        for (int i = 0; i < indices.Length; i++)
        {
            columns[entries[i]] = indices[i];
            values[entries[i]] = weights[i];
        }
    }

    [MethodImpl(Jit.Hot)]
    public static void Sort(Span<int> columns, Span<double> values)
    {
        if (columns.Length > 256)
        {
            columns.Sort(values);
            return;
        }

        Span<int> indices = stackalloc int[columns.Length];
        Span<double> weights = stackalloc double[columns.Length];
        columns.CopyTo(indices);
        values.CopyTo(weights);
        Sort(indices, weights, columns, values);
    }

    public static void RequireEntries(double entries)
    {
        const string Cure = "Use a smaller support or stencil, or fewer points.";
        Memory.Require(24 * entries, FormattableString.Invariant($"A sparse matrix with {entries:g3} entries"), Cure);
        if (entries > Array.MaxLength)
        {
            throw new InsufficientMemoryException($"A sparse matrix holds at most {Array.MaxLength} entries. {Cure}");
        }
    }

    public (int[] Columns, double[] Values) Row(int row) =>
        (Columns[Starts[row]..Starts[row + 1]], Values[Starts[row]..Starts[row + 1]]);

    public ReadOnlySpan<int> ColumnsOf(int row) => Columns.AsSpan(Starts[row], Starts[row + 1] - Starts[row]);

    public Span<double> ValuesOf(int row) => Values.AsSpan(Starts[row], Starts[row + 1] - Starts[row]);

    /// <summary>Asks for a row that will soon be read out of order. Only x86 has a way to.</summary>
    [MethodImpl(Jit.Inline)]
    public unsafe void Prefetch(int row)
    {
        fixed (int* columns = Columns)
        fixed (double* values = Values)
        {
            for (int k = Starts[row]; Sse.IsSupported && k < Starts[row + 1]; k += 8)
            {
                Sse.Prefetch0(columns + k);
                Sse.Prefetch0(values + k);
            }
        }
    }

    /// <summary>Returns the sum of each row's magnitudes.</summary>
    public double[] RowSizes() =>
        [
            .. Enumerable
                .Range(0, RowCount)
                .Select(row =>
                    Starts[row] == Starts[row + 1]
                        ? 0
                        : System.Numerics.Tensors.TensorPrimitives.SumOfMagnitudes<double>(ValuesOf(row))
                ),
        ];

    /// <summary>Returns some of the columns, which are given in rising order.</summary>
    [MethodImpl(Jit.Hot)]
    public Dense<Real64> ToDense(int[] columns)
    {
        var dense = Dense<Real64>.Zero(RowCount, columns.Length);
        for (int i = 0; i < RowCount; i++)
        {
            for (int k = Starts[i]; k < Starts[i + 1]; k++)
            {
                if (Array.BinarySearch(columns, Columns[k]) is var j and >= 0)
                {
                    dense.All[i, j] = Values[k];
                }
            }
        }

        return dense;
    }

    /// <summary>Returns a MathNet matrix on the same arrays.</summary>
    public Matrix<double> ToMatrix()
    {
        Matrix<double> matrix = Matrix<double>.Build.Sparse(RowCount, ColumnCount);
        var storage = (SparseCompressedRowMatrixStorage<double>)matrix.Storage;
        Starts.CopyTo(storage.RowPointers, 0);
        storage.ColumnIndices = Columns;
        storage.Values = Values;
        return matrix;
    }

    [MethodImpl(Jit.Hot)]
    public SparseRows Transposed()
    {
        var transposed = new SparseRows(
            RowCount,
            new int[ColumnCount + 1],
            new int[Columns.Length],
            new double[Values.Length]
        );
        foreach (int column in Columns)
        {
            transposed.Starts[column + 1]++;
        }

        for (int j = 0; j < ColumnCount; j++)
        {
            transposed.Starts[j + 1] += transposed.Starts[j];
        }

        int[] next = [.. transposed.Starts];
        for (int i = 0; i < RowCount; i++)
        {
            for (int k = Starts[i]; k < Starts[i + 1]; k++)
            {
                transposed.Columns[next[Columns[k]]] = i;
                transposed.Values[next[Columns[k]]++] = Values[k];
            }
        }

        return transposed;
    }

    /// <summary>Returns the product with another sparse matrix, row by row.</summary>
    public SparseRows Times(SparseRows other, bool sorts = true) =>
        Build(
            RowCount,
            other.ColumnCount,
            [MethodImpl(Jit.Hot)]
            (i, row) =>
            {
                for (int k = Starts[i]; k < Starts[i + 1]; k++)
                {
                    row.Add(other, Columns[k], Values[k]);
                }
            },
            sorts
        );

    public double[] Times(ReadOnlySpan<double> x)
    {
        double[] y = GC.AllocateUninitializedArray<double>(RowCount);
        Multiply(x, y.AsSpan());
        return y;
    }

    public void Multiply(double[] x, double[] y) => Multiply(x.AsSpan(), y.AsSpan());

    public unsafe void Multiply(ReadOnlySpan<double> x, Span<double> y)
    {
        // A band is worth a thread only if it has enough entries.
        int band = (int)Math.Max(Band, 100_000L * RowCount / Math.Max(1, Columns.Length));
        fixed (
            double* known = x[..ColumnCount],
                product = y[..RowCount]
        )
        {
            nint from = (nint)known;
            nint to = (nint)product;
            Workers.For(Workers.ChunkCount(RowCount, band), i =>
                Multiply((double*)from, (double*)to, i * band, (int)Math.Min(RowCount, (i + 1L) * band))
            );
        }
    }

    /// <summary>Returns the sum of values[k] x[columns[k]], in four independent chains.</summary>
    [MethodImpl(Jit.Inline)]
    private static unsafe double Dot(int* columns, double* values, nint from, nint to, double* x)
    {
        double a = 0,
            b = 0,
            c = 0,
            d = 0;
        for (; from + 4 <= to; from += 4)
        {
            a += values[from] * x[columns[from]];
            b += values[from + 1] * x[columns[from + 1]];
            c += values[from + 2] * x[columns[from + 2]];
            d += values[from + 3] * x[columns[from + 3]];
        }

        for (; from < to; from++)
        {
            a += values[from] * x[columns[from]];
        }

        return a + b + (c + d);
    }

    [MethodImpl(Jit.Hot)]
    private unsafe void Multiply(double* x, double* y, int from, int to)
    {
        int[] starts = Starts;
        fixed (int* columns = Columns)
        fixed (double* values = Values)
        {
            for (int i = from; i < to; i++)
            {
                y[i] = Dot(columns, values, starts[i], starts[i + 1], x);
            }
        }
    }
}
