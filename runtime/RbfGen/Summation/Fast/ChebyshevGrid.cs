namespace RbfGen;

/// <summary>
/// These are products of Chebyshev polynomials on [-1, 1] in up to three dimensions. The first axis varies fastest.
/// </summary>
/// <param name="Order">The number of polynomials, and of nodes, along an axis.</param>
/// <param name="Dimension">The number of axes.</param>
internal readonly unsafe record struct ChebyshevGrid(int Order, int Dimension)
{
    public int Count => Along(0) * Along(1) * Along(2);

    public int Along(int axis) => axis < Dimension ? Order : 1;

    public double Node(int i) => Math.Sin(Math.PI * (Order - 1 - 2 * i) / (2 * Order));

    public PointSet Nodes(double halfWidth)
    {
        ChebyshevGrid grid = this;
        return PointSet.Create(Count, Dimension, (i, axis) =>
            halfWidth * grid.Node(i / (int)Math.Pow(grid.Order, axis) % grid.Order)
        );
    }

    /// <summary>
    /// Returns the transform along one axis: entry (i, n) is the share of the value at node i in coefficient n.
    /// </summary>
    public Dense<Real64> ToCoefficients()
    {
        var matrix = new Dense<Real64>(Order, Order);
        for (int k = 0; k < Order * Order; k++)
        {
            int i = k % Order;
            int n = k / Order;
            matrix.All[i, n] =
                (n == 0 ? 1.0 : 2.0) / Order * double.CosPi(n * (2 * i + 1) % (4 * Order) / (2.0 * Order));
        }

        return matrix;
    }

    /// <summary>
    /// Returns the matrix whose entry (n, m) is the coefficient of T_m(v) in T_n((v + side) / 2): one axis of a box's
    /// polynomials on its lower or upper half.
    /// </summary>
    public Dense<Real64> Halved(int side)
    {
        var matrix = Dense<Real64>.Zero(Order, Order + 1);
        Block<Real64> h = matrix.All;
        h[0, 0] = 1;
        for (int n = 1; n < Order; n++)
        {
            // T_n = 2 u T_(n-1) - T_(n-2), where 2 u T_m(v) = side T_m + (T_(m+1) + T_|m-1|) / 2.
            for (int m = 0; m < n; m++)
            {
                Real64 c = h[n - 1, m] * (n == 1 ? 0.5 : 1);
                h[n, m] += c * side - (n > 1 ? h[n - 2, m] : 0);
                h[n, m + 1] += c * 0.5;
                h[n, Math.Abs(m - 1)] += c * 0.5;
            }
        }

        return matrix;
    }

    /// <summary>
    /// Adds the tensor that a matrix along each axis makes of another. The scratch holds two of the larger.
    /// </summary>
    public static void AddMapped(Real64* from, ReadOnlySpan<Block<Real64>> maps, Real64* to, Real64* scratch)
    {
        int size = (int)Math.Pow(maps[0].Rows, maps.Length);
        for (int axis = 0; axis < maps.Length; axis++)
        {
            // Each product moves the first axis to the end.
            int rest = size / maps[axis].Rows;
            var result = new Block<Real64>(axis == maps.Length - 1 ? to : scratch, rest, maps[axis].Columns);
            size = rest * result.Columns;
            new Span<Real64>(scratch, axis == maps.Length - 1 ? 0 : size).Clear();
            Blas<Real64>.Instance.AddProduct(
                result,
                1,
                new Block<Real64>(from, maps[axis].Rows, rest).Transposed,
                maps[axis]
            );
            from = scratch;
            scratch += size;
        }
    }

    /// <summary>Gets the vectors of scratch that the two methods below need.</summary>
    public int ScratchLength => 6 * Order + Count;

    /// <summary>Writes the sums of the weights times each polynomial, at u = (x - centre) scale.</summary>
    [MethodImpl(Jit.Hot)]
    public void Moments<V>(
        PointSet points,
        Run run,
        double* weights,
        Vec centre,
        double scale,
        double* moments,
        V* scratch
    )
        where V : unmanaged, ILanes<V>
    {
        V* x = scratch;
        V* y = x + 2 * Order;
        V* z = y + 2 * Order;
        V* sums = z + 2 * Order;
        double* spare = stackalloc double[V.Count];
        int order = Order;
        int height = Along(1);
        int depth = Along(2);
        new Span<V>(sums, Count).Clear();
        for (int first = run.Start; first < run.End; first += 2 * V.Count)
        {
            V wFirst = Padded<V>(weights, first, run.End, 0, spare);
            V wSecond = Padded<V>(weights, first + V.Count, run.End, 0, spare);
            Tabulate(points, first, run.End, centre, scale, scratch);
            V* sum = sums;
            for (int c = 0; c < depth; c++)
            {
                V zFirst = wFirst * z[2 * c];
                V zSecond = wSecond * z[2 * c + 1];
                for (int b = 0; b < height; b++)
                {
                    V yFirst = zFirst * y[2 * b];
                    V ySecond = zSecond * y[2 * b + 1];
                    for (V* t = x, end = x + 2 * order; t < end; t += 2, sum++)
                    {
                        *sum = V.Fma(yFirst, t[0], V.Fma(ySecond, t[1], *sum));
                    }
                }
            }
        }

        for (int i = Count - 1; i >= 0; i--)
        {
            moments[i] = Simd.Total<Real64, V>(sums[i]).Uniform;
        }
    }

    /// <summary>Writes the polynomial with these coefficients at a run of points.</summary>
    [MethodImpl(Jit.Hot)]
    public void Evaluate<V>(
        PointSet points,
        Run run,
        double* coefficients,
        Vec centre,
        double scale,
        double* values,
        V* scratch
    )
        where V : unmanaged, ILanes<V>
    {
        V* x = scratch;
        V* y = x + 2 * Order;
        V* z = y + 2 * Order;
        V* result = stackalloc V[2];
        int order = Order;
        int height = Along(1);
        int depth = Along(2);
        for (int first = run.Start; first < run.End; first += 2 * V.Count)
        {
            Tabulate(points, first, run.End, centre, scale, scratch);
            double* coefficient = coefficients;
            V zFirst = default,
                zSecond = default;
            for (int c = 0; c < depth; c++)
            {
                V yFirst = default,
                    ySecond = default;
                int b = 0;

                // Four rows at a time make enough independent chains.
                for (; b + 4 <= height; b += 4, coefficient += 3 * order)
                {
                    V p0 = default,
                        q0 = default,
                        p1 = default,
                        q1 = default,
                        p2 = default,
                        q2 = default,
                        p3 = default,
                        q3 = default;
                    for (V* t = x, end = x + 2 * order; t < end; t += 2, coefficient++)
                    {
                        V p = t[0];
                        V q = t[1];
                        V c0 = V.Broadcast(coefficient);
                        V c1 = V.Broadcast(coefficient + order);
                        V c2 = V.Broadcast(coefficient + 2 * order);
                        V c3 = V.Broadcast(coefficient + 3 * order);
                        p0 = V.Fma(c0, p, p0);
                        q0 = V.Fma(c0, q, q0);
                        p1 = V.Fma(c1, p, p1);
                        q1 = V.Fma(c1, q, q1);
                        p2 = V.Fma(c2, p, p2);
                        q2 = V.Fma(c2, q, q2);
                        p3 = V.Fma(c3, p, p3);
                        q3 = V.Fma(c3, q, q3);
                    }

                    V* row = y + 2 * b;
                    yFirst = V.Fma(p3, row[6], V.Fma(p2, row[4], V.Fma(p1, row[2], V.Fma(p0, row[0], yFirst))));
                    ySecond = V.Fma(q3, row[7], V.Fma(q2, row[5], V.Fma(q1, row[3], V.Fma(q0, row[1], ySecond))));
                }

                for (; b < height; b++)
                {
                    V xFirst = default,
                        xSecond = default;
                    for (V* t = x, end = x + 2 * order; t < end; t += 2, coefficient++)
                    {
                        V share = V.Broadcast(coefficient);
                        xFirst = V.Fma(share, t[0], xFirst);
                        xSecond = V.Fma(share, t[1], xSecond);
                    }

                    yFirst = V.Fma(xFirst, y[2 * b], yFirst);
                    ySecond = V.Fma(xSecond, y[2 * b + 1], ySecond);
                }

                zFirst = V.Fma(yFirst, z[2 * c], zFirst);
                zSecond = V.Fma(ySecond, z[2 * c + 1], zSecond);
            }

            result[0] = zFirst;
            result[1] = zSecond;
            int count = Math.Min(2 * V.Count, run.End - first);
            new Span<double>(result, count).CopyTo(new(values + first, count));
        }
    }

    /// <summary>T_n along each axis, for two vectors of points. Spare lanes repeat the last point.</summary>
    [MethodImpl(Jit.Hot)]
    private void Tabulate<V>(PointSet points, int first, int end, Vec centre, double scale, V* table)
        where V : unmanaged, ILanes<V>
    {
        double* spare = stackalloc double[V.Count];
        for (int axis = 0; axis < 3; axis++, table += 2 * Order)
        {
            table[0] = 1;
            table[1] = 1;
            if (Along(axis) == 1)
            {
                continue;
            }

            fixed (double* line = &points.Data[axis * points.Stride])
            {
                V u = (Padded<V>(line, first, end, line[end - 1], spare) - centre[axis]) * scale;
                V v = (Padded<V>(line, first + V.Count, end, line[end - 1], spare) - centre[axis]) * scale;
                V uBefore = 1;
                V vBefore = 1;
                V uTwice = u + u;
                V vTwice = v + v;
                for (V* t = table + 2, last = table + 2 * Order; t < last; t += 2)
                {
                    t[0] = u;
                    t[1] = v;

                    // T[n + 1] = 2 u T[n] - T[n - 1]
                    (u, uBefore) = (V.Fma(uTwice, u, -uBefore), u);
                    (v, vBefore) = (V.Fma(vTwice, v, -vBefore), v);
                }
            }
        }
    }

    /// <summary>Returns the values from <paramref name="first"/> on, with a filler for those past the end.</summary>
    [MethodImpl(Jit.Inline)]
    private static V Padded<V>(double* values, int first, int end, double filler, double* spare)
        where V : unmanaged, ILanes<V>
    {
        for (int lane = 0; lane < V.Count && first + V.Count > end; lane++)
        {
            spare[lane] = first + lane < end ? values[first + lane] : filler;
        }

        return V.Load(first + V.Count > end ? spare : values + first);
    }
}
