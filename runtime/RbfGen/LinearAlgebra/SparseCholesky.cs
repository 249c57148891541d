namespace RbfGen;

/// <summary>
/// The multifrontal Cholesky factorisation of a sparse matrix whose unknowns sit at points. They are ordered by nested
/// dissection along the coordinates, and each separator is eliminated by the dense factorisation.
/// </summary>
internal sealed unsafe class SparseCholesky : ISolver<Real64>, IDisposable
{
    private const int LeafSize = 96;
    private static readonly Blas<Real64> Blas = Blas<Real64>.Instance;
    private readonly SparseRows matrix;
    private readonly List<Front> fronts = [];

    private SparseCholesky(SparseRows matrix, PointSet points)
    {
        this.matrix = matrix;
        int[] marks = new int[Size], steps = new int[Size];
        Dissect(points, [.. Enumerable.Range(0, Size)], marks);
        int step = 0;
        foreach (int unknown in fronts.SelectMany(front => front.Own))
        {
            steps[unknown] = step++;
        }

        // A front's border is every later unknown that it, or a front below it, touches.
        step = 0;
        foreach (Front front in fronts)
        {
            step += front.Own.Length;
            IEnumerable<int> touched = front.Own.SelectMany(Neighbours).Concat(front.Children.SelectMany(child => child.Border));
            front.Border = [.. touched.Where(unknown => steps[unknown] >= step).Distinct().OrderBy(unknown => steps[unknown])];
        }

        Memory.Require(
            8 * (fronts.Sum(front => (double)front.Size * front.Own.Length) + 2 * fronts.Max(front => (double)front.Size * front.Size)),
            "The sparse factorisation",
            "Use a smaller support, or a partition of unity.");
    }

    public string Name => "sparse Cholesky";

    public int Size => matrix.RowCount;

    public double Norm => Enumerable.Range(0, Size).Max(row => matrix.Row(row).Values.Sum(Math.Abs));

    /// <summary>Null if the matrix, which must hold both triangles, is not positive definite.</summary>
    public static SparseCholesky? Of(SparseRows matrix, PointSet points, Watch watch = default)
    {
        var cholesky = new SparseCholesky(matrix, points);
        var places = new int[matrix.RowCount];
        Array.Fill(places, -1);
        double total = cholesky.fronts.Sum(front => front.Work), done = 0;
        foreach (Front front in cholesky.fronts)
        {
            if (!cholesky.Eliminate(front, places, watch.Cancellation))
            {
                cholesky.Dispose();
                return null;
            }

            watch.Report((done += front.Work) / total);
        }

        return cholesky;
    }

    public void Solve(Block<Real64> b, bool transposed = false)
    {
        using var work = new Dense<Real64>(fronts.Max(front => front.Size), b.Columns);
        foreach ((Front front, bool forward) in fronts.Select(front => (front, true)).Concat(Enumerable.Reverse(fronts).Select(front => (front, false))))
        {
            int own = front.Own.Length;
            Block<Real64> factor = front.Factor!.All, head = work.All[..own, ..], tail = work.All[own..front.Size, ..];
            Exchange(front, b, work.All, gather: true);
            if (forward)
            {
                Blas.SolveTriangular(factor[..own, ..], lower: true, unitDiagonal: false, head);
                Blas.AddProduct(tail, -1, factor[own.., ..], head);
            }
            else
            {
                Blas.AddProduct(head, -1, factor[own.., ..].Transposed, tail);
                Blas.SolveTriangular(factor[..own, ..].Transposed, lower: false, unitDiagonal: false, head);
            }

            Exchange(front, b, work.All, gather: false);
        }

        GC.KeepAlive(this);
    }

    public void Dispose() => fronts.ForEach(front =>
    {
        front.Factor?.Dispose();
        front.Update?.Dispose();
    });

    private IEnumerable<int> Neighbours(int unknown) => new ArraySegment<int>(matrix.Columns, matrix.Starts[unknown], matrix.Starts[unknown + 1] - matrix.Starts[unknown]);

    /// <summary>The separator is the part of the lower half that touches the upper half.</summary>
    private Front Dissect(PointSet points, int[] unknowns, int[] marks)
    {
        Front front = new(unknowns, []);
        if (unknowns.Length > LeafSize)
        {
            PointSet part = points.Subset(unknowns);
            Array.Sort(part.Coordinates(Enumerable.Range(0, part.Dimension).MaxBy(part.Extent)).ToArray(), unknowns);
            int[] upper = unknowns[(unknowns.Length / 2)..];
            Array.ForEach(upper, unknown => marks[unknown] = 1);
            ILookup<bool, int> lower = unknowns.Take(unknowns.Length / 2).ToLookup(unknown => Neighbours(unknown).Any(other => marks[other] == 1));
            Array.ForEach(upper, unknown => marks[unknown] = 0);
            front = new([.. lower[true]], [Dissect(points, [.. lower[false]], marks), Dissect(points, upper, marks)]);
        }

        fronts.Add(front);
        return front;
    }

    [MethodImpl(Jit.Hot)]
    private bool Eliminate(Front front, int[] places, CancellationToken cancellation)
    {
        int own = front.Own.Length;
        int[] unknowns = [.. front.Own, .. front.Border];
        for (int i = 0; i < unknowns.Length; i++)
        {
            places[unknowns[i]] = i;
        }

        Block<Real64> dense = (front.Update = Dense<Real64>.Zero(front.Size, front.Size)).All;
        for (int j = 0; j < own; j++)
        {
            for (int k = matrix.Starts[unknowns[j]]; k < matrix.Starts[unknowns[j] + 1]; k++)
            {
                if (places[matrix.Columns[k]] is var i && i >= j)
                {
                    dense[i, j] = matrix.Values[k];
                }
            }
        }

        foreach (Front child in front.Children)
        {
            Block<Real64> update = child.Update!.All[child.Own.Length.., child.Own.Length..];
            int[] at = [.. child.Border.Select(unknown => places[unknown])];
            for (int j = 0; j < at.Length; j++)
            {
                for (int i = j; i < at.Length; i++)
                {
                    dense[at[i], at[j]] += update[i, j];
                }
            }

            child.Update.Dispose();
        }

        Array.ForEach(unknowns, unknown => places[unknown] = -1);
        bool definite = Cholesky<Real64>.Eliminate(dense, own, cancellation);
        dense[.., ..own].CopyTo((front.Factor = new(front.Size, own)).All);
        return definite;
    }

    [MethodImpl(Jit.Hot)]
    private static void Exchange(Front front, Block<Real64> all, Block<Real64> local, bool gather)
    {
        for (int j = 0; j < all.Columns; j++)
        {
            for (int i = 0; i < front.Size; i++)
            {
                ref Real64 entry = ref all[i < front.Own.Length ? front.Own[i] : front.Border[i - front.Own.Length], j];
                local[i, j] = entry = gather ? entry : local[i, j];
            }
        }
    }

    private sealed class Front(int[] own, Front[] children)
    {
        public int[] Own => own;

        public Front[] Children => children;

        public int[] Border { get; set; } = [];

        public int Size => own.Length + Border.Length;

        public double Work => 1 + (double)Size * Size * own.Length;

        public Dense<Real64>? Factor { get; set; }

        public Dense<Real64>? Update { get; set; }
    }
}
