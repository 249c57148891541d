namespace RbfGen;

/// <summary>These are the building blocks on vectors V of elements T.</summary>
internal sealed unsafe class VectorBlas<T, V> : Blas<T>
    where T : unmanaged, ILanes<T>
    where V : unmanaged, ILanes<V>
{
    [MethodImpl(Jit.Hot)]
    public override T Dot(T* x, T* y, int count)
    {
        V even = 0,
            odd = 0;
        int i = 0;
        for (; i + 2 * V.Count <= count; i += 2 * V.Count)
        {
            even = V.Fma(V.Load(x + i), V.Load(y + i), even);
            odd = V.Fma(V.Load(x + i + V.Count), V.Load(y + i + V.Count), odd);
        }

        T sum = Simd.Total<T, V>(even + odd);
        for (; i < count; i++)
        {
            sum = T.Fma(x[i], y[i], sum);
        }

        return sum;
    }

    [MethodImpl(Jit.Hot)]
    public override void AddMultiple(T factor, T* x, T* y, int count)
    {
        V wide = V.From(factor.First);
        int i = 0;
        for (; i + V.Count <= count; i += V.Count)
        {
            V.Store(y + i, V.Fma(wide, V.Load(x + i), V.Load(y + i)));
        }

        for (; i < count; i++)
        {
            y[i] = T.Fma(factor, x[i], y[i]);
        }
    }

    [MethodImpl(Jit.Hot)]
    public override void Scale(T factor, T* x, int count)
    {
        V wide = V.From(factor.First);
        int i = 0;
        for (; i + V.Count <= count; i += V.Count)
        {
            V.Store(x + i, wide * V.Load(x + i));
        }

        for (; i < count; i++)
        {
            x[i] *= factor;
        }
    }

    [MethodImpl(Jit.Hot)]
    public override void Multiply(T* factors, T* x, T* y, int count, bool adds)
    {
        int i = 0;
        for (; i + V.Count <= count; i += V.Count)
        {
            V.Store(y + i, V.Fma(V.Load(factors + i), V.Load(x + i), adds ? V.Load(y + i) : default));
        }

        for (; i < count; i++)
        {
            y[i] = T.Fma(factors[i], x[i], adds ? y[i] : default);
        }
    }

    [MethodImpl(Jit.Hot)]
    public override T AddSizes(T* x, T* totals, int count)
    {
        V wide = 0;
        int i = 0;
        for (; i + V.Count <= count; i += V.Count)
        {
            V size = V.Abs(V.Load(x + i));
            wide += size;
            V.Store(totals + i, V.Load(totals + i) + size);
        }

        T sum = Simd.Total<T, V>(wide);
        for (; i < count; i++)
        {
            sum += T.Abs(x[i]);
            totals[i] += T.Abs(x[i]);
        }

        return sum;
    }

    public override void AddProduct(
        Block<T> c,
        double factor,
        Block<T> a,
        Block<T> b,
        bool lowerOnly,
        CancellationToken cancellation
    )
    {
        if (c.RowStep != 1)
        {
            (c, a, b) = (c.Transposed, b.Transposed, a.Transposed);
        }

        if (c.Rows == 0 || a.Columns == 0)
        {
            return;
        }

        if (c.Columns > 2 || lowerOnly || b.RowStep != 1)
        {
            Gemm<T, V>.Add(c, factor, a, b, lowerOnly, cancellation);
            return;
        }

        for (int j = 0; j < c.Columns; j++)
        {
            AddMatrixTimesVector(c.At(0, j), factor, a, b.At(0, j));
        }
    }

    /// <summary>Each lane holds one column of b.</summary>
    [MethodImpl(Jit.Hot)]
    public override void SolveSmall(Block<T> a, bool lower, bool unitDiagonal, Block<T> b)
    {
        const int Ways = 3;
        int n = a.Rows,
            width = Ways * V.Count;
        V* x = stackalloc V[Ways * SmallTriangle];
        T* lanes = stackalloc T[width];
        T* inverses = stackalloc T[SmallTriangle];
        new Span<T>(lanes, width).Clear();
        for (int i = 0; i < n; i++)
        {
            inverses[i] = unitDiagonal ? 1 : 1 / a[i, i];
        }

        for (int left = 0; left < b.Columns; left += width)
        {
            int count = Math.Min(width, b.Columns - left);
            bool direct = b.ColumnStep == 1 && count == width;
            for (int step = 0; step < n; step++)
            {
                int i = lower ? step : n - 1 - step;
                T* row = direct ? b.At(i, left) : lanes;
                for (int j = 0; j < count && !direct; j++)
                {
                    lanes[j] = b[i, left + j];
                }

                V x0 = V.Load(row);
                V x1 = V.Load(row + V.Count);
                V x2 = V.Load(row + 2 * V.Count);
                for (int known = 0; known < step; known++)
                {
                    V factor = V.Broadcast(a.At(i, lower ? known : n - 1 - known));
                    x0 = V.Fnma(factor, x[Ways * known], x0);
                    x1 = V.Fnma(factor, x[Ways * known + 1], x1);
                    x2 = V.Fnma(factor, x[Ways * known + 2], x2);
                }

                V inverse = V.Broadcast(inverses + i);
                x[Ways * step] = x0 * inverse;
                x[Ways * step + 1] = x1 * inverse;
                x[Ways * step + 2] = x2 * inverse;
                for (int way = 0; way < Ways; way++)
                {
                    V.Store(row + way * V.Count, x[Ways * step + way]);
                }

                for (int j = 0; j < count && !direct; j++)
                {
                    b[i, left + j] = lanes[j];
                }
            }
        }
    }

    private void AddMatrixTimesVector(T* y, double factor, Block<T> a, T* x)
    {
        const int WorthSharing = 1 << 18;

        // A band that is read down its columns must be tall to stream well.
        const int TallBand = 1024,
            ShortBand = 64;
        int band = a.RowStep == 1 ? TallBand : ShortBand;
        if ((long)a.Rows * a.Columns < WorthSharing || a.Rows <= band)
        {
            AddBand(y, factor, a, x);
            return;
        }

        Workers.For(Workers.ChunkCount(a.Rows, band), i =>
            AddBand(y + i * band, factor, a[(i * band)..Math.Min(a.Rows, (i + 1) * band), ..], x)
        );
    }

    [MethodImpl(Jit.Hot)]
    private void AddBand(T* y, T factor, Block<T> a, T* x)
    {
        if (a.RowStep != 1)
        {
            for (int i = 0; i < a.Rows; i++)
            {
                y[i] = T.Fma(factor, Dot(a.At(i, 0), x, a.Columns), y[i]);
            }

            return;
        }

        int j = 0;
        for (; j + 4 <= a.Columns; j += 4)
        {
            AddFourColumns(y, factor, a.At(0, j), a.ColumnStep, a.Rows, x + j);
        }

        for (; j < a.Columns; j++)
        {
            AddMultiple(factor * x[j], a.At(0, j), y, a.Rows);
        }
    }

    /// <summary>Four streams from memory are faster than one, and y is stored once for them all.</summary>
    [MethodImpl(Jit.Hot)]
    private void AddFourColumns(T* y, T factor, T* a, nint step, int count, T* x)
    {
        V first = V.From((factor * x[0]).First);
        V second = V.From((factor * x[1]).First);
        V third = V.From((factor * x[2]).First);
        V fourth = V.From((factor * x[3]).First);
        int i = 0;
        for (; i + V.Count <= count; i += V.Count)
        {
            V sum = V.Fma(first, V.Load(a + i), V.Load(y + i));
            sum = V.Fma(second, V.Load(a + step + i), sum);
            sum = V.Fma(third, V.Load(a + 2 * step + i), sum);
            V.Store(y + i, V.Fma(fourth, V.Load(a + 3 * step + i), sum));
        }

        for (int j = 0; j < 4 && i < count; j++)
        {
            AddMultiple(factor * x[j], a + j * step + i, y + i, count - i);
        }
    }

    [MethodImpl(Jit.Hot)]
    public override double Largest(T* x, int count)
    {
        V even = 0;
        V odd = 0;
        int i = 0;
        for (; i + 2 * V.Count <= count; i += 2 * V.Count)
        {
            even = Real.Max(even, V.Abs(V.Load(x + i)));
            odd = Real.Max(odd, V.Abs(V.Load(x + i + V.Count)));
        }

        V lanes;
        V.Store(&lanes, Real.Max(even, odd));
        double largest = 0;
        for (int lane = 0; lane < V.Count; lane++)
        {
            largest = double.MaxNative(largest, ((T*)&lanes)[lane].Uniform);
        }

        for (; i < count; i++)
        {
            largest = double.MaxNative(largest, Math.Abs(x[i].Uniform));
        }

        return largest;
    }
}
