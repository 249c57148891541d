using System.Numerics.Tensors;
using System.Runtime.InteropServices;

namespace RbfGen;

/// <summary>This is arithmetic on arrays of any precision.</summary>
internal static unsafe class Vectors
{
    /// <summary>Computes y += factor x, which it returns.</summary>
    public static T[] Add<T>(this T[] y, double factor, T[] x)
        where T : unmanaged, ILanes<T>
    {
        AddTo<T>(y, factor, x);
        return y;
    }

    /// <summary>Computes y += factor x.</summary>
    public static void AddTo<T>(Span<T> y, double factor, ReadOnlySpan<T> x)
        where T : unmanaged, ILanes<T>
    {
        fixed (
            T* from = x,
                to = y
        )
        {
            Blas<T>.Instance.AddMultiple(factor, from, to, Math.Min(x.Length, y.Length));
        }
    }

    /// <summary>Returns y + factor x, as a new array.</summary>
    public static T[] Plus<T>(this T[] y, double factor, T[] x)
        where T : unmanaged, ILanes<T> => ((T[])y.Clone()).Add(factor, x);

    /// <summary>Computes y += a x.</summary>
    public static void AddTimes<T>(this Block<T> a, ReadOnlySpan<T> x, Span<T> y)
        where T : unmanaged, ILanes<T>
    {
        fixed (
            T* from = x,
                to = y
        )
        {
            Blas<T>.Instance.AddProduct(new(to, a.Rows, 1), 1, a, new(from, a.Columns, 1));
        }
    }

    /// <summary>Returns a copy of some rows.</summary>
    [MethodImpl(Jit.Hot)]
    public static Dense<T> Picked<T>(this Block<T> a, IReadOnlyList<int> rows)
        where T : unmanaged, ILanes<T>
    {
        int[] indices = [.. rows];
        var picked = new Dense<T>(rows.Count, a.Columns);
        for (int j = 0; j < a.Columns; j++)
        {
            for (int i = 0; i < indices.Length; i++)
            {
                picked.All[i, j] = a[indices[i], j];
            }
        }

        return picked;
    }

    /// <summary>Returns the largest magnitude, or NaN if there is one.</summary>
    [MethodImpl(Jit.Hot)]
    public static double Largest<T>(ReadOnlySpan<T> values)
        where T : unmanaged, ILanes<T>
    {
        if (typeof(T) == typeof(Real64) && values.Length > 0)
        {
            return Math.Abs(TensorPrimitives.MaxMagnitude(MemoryMarshal.Cast<T, double>(values)));
        }

        double largest = 0;
        foreach (T value in values)
        {
            largest = Math.Max(largest, Math.Abs(value.Uniform));
        }

        return largest;
    }

    /// <summary>Returns a column of a column-major matrix as plain numbers.</summary>
    public static Span<double> Doubles(this Block<Real64> a, int column) => new(a.At(0, column), a.Rows);

    public static double Largest(ReadOnlySpan<double> values) => Largest(Numbers.AsReal(values));

    public static double Rms(ReadOnlySpan<double> values) =>
        values.IsEmpty ? 0 : TensorPrimitives.Norm(values) / Math.Sqrt(values.Length);

    /// <summary>
    /// Returns the solution for one right-hand side, which is padded with zeros to the solver's size.
    /// </summary>
    public static T[] Solve<T>(this Solver<T> solver, ReadOnlySpan<T> b)
        where T : unmanaged, ILanes<T>
    {
        var x = new T[solver.Size];
        b.CopyTo(x);
        fixed (T* start = x)
        {
            solver.Solve(new Block<T>(start, x.Length, 1));
        }

        return x;
    }
}
