using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Storage;

namespace RbfGen;

/// <summary>A sparse matrix in compressed rows, with the columns of each row in rising order.</summary>
internal sealed record SparseRows(int ColumnCount, int[] Starts, int[] Columns, double[] Values)
{
    private const int Band = 2048;

    public int RowCount => Starts.Length - 1;

    public static SparseRows FromRows(int columnCount, IReadOnlyList<(int[] Columns, double[] Values)> rows)
    {
        long total = rows.Sum(row => (long)row.Columns.Length);
        RequireEntries(total);
        var matrix = new SparseRows(columnCount, new int[rows.Count + 1], new int[total], new double[total]);
        for (int i = 0; i < rows.Count; i++)
        {
            rows[i].Columns.CopyTo(matrix.Columns, matrix.Starts[i]);
            rows[i].Values.CopyTo(matrix.Values, matrix.Starts[i]);
            matrix.Starts[i + 1] = matrix.Starts[i] + rows[i].Columns.Length;
        }

        return matrix;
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

    public (int[] Columns, double[] Values) Row(int row) => (Columns[Starts[row]..Starts[row + 1]], Values[Starts[row]..Starts[row + 1]]);

    /// <summary>A MathNet matrix on the same arrays.</summary>
    public Matrix<double> ToMatrix()
    {
        Matrix<double> matrix = Matrix<double>.Build.Sparse(RowCount, ColumnCount);
        var storage = (SparseCompressedRowMatrixStorage<double>)matrix.Storage;
        Starts.CopyTo(storage.RowPointers, 0);
        (storage.ColumnIndices, storage.Values) = (Columns, Values);
        return matrix;
    }

    public SparseRows Transposed()
    {
        var transposed = new SparseRows(RowCount, new int[ColumnCount + 1], new int[Columns.Length], new double[Values.Length]);
        Array.ForEach(Columns, column => transposed.Starts[column + 1]++);
        for (int j = 0; j < ColumnCount; j++)
        {
            transposed.Starts[j + 1] += transposed.Starts[j];
        }

        int[] next = [.. transposed.Starts];
        for (int i = 0; i < RowCount; i++)
        {
            for (int k = Starts[i]; k < Starts[i + 1]; k++)
            {
                (transposed.Columns[next[Columns[k]]], transposed.Values[next[Columns[k]]++]) = (i, Values[k]);
            }
        }

        return transposed;
    }

    /// <summary>The product with another sparse matrix, row by row.</summary>
    public SparseRows Times(SparseRows other)
    {
        var rows = new (int[] Columns, double[] Values)[RowCount];
        Workers.For(RowCount, () => new Dictionary<int, double>(), (i, sums) =>
        {
            sums.Clear();
            for (int k = Starts[i]; k < Starts[i + 1]; k++)
            {
                for (int l = other.Starts[Columns[k]]; l < other.Starts[Columns[k] + 1]; l++)
                {
                    System.Runtime.InteropServices.CollectionsMarshal.GetValueRefOrAddDefault(sums, other.Columns[l], out _) += Values[k] * other.Values[l];
                }
            }

            rows[i] = ([.. sums.Keys], [.. sums.Values]);
            Array.Sort(rows[i].Columns, rows[i].Values);
        });
        return FromRows(other.ColumnCount, rows);
    }

    public double[] Times(double[] x)
    {
        var y = new double[RowCount];
        Workers.For(Workers.Pieces(RowCount, Band), band => Multiply(x, y, band * Band, Math.Min(RowCount, (band + 1) * Band)));
        return y;
    }

    [MethodImpl(Jit.Hot)]
    private void Multiply(double[] x, double[] y, int from, int to)
    {
        (int[] columns, double[] values) = (Columns, Values);
        for (int i = from; i < to; i++)
        {
            double sum = 0;
            for (int k = Starts[i], end = Starts[i + 1]; k < end; k++)
            {
                sum += values[k] * x[columns[k]];
            }

            y[i] = sum;
        }
    }
}
