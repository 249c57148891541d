namespace RbfGen;

/// <summary>These are the tails U_k of a kernel's series between some nodes, each over its own size.</summary>
internal sealed unsafe class TailMatrices<V, T>(int size, int dimension)
    where V : unmanaged, ILanes<V>
    where T : unmanaged, ILanes<T>
{
    /// <summary>
    /// The series is cut this many bits below the precision, and some more for each order of an operator.
    /// </summary>
    private const int GuardBits = 2,
        BitsPerOrder = 4;

    /// <summary>Derivatives up to this order keep their table on the stack.</summary>
    private const int HighestOrderOnStack = 4;

    /// <summary>Each U_k, and then a functional on each of those tails.</summary>
    private PaddedMatrix<V, T> tails = new(size, 0);
    private KernelTails series = null!;
    private int degree;

    /// <summary>Gets the nodes, with a column for each axis. The padding repeats the first.</summary>
    public PaddedMatrix<V, T> Nodes { get; } = new(size, dimension);

    /// <summary>Gets the binary exponent of each tail's size.</summary>
    public int[] Exponents => series.Exponents;

    /// <summary>Gets the size of the terms that were cut, as a share of the last tail.</summary>
    public double Remainder { get; private set; }

    public void Gather(PointSet points, ReadOnlySpan<int> indices)
    {
        for (int axis = 0; axis < dimension; axis++)
        {
            ReadOnlySpan<double> coordinates = points.Coordinates(axis);
            for (int i = 0; i < Nodes.Height; i++)
            {
                Nodes[axis][i] = coordinates[indices[i < size ? i : 0]];
            }
        }
    }

    /// <summary>
    /// Fills the tails up to a degree, for targets within a squared distance. It fails if the kernel has no series
    /// there.
    /// </summary>
    public bool Fill(KernelCode kernel, int lastDegree, double farthest)
    {
        double reach = Math.Max(farthest, SquaredDiameter());
        if (!(reach > 0) || KernelTails.Of(kernel, KernelTails.Interval(reach), lastDegree) is not { } found)
        {
            return false;
        }

        series = found;
        degree = lastDegree;
        int terms = series.Terms(degree, T.Bits + GuardBits);
        Remainder = series.Remainder(degree, terms);
        FillTails(terms);
        return true;
    }

    /// <summary>Adds sign U_k x to y.</summary>
    public void AddProduct(T* y, double sign, int k, T* x) => tails.AddTo(y, sign, x, k * size, size);

    /// <summary>Returns what <see cref="FillFunctional"/> found for a tail. The caller may overwrite it.</summary>
    public T* OfFunctional(int k) => tails[(degree + 1) * size + k];

    [MethodImpl(Jit.Inline)]
    private V Square(int row, int node)
    {
        V s = 0;
        for (int axis = 0; axis < dimension; axis++)
        {
            V offset = V.Load(Nodes[axis] + row) - V.Broadcast(Nodes[axis] + node);
            s = V.Fma(offset, offset, s);
        }

        return s;
    }

    [MethodImpl(Jit.Hot)]
    private double SquaredDiameter()
    {
        V largest = 0;
        for (int node = 0; node < size; node++)
        {
            for (int row = 0; row < node; row += V.Count)
            {
                V s = Square(row, node);
                largest = V.IfLess(largest, s, s, largest);
            }
        }

        double diameter = 0;
        for (int lane = 0; lane < V.Count; lane++)
        {
            diameter = Math.Max(diameter, Simd.Lane(largest, lane));
        }

        return diameter;
    }

    /// <summary>
    /// Writes the pairs (b_n, ratio) of U_n = b_n T_n + ratio U_(n+1), in which each tail has its own scale.
    /// </summary>
    private void Steps(Span<V> steps)
    {
        for (int n = 0; 2 * n < steps.Length; n++)
        {
            steps[2 * n] = V.From(series.Scaled[n]);
            steps[2 * n + 1] =
                2 * n + 2 < steps.Length ? Math.ScaleB(1, series.Exponents[n + 1] - series.Exponents[n]) : 0;
        }
    }

    /// <summary>
    /// Sums the tails of some terms from the top, and stores those up to the last degree a stride apart.
    /// </summary>
    [MethodImpl(Jit.Inline)]
    private void StoreTails(ReadOnlySpan<V> terms, ReadOnlySpan<V> steps, T* first, int stride)
    {
        V tail = 0;
        for (int n = terms.Length - 1; n >= 0; n--)
        {
            tail = V.Fma(steps[2 * n + 1], tail, steps[2 * n] * terms[n]);
            if (n <= degree)
            {
                V.Store(first + n * stride, tail);
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    private void FillTails(int terms)
    {
        if (tails.Columns < (degree + 1) * (size + 1))
        {
            tails = new(size, (degree + 1) * (size + 1));
        }

        Span<V> steps = stackalloc V[2 * terms];
        Span<V> chebyshev = stackalloc V[terms];
        Steps(steps);
        V slope = V.Ratio(2, series.Reach);
        for (int node = 0; node < size; node++)
        {
            for (int row = 0; row < size; row += V.Count)
            {
                ChebyshevDerivatives.Values(V.Fma(Square(row, node), slope, -1), chebyshev);
                StoreTails(chebyshev, steps, tails[node] + row, size * tails.Height);
            }
        }
    }

    /// <summary>Applies a functional to each tail about each node. The rungs of a term are (2 d/ds)^j of it.</summary>
    [MethodImpl(Jit.Hot)]
    public void FillFunctional(FlatFunctional functional)
    {
        int terms = series.Terms(degree, T.Bits + GuardBits + BitsPerOrder * functional.Order);
        int orders = functional.Order + 1;
        Span<V> steps = stackalloc V[2 * terms];
        Span<V> rungs = functional.Order <= HighestOrderOnStack ? stackalloc V[orders * terms] : new V[orders * terms];
        Span<V> applied = stackalloc V[terms];
        Span<V> offsets = stackalloc V[dimension];
        Steps(steps);
        V slope = V.Ratio(2, series.Reach);
        for (int row = 0; row < size; row += V.Count)
        {
            V s = 0;
            for (int axis = 0; axis < dimension; axis++)
            {
                offsets[axis] = functional.Coordinate(axis) - V.Load(Nodes[axis] + row);
                s = V.Fma(offsets[axis], offsets[axis], s);
            }

            ChebyshevDerivatives.At(V.Fma(s, slope, -1), slope + slope, orders, rungs);
            applied.Clear();
            foreach ((PairMonomial monomial, int term, double weight) in functional.Monomials.Shares)
            {
                V factor = Real.HalfPower(s, 2 * monomial.SquarePower) * weight * functional.Coefficients[term];
                foreach (char axis in monomial.Axes)
                {
                    factor *= offsets[axis];
                }

                for (int n = 0; n < terms; n++)
                {
                    applied[n] = V.Fma(factor, rungs[monomial.Rung * terms + n], applied[n]);
                }
            }

            StoreTails(applied, steps, OfFunctional(0) + row, tails.Height);
        }
    }
}
