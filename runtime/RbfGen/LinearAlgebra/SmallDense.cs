using System.Numerics;

namespace RbfGen;

/// <summary>
/// This is the algebra of matrices with a few dozen entries a row, stored row by row. At that size a call to the
/// blocked routines costs more than the arithmetic, so these are inlined.
/// </summary>
internal static unsafe class SmallDense
{
    /// <summary>Computes y += factor x.</summary>
    [MethodImpl(Jit.Inline)]
    public static void AddMultiple(double factor, ReadOnlySpan<double> x, Span<double> y)
    {
        fixed (
            double* from = x,
                to = y[..x.Length]
        )
        {
            int i = 0;
            for (; i + Vector<double>.Count <= x.Length; i += Vector<double>.Count)
            {
                Vector.MultiplyAddEstimate(Vector.Load(from + i), new(factor), Vector.Load(to + i)).Store(to + i);
            }

            for (; i < x.Length; i++)
            {
                to[i] += factor * from[i];
            }
        }
    }

    [MethodImpl(Jit.Inline)]
    public static double Dot(ReadOnlySpan<double> x, ReadOnlySpan<double> y)
    {
        fixed (
            double* first = x,
                second = y[..x.Length]
        )
        {
            Vector<double> sums = default;
            int i = 0;
            for (; i + Vector<double>.Count <= x.Length; i += Vector<double>.Count)
            {
                sums = Vector.MultiplyAddEstimate(Vector.Load(first + i), Vector.Load(second + i), sums);
            }

            double sum = Vector.Sum(sums);
            for (; i < x.Length; i++)
            {
                sum += first[i] * second[i];
            }

            return sum;
        }
    }

    /// <summary>Computes matrix += factor x y'.</summary>
    [MethodImpl(Jit.Hot)]
    public static void AddOuter(Span<double> matrix, double factor, ReadOnlySpan<double> x, ReadOnlySpan<double> y)
    {
        for (int i = 0; i < x.Length; i++)
        {
            AddMultiple(factor * x[i], y, matrix[(i * y.Length)..]);
        }
    }

    /// <summary>Computes y += x' matrix, where the matrix has a row for each entry of x.</summary>
    [MethodImpl(Jit.Hot)]
    public static void AddCombination(ReadOnlySpan<double> x, ReadOnlySpan<double> matrix, Span<double> y)
    {
        int width = y.Length;
        fixed (
            double* shares = x,
                rows = matrix[..(x.Length * width)],
                to = y
        )
        {
            int j = 0;
            for (; j + Vector<double>.Count <= width; j += Vector<double>.Count)
            {
                Vector<double> sum = Vector.Load(to + j);
                for (int i = 0; i < x.Length; i++)
                {
                    sum = Vector.MultiplyAddEstimate(Vector.Load(rows + i * width + j), new(shares[i]), sum);
                }

                sum.Store(to + j);
            }

            for (; j < width; j++)
            {
                double sum = to[j];
                for (int i = 0; i < x.Length; i++)
                {
                    sum += shares[i] * rows[i * width + j];
                }

                to[j] = sum;
            }
        }
    }

    /// <summary>
    /// Overwrites the lower triangle of a symmetric matrix with Cholesky's factor, whose diagonal is stored inverted.
    /// A pivot below the least is raised to it.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public static void Factor(Span<double> matrix, int size, double leastPivot)
    {
        for (int i = 0; i < size; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                double sum = matrix[i * size + j];
                for (int k = 0; k < j; k++)
                {
                    sum -= matrix[i * size + k] * matrix[j * size + k];
                }

                matrix[i * size + j] = j < i ? sum * matrix[j * size + j] : 1 / Math.Sqrt(Math.Max(sum, leastPivot));
            }
        }
    }

    /// <summary>
    /// Overwrites a matrix B, with as many rows as the factored one, with the solution of L L' X = B.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public static void Solve(ReadOnlySpan<double> factor, int size, Span<double> right)
    {
        int width = right.Length / size;
        Span<double> shares = stackalloc double[size];
        for (int i = 0; i < size; i++)
        {
            for (int k = 0; k < i; k++)
            {
                shares[k] = -factor[i * size + k];
            }

            Finish(shares[..i], right, right.Slice(i * width, width), factor[i * size + i]);
        }

        for (int i = size - 1; i >= 0; i--)
        {
            for (int k = i + 1; k < size; k++)
            {
                shares[k] = -factor[k * size + i];
            }

            Finish(shares[(i + 1)..], right[((i + 1) * width)..], right.Slice(i * width, width), factor[i * size + i]);
        }
    }

    /// <summary>Returns x' (L L')^-1 x. It overwrites x.</summary>
    [MethodImpl(Jit.Hot)]
    public static double InverseForm(ReadOnlySpan<double> factor, Span<double> x)
    {
        double form = 0;
        for (int i = 0; i < x.Length; i++)
        {
            double sum = x[i];
            for (int k = 0; k < i; k++)
            {
                sum -= factor[i * x.Length + k] * x[k];
            }

            x[i] = sum * factor[i * x.Length + i];
            form += x[i] * x[i];
        }

        return form;
    }

    [MethodImpl(Jit.Inline)]
    private static void Finish(ReadOnlySpan<double> shares, ReadOnlySpan<double> solved, Span<double> row, double scale)
    {
        AddCombination(shares, solved, row);
        foreach (ref double entry in row)
        {
            entry *= scale;
        }
    }
}
