using System.Runtime.Intrinsics;

namespace RbfGen;

/// <summary>This is work that is written once over a vector type V with elements T.</summary>
internal interface IVectorised<T, out TResult>
    where T : unmanaged, ILanes<T>
{
    TResult Run<V>()
        where V : unmanaged, ILanes<V>;
}

/// <summary>This class chooses the widest vectors that the processor has.</summary>
internal static unsafe class Simd
{
    /// <summary>Gets the vector width in bits; 64 on the scalar path.</summary>
    public static int Width
    {
        get
        {
            if (Vector512.IsHardwareAccelerated)
            {
                return 512;
            }

            if (Vector256.IsHardwareAccelerated)
            {
                return 256;
            }

            return Vector128.IsHardwareAccelerated ? 128 : 64;
        }
    }

    public static TResult Run<T, TResult>(IVectorised<T, TResult> work)
        where T : unmanaged, ILanes<T>
    {
        if (Vector512.IsHardwareAccelerated)
        {
            return Run<T, TResult, Lanes512<float>, Lanes512<double>>(work);
        }

        if (Vector256.IsHardwareAccelerated)
        {
            return Run<T, TResult, Lanes256<float>, Lanes256<double>>(work);
        }

        return Vector128.IsHardwareAccelerated
            ? Run<T, TResult, Lanes128<float>, Lanes128<double>>(work)
            : work.Run<T>();
    }

    /// <summary>Returns lane <paramref name="lane"/> of a vector, rounded.</summary>
    public static double Lane<V>(V x, int lane)
        where V : unmanaged, ILanes<V> => V.Bits < Significand.DoubleBits ? ((float*)&x)[lane] : ((double*)&x)[lane];

    /// <summary>Writes one lane of a vector whose lanes are all the same.</summary>
    public static void WriteLane<V>(void* place, V value)
        where V : unmanaged, ILanes<V>
    {
        V stored = default;
        V.Store(&stored, value);
        Unsafe.CopyBlockUnaligned(place, &stored, (uint)(sizeof(V) / V.Count));
    }

    /// <summary>Returns the sum of the lanes.</summary>
    [MethodImpl(Jit.Inline)]
    public static T Total<T, V>(V x)
        where T : unmanaged, ILanes<T>
        where V : unmanaged, ILanes<V>
    {
        V stored;
        V.Store(&stored, x);
        T sum = 0;
        for (int lane = 0; lane < V.Count; lane++)
        {
            sum += ((T*)&stored)[lane];
        }

        return sum;
    }

    /// <summary>Returns the mask of <see cref="ILanes{V}.Less"/> with every lane set.</summary>
    [MethodImpl(Jit.Inline)]
    public static uint All<V>()
        where V : unmanaged, ILanes<V> => (1u << V.Count) - 1;

    private static TResult Run<T, TResult, VSingle, VDouble>(IVectorised<T, TResult> work)
        where T : unmanaged, ILanes<T>
        where VSingle : unmanaged, ILanes<VSingle>
        where VDouble : unmanaged, ILanes<VDouble>
    {
        if (typeof(T) == typeof(Real32))
        {
            return work.Run<VSingle>();
        }

        return typeof(T) == typeof(Real64) ? work.Run<VDouble>() : work.Run<Paired<VDouble>>();
    }
}
