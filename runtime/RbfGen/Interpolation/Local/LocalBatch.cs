namespace RbfGen;

/// <summary>
/// This is one thread's local systems: a neighbourhood of the same size in each lane, assembled and factored together.
/// </summary>
internal sealed unsafe class LocalBatch<V> : IDisposable
    where V : unmanaged, ILanes<V>
{
    /// <summary>
    /// A monomial that is this close to the span of those before it, on the scaled neighbourhood, needs pivoting.
    /// </summary>
    private const double LeastIndependence = 1e-7;

    private readonly FitProblem problem;
    private readonly PairLoops<V, Real64> kernel;
    private readonly Buffer<V> memory;
    private readonly (int Parent, int Axis)[] recipes;
    private readonly V* smoothing;

    public LocalBatch(FitProblem problem, int size)
    {
        this.problem = problem;
        Size = size;
        kernel = LoopFactory<V, Real64>.For(problem.Kernel, problem.Sign * Op.Identity, new(problem.Points.Dimension));
        Powers = PolynomialBasis.Exponents(problem.Points.Dimension, problem.Degree);
        System = new(size, Powers.Length);
        Indices = new int[V.Count * size];
        Step = kernel.RecordLength;
        memory = new Buffer<V>(size * (Step + 2) + Step + Powers.Length).Cleared();
        Nodes = memory.Pointer;
        Origin = Nodes + size * Step;
        smoothing = Origin + Step;
        F = smoothing + size;
        G = F + size;
        V sign = problem.Sign;
        for (int i = 0; i < size; i++)
        {
            kernel.Prepare(Nodes + i * Step, [sign]);
        }

        // Each monomial is an earlier one times a coordinate.
        (int Parent, int Axis) Recipe(int[] powers)
        {
            int axis = Array.FindLastIndex(powers, power => power > 0);
            int[] lower = [.. powers];
            lower[axis]--;
            return (Array.FindIndex(Powers, other => other.SequenceEqual(lower)), axis);
        }

        recipes = [.. Powers.Skip(1).Select(Recipe)];
    }

    public int Size { get; }

    public KdTree.Search Search => field ??= problem.Tree.Value.NewSearch();

    public BatchedSaddlePoint<V> System { get; }

    public int[][] Powers { get; }

    /// <summary>Gets the points of each lane's neighbourhood, lane after lane.</summary>
    public int[] Indices { get; }

    /// <summary>Gets the nodes' coordinates, <see cref="Step"/> vectors apart.</summary>
    public V* Nodes { get; }

    public int Step { get; }

    /// <summary>Gets the point that the monomials are taken about. The caller sets it.</summary>
    public V* Origin { get; }

    /// <summary>Gets room for the right-hand sides.</summary>
    public V* F { get; }

    public V* G { get; }

    /// <summary>The monomials are in (x - Origin) Scale.</summary>
    public V Scale { get; private set; }

    /// <summary>Factors every lane, and returns the mask of those that are sound.</summary>
    /// <param name="thinnest">
    /// A neighbourhood whose spread in some direction is below this share of its radius is not.
    /// </param>
    [MethodImpl(Jit.Hot)]
    public uint Factor(double thinnest = 0)
    {
        int dimension = problem.Points.Dimension;
        Gather(dimension);
        V farthest = 0;
        for (int i = 0; i < Size; i++)
        {
            V s = 0;
            for (int axis = 0; axis < dimension; axis++)
            {
                V offset = Nodes[i * Step + axis] - Origin[axis];
                s = V.Fma(offset, offset, s);
            }

            farthest = Real.Max(farthest, s);
            kernel.Pairs(Nodes + i * Step, (Real64*)Nodes, Step * V.Count, V.Count, i + 1, System.Row(i));
            System.Row(i)[i] += smoothing[i];
        }

        V scale = V.IfLess(0, farthest, V.InverseSqrt(farthest), 1);
        Scale = scale;
        new Span<V>(System.Constraint(0), Powers.Length > 0 ? Size : 0).Fill(1);
        for (int k = 1; k < Powers.Length; k++)
        {
            (int parent, int axis) = recipes[k - 1];
            V* column = System.Constraint(k);
            V* lower = System.Constraint(parent);
            V* x = Nodes + axis;
            V origin = Origin[axis];
            for (int i = 0; i < Size; i++, x += Step)
            {
                column[i] = lower[i] * ((*x - origin) * scale);
            }
        }

        uint sound = System.Factor();
        for (int k = 1; k < Powers.Length; k++)
        {
            sound &= V.Less(
                Math.Sqrt(Size) * Math.Max(LeastIndependence, k <= dimension ? thinnest : 0),
                System.Independence(k)
            );
        }

        return sound;
    }

    public void Dispose()
    {
        System.Dispose();
        memory.Dispose();
    }

    [MethodImpl(Jit.Hot)]
    private void Gather(int dimension)
    {
        int size = Size;
        nint step = Step * V.Count;
        nint stride = problem.Points.Stride;
        fixed (
            double* data = problem.Points.Data,
                lambda = problem.Smoothing
        )
        fixed (int* indices = Indices)
        {
            for (int axis = problem.Smoothing.Length == 0 ? 0 : -1; axis < dimension; axis++)
            {
                double* from = axis < 0 ? lambda : data + axis * stride;
                double* to = (double*)(axis < 0 ? smoothing : Nodes + axis);
                for (int i = 0; i < size; i++, to += axis < 0 ? V.Count : step)
                {
                    for (int lane = 0; lane < V.Count; lane++)
                    {
                        to[lane] = from[indices[lane * size + i]];
                    }
                }
            }
        }
    }
}
