namespace RbfGen;

/// <summary>These are the vectorised building blocks of dense algebra, for the widest vectors of T.</summary>
internal abstract unsafe class Blas<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>The largest triangle that <see cref="SolveSmall"/> takes.</summary>
    public const int SmallTriangle = 16;

    public static Blas<T> Instance { get; } = Simd.Run(new Factory());

    public abstract T Dot(T* x, T* y, int count);

    /// <summary>Returns the largest magnitude of numbers that are not NaN.</summary>
    public abstract double Largest(T* x, int count);

    /// <summary>Computes y += factor x.</summary>
    public abstract void AddMultiple(T factor, T* x, T* y, int count);

    public abstract void Scale(T factor, T* x, int count);

    /// <summary>Computes y = factors x, entry by entry; or y += that.</summary>
    public abstract void Multiply(T* factors, T* x, T* y, int count, bool adds);

    /// <summary>Returns the sum of |x|, and adds each |x| to its entry of <paramref name="totals"/>.</summary>
    public abstract T AddSizes(T* x, T* totals, int count);

    /// <summary>
    /// Computes c += factor a b. With <paramref name="lowerOnly"/>, entries above c's diagonal may be skipped, or may
    /// be spoiled.
    /// </summary>
    public abstract void AddProduct(
        Block<T> c,
        double factor,
        Block<T> a,
        Block<T> b,
        bool lowerOnly = false,
        CancellationToken cancellation = default
    );

    /// <summary>Computes b = a^-1 b for a small triangular a.</summary>
    public abstract void SolveSmall(Block<T> a, bool lower, bool unitDiagonal, Block<T> b);

    /// <summary>Computes b = a^-1 b for a triangular a. Halving puts nearly all the work into products.</summary>
    public void SolveTriangular(Block<T> a, bool lower, bool unitDiagonal, Block<T> b)
    {
        if (a.Rows <= SmallTriangle)
        {
            SolveSmall(a, lower, unitDiagonal, b);
            return;
        }

        int half = Workers.ChunkCount(a.Rows / 2, SmallTriangle) * SmallTriangle;
        (Range first, Range second) = lower ? (..half, half..) : (half.., ..half);
        SolveTriangular(a[first, first], lower, unitDiagonal, b[first, ..]);
        AddProduct(b[second, ..], -1, a[second, first], b[first, ..]);
        SolveTriangular(a[second, second], lower, unitDiagonal, b[second, ..]);
    }

    /// <summary>
    /// Does the same, with the columns of b shared out among the threads in strips that stay in the cache.
    /// </summary>
    public void SolveInStrips(
        Block<T> a,
        bool lower,
        bool unitDiagonal,
        Block<T> b,
        CancellationToken cancellation = default
    )
    {
        const int Strip = 240;
        Workers.For(
            Workers.ChunkCount(b.Columns, Strip),
            i => SolveTriangular(a, lower, unitDiagonal, b[.., (i * Strip)..Math.Min(b.Columns, (i + 1) * Strip)]),
            cancellation
        );
    }

    private sealed class Factory : IVectorised<T, Blas<T>>
    {
        public Blas<T> Run<V>()
            where V : unmanaged, ILanes<V> => new VectorBlas<T, V>();
    }
}
