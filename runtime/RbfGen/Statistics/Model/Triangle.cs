using System.Buffers;
using System.Numerics;
using System.Numerics.Tensors;

namespace RbfGen;

/// <summary>
/// This is the lower triangle of a symmetric matrix, column after column in one array, which is borrowed.
/// </summary>
internal sealed class Triangle(int order) : IDisposable
{
    private readonly double[] entries = ArrayPool<double>.Shared.Rent(order * (order + 1) / 2);

    public int Order => order;

    public Span<double> All => entries.AsSpan(0, order * (order + 1) / 2);

    public static Triangle Zero(int order)
    {
        var zero = new Triangle(order);
        zero.All.Clear();
        return zero;
    }

    /// <summary>Returns the lower triangle of a matrix.</summary>
    public static Triangle Of(Block<Real64> matrix)
    {
        var triangle = new Triangle(matrix.Rows);
        for (int j = 0; j < matrix.Rows; j++)
        {
            matrix.Doubles(j)[j..].CopyTo(triangle.Column(j));
        }

        return triangle;
    }

    /// <summary>Returns a column, from the diagonal down.</summary>
    public Span<double> Column(int j) => entries.AsSpan(j * order - j * (j - 1) / 2, order - j);

    /// <summary>Adds factor (a_i - a_j) (b_i - b_j) to each entry.</summary>
    [MethodImpl(Jit.Hot)]
    public void AddOffsets(double factor, ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        for (int j = 0; j < order; j++)
        {
            Span<double> column = Column(j);
            int i = 0;
            for (; i + Vector<double>.Count <= column.Length; i += Vector<double>.Count)
            {
                var first = new Vector<double>(a[(j + i)..]) - Vector.Create(a[j]);
                var second = new Vector<double>(b[(j + i)..]) - Vector.Create(b[j]);
                (new Vector<double>(column[i..]) + factor * first * second).CopyTo(column[i..]);
            }

            for (; i < column.Length; i++)
            {
                column[i] += factor * (a[j + i] - a[j]) * (b[j + i] - b[j]);
            }
        }
    }

    public void Add(double factor, Triangle other) => TensorPrimitives.MultiplyAdd<double>(other.All, factor, All, All);

    public void AddToDiagonal(int count, Func<int, double> value)
    {
        for (int i = 0; i < count; i++)
        {
            Column(i)[0] += value(i);
        }
    }

    /// <summary>Returns the product of a leading block with a vector of its size.</summary>
    public double[] Times(ReadOnlySpan<double> x)
    {
        var y = new double[x.Length];
        for (int j = 0; j < x.Length; j++)
        {
            ReadOnlySpan<double> column = Column(j)[..(x.Length - j)];
            y[j] += SmallDense.Dot(column, x[j..]);
            SmallDense.AddMultiple(x[j], column[1..], y.AsSpan(j + 1));
        }

        return y;
    }

    /// <summary>Returns the trace of the product of a leading block with a symmetric matrix of its size.</summary>
    public double TraceWith(Block<Real64> other)
    {
        double trace = 0;
        for (int j = 0; j < other.Rows; j++)
        {
            ReadOnlySpan<double> theirs = other.Doubles(j)[j..];
            trace += 2 * SmallDense.Dot(Column(j)[..theirs.Length], theirs) - Column(j)[0] * theirs[0];
        }

        return trace;
    }

    /// <summary>Writes a leading block into the lower triangle of a matrix of its size.</summary>
    public void CopyTo(Block<Real64> matrix)
    {
        for (int j = 0; j < matrix.Rows; j++)
        {
            Column(j)[..(matrix.Rows - j)].CopyTo(matrix.Doubles(j)[j..]);
        }
    }

    public void Dispose() => ArrayPool<double>.Shared.Return(entries);
}
