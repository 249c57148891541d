using System.Runtime.InteropServices;

namespace RbfGen;

/// <summary>These are checks and conversions of arrays of numbers.</summary>
internal static class Numbers
{
    /// <summary>Returns the index of the first NaN or infinity, or -1.</summary>
    [MethodImpl(Jit.Hot)]
    public static int FirstNotFinite<T>(ReadOnlySpan<T> values)
        where T : unmanaged, ILanes<T>
    {
        // A sum is finite only if every term is.
        if (
            typeof(T) == typeof(Real64)
            && values.Length > 64
            && double.IsFinite(System.Numerics.Tensors.TensorPrimitives.Sum(MemoryMarshal.Cast<T, double>(values)))
        )
        {
            return -1;
        }

        for (int i = 0; i < values.Length; i++)
        {
            if (!double.IsFinite(values[i].Uniform))
            {
                return i;
            }
        }

        return -1;
    }

    public static int FirstNotFinite(ReadOnlySpan<double> values) => FirstNotFinite(AsReal(values));

    public static ReadOnlySpan<Real64> AsReal(ReadOnlySpan<double> values) =>
        MemoryMarshal.Cast<double, Real64>(values);

    /// <summary>Returns the same numbers in another precision.</summary>
    [MethodImpl(Jit.Hot)]
    public static TTo[] Convert<TFrom, TTo>(ReadOnlySpan<TFrom> values)
        where TFrom : unmanaged, ILanes<TFrom>
        where TTo : unmanaged, ILanes<TTo>
    {
        var converted = new TTo[values.Length];
        for (int i = 0; i < values.Length; i++)
        {
            converted[i] = TTo.From(values[i].First);
        }

        return converted;
    }

    public static T[] FromDoubles<T>(ReadOnlySpan<double> values)
        where T : unmanaged, ILanes<T> => Convert<Real64, T>(AsReal(values));

    public static double[] ToDoubles<T>(T[] values)
        where T : unmanaged, ILanes<T> => Array.ConvertAll(values, value => value.Uniform);
}
