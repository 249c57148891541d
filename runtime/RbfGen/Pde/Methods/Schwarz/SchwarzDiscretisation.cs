using static System.FormattableString;

namespace RbfGen;

/// <summary>
/// These are the boxes' systems side by side. A row on a cut says that a box's value is the blend of the others'.
/// </summary>
internal sealed class SchwarzDiscretisation<T> : Discretisation<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>GMRES aims at the first residual of the shares, and a result above the second is refused.</summary>
    private const double WantedResidual = 1e-11,
        WorstResidual = 1e-4;

    private const int MostSweeps = 200;

    /// <summary>Data below this share of the other boxes' is rounding error.</summary>
    private const double Rounding = 1e-13;

    private readonly Cuts cuts;
    private readonly Discretisation<T>[] boxes;
    private readonly int[] offsets,
        firstRows;
    private readonly Dictionary<int, (int Box, RowBlock Block)> origins = [];
    private readonly List<Link> links = [];
    private readonly CancellationToken cancellation;
    private readonly (int[] Indices, double[] Weights, OperatorMatrix<T>[] Fields)?[] atNodes;

    public SchwarzDiscretisation(
        PosedProblem problem,
        Cuts cuts,
        Statement[] onCuts,
        Discretisation<T>[] boxes,
        CancellationToken cancellation
    )
        : base(new(problem, boxes.SelectMany(box => box.Layout.Blocks)))
    {
        this.cuts = cuts;
        this.boxes = boxes;
        this.cancellation = cancellation;
        atNodes = new (int[], double[], OperatorMatrix<T>[])?[boxes.Length];
        int unknowns = 0;
        int rows = 0;
        offsets = [0, .. boxes.Select(box => unknowns += box.Unknowns)];
        firstRows = [0, .. boxes.Select(box => rows += box.Layout.Rows)];
        for (int box = 0; box < boxes.Length; box++)
        {
            foreach (RowBlock block in boxes[box].Layout.Blocks)
            {
                origins[firstRows[box] + block.Start] = (box, block);
                int field = Array.FindIndex(onCuts, statement => ReferenceEquals(statement, block.Statement));
                links.AddRange(
                    field < 0
                        ? []
                        : Enumerable
                            .Range(0, boxes.Length)
                            .Select(from => LinkOf(from, box, block, field))
                            .OfType<Link>()
                );
            }
        }

        Stabilisation =
        [
            .. boxes.SelectMany(
                (box, b) =>
                    box.Stabilisation.Select(summand => new Summand<T>(
                        Array.Find(Layout.Blocks, block => block.Start == firstRows[b] + summand.Block.Start)!,
                        new BoxOperator(this, b, summand.Matrix, [])
                    ))
            ),
        ];
    }

    public override int Unknowns => offsets[^1];

    public override bool IsNodal => boxes[0].IsNodal;

    public override Testing Testing => boxes[0].Testing;

    /// <summary>
    /// Only a row on a cut holds the plain value of a field there, so its part takes the neighbours' share too.
    /// </summary>
    public override OperatorMatrix<T>[] Matrices(RowBlock block, int field, Functionals[] operators)
    {
        (int box, RowBlock own) = origins[block.Start];
        return
        [
            .. boxes[box]
                .Matrices(own, field, operators)
                .Select(
                    (part, i) =>
                        new BoxOperator(
                            this,
                            box,
                            part,
                            own.IsCondition && operators[i].Op.IsIdentity
                                ? [.. links.Where(link => link.To == box && link.Block.Start == own.Start)]
                                : []
                        )
                ),
        ];
    }

    public override Solver<T> Factor(Summand<T>[] summands, ProgressMonitor monitor) =>
        new Sweeps(
            this,
            [
                .. boxes.Select(
                    (box, b) =>
                        box.Factor(
                            [
                                .. summands
                                    .Where(summand => ((BoxOperator)summand.Matrix).Box == b)
                                    .Select(summand =>
                                        summand with
                                        {
                                            Block = origins[summand.Block.Start].Block,
                                            Matrix = ((BoxOperator)summand.Matrix).Own,
                                        }
                                    ),
                            ],
                            monitor.Part((double)b / boxes.Length, (b + 1.0) / boxes.Length)
                        )
                ),
            ]
        );

    public override T[] Interpolate(Func<int, PointSet, double[]> values) =>
        [.. boxes.SelectMany(box => box.Interpolate(values))];

    public override double[] Values(ReadOnlySpan<T> x, int field)
    {
        var sum = new double[Problem.Nodes.Count];
        for (int box = 0; box < boxes.Length; box++)
        {
            (int[] indices, double[] weights, OperatorMatrix<T>[] fields) = atNodes[box] ??= AtNodesOf(box);
            foreach ((int k, T value) in fields[field].Times(Own(x, box)).Index())
            {
                sum[indices[k]] += weights[k] * value.Uniform;
            }
        }

        return sum;
    }

    public override OperatorMatrix<T> ValuesAt(int field, PointSet nodes) =>
        throw new NotSupportedException("Decompositions are not nested.");

    public override Model Field(ReadOnlySpan<T> x, int field)
    {
        T[] all = x.ToArray();
        return new BlendedField(cuts, [.. boxes.Select((box, b) => box.Field(Own(all, b), field))]);
    }

    /// <summary>
    /// Returns the nodes at which a box has weight, the weights, and the matrix of each field's values there.
    /// </summary>
    private (int[], double[], OperatorMatrix<T>[]) AtNodesOf(int box)
    {
        (int[] nodes, double[] shares) = cuts.Shares(box, Problem.Nodes.Points);
        PointSet points = Problem.Nodes.Points.Subset(nodes);
        return (nodes, shares, [.. Problem.Fields.Select((_, field) => boxes[box].ValuesAt(field, points))]);
    }

    public override void Dispose() => Array.ForEach(boxes, box => box.Dispose());

    private ReadOnlySpan<T> Own(ReadOnlySpan<T> x, int box) => x[offsets[box]..offsets[box + 1]];

    private Link? LinkOf(int from, int to, RowBlock block, int field)
    {
        if (cuts.Shares(from, block.Points) is ({ Length: > 0 } rows, var weights))
        {
            return new(from, to, block, rows, weights, boxes[from].ValuesAt(field, block.Points.Subset(rows)));
        }

        return null;
    }

    /// <summary>This is one box's share in some rows of a block on another's cut.</summary>
    private sealed record Link(
        int From,
        int To,
        RowBlock Block,
        int[] Rows,
        double[] Weights,
        OperatorMatrix<T> Values
    );

    private sealed class BoxOperator(SchwarzDiscretisation<T> owner, int box, OperatorMatrix<T> own, Link[] links)
        : OperatorMatrix<T>
    {
        public int Box => box;

        public OperatorMatrix<T> Own => own;

        public override T[] Times(ReadOnlySpan<T> x)
        {
            T[] y = own.Times(owner.Own(x, box));
            foreach (Link link in links)
            {
                foreach ((int k, T value) in link.Values.Times(owner.Own(x, link.From)).Index())
                {
                    y[link.Rows[k]] -= value * link.Weights[k];
                }
            }

            return y;
        }
    }

    /// <summary>
    /// A sweep solves the boxes in turn, each with the latest shares of its neighbours. Its fixed point is found by
    /// GMRES on those shares, which takes fewer sweeps than repeating it, and converges where that would not.
    /// </summary>
    private sealed class Sweeps(SchwarzDiscretisation<T> owner, Solver<T>[] solvers) : Solver<T>
    {
        private readonly List<Link> links = owner.links;
        private int sweeps;

        public override string Name => "sweeps of " + solvers[0].Name;

        public override int Iterations => sweeps;

        public override int Size => Math.Max(owner.Unknowns, owner.Layout.Rows);

        public override bool IsSingular => solvers.Any(solver => solver.IsSingular);

        public override double EstimateCondition() => solvers.Max(solver => solver.EstimateCondition());

        public override void Solve(Block<T> b)
        {
            for (int j = 0; j < b.Columns; j++)
            {
                T[] rows = b.Column(j).ToArray();
                var none = new T[b.Rows];
                int count = links.Sum(link => link.Rows.Length);
                sweeps = 0;

                // The shares s satisfy s - Sweep(no data, s) = Sweep(data, 0).
                double[] first = Sweep(rows, new double[count], b.Column(j));
                var shares = new double[count];
                void Defect(double[] given, double[] result) =>
                    System.Numerics.Tensors.TensorPrimitives.Subtract<double>(given, Sweep(none, given, []), result);
                Convergence outcome = new Krylov(
                    Defect,
                    Krylov.Unchanged,
                    WantedResidual,
                    MostSweeps,
                    owner.cancellation
                ).Gmres(first, shares);

                // Data that is not finite is the caller's to report.
                if (!(outcome.Residual < WorstResidual) && Numbers.FirstNotFinite(first) < 0)
                {
                    throw new SolveException(
                        Invariant($"The boxes still differ by {outcome.Residual:0e+0} after {sweeps} sweeps. ")
                            + "Use more overlap, fewer boxes, or a better conditioned method on them."
                    );
                }

                Sweep(rows, shares, b.Column(j));
            }
        }

        public override void Dispose() => Array.ForEach(solvers, solver => solver.Dispose());

        /// <summary>
        /// Returns the new shares. The unknowns are written to <paramref name="x"/>, unless that is empty.
        /// </summary>
        private double[] Sweep(T[] rows, double[] given, Span<T> x)
        {
            double[] shares = [.. given];
            List<(Link Link, int Start)> places = [];
            int next = 0;
            foreach (Link link in links)
            {
                places.Add((link, next));
                next += link.Rows.Length;
            }

            for (int box = 0; box < solvers.Length; box++)
            {
                T[] right = rows[owner.firstRows[box]..owner.firstRows[box + 1]];
                bool hasOwnData = Vectors.Largest<T>(right) != 0;
                foreach ((Link link, int start) in places.Where(place => place.Link.To == box))
                {
                    for (int k = 0; k < link.Rows.Length; k++)
                    {
                        right[link.Block.Start + link.Rows[k]] += shares[start + k] * link.Weights[k];
                    }
                }

                // A box whose data is rounding error beside the others' is not solved.
                bool rests = !hasOwnData && Vectors.Largest<T>(right) <= Rounding * Vectors.Largest(shares);
                int unknowns = owner.boxes[box].Unknowns;
                T[] own = rests ? new T[unknowns] : solvers[box].Solve(right)[..unknowns];
                foreach ((Link link, int start) in places.Where(place => place.Link.From == box))
                {
                    double[] values = rests ? new double[link.Rows.Length] : Numbers.ToDoubles(link.Values.Times(own));
                    values.CopyTo(shares, start);
                }

                if (!x.IsEmpty)
                {
                    own.CopyTo(x[owner.offsets[box]..]);
                }
            }

            sweeps++;
            return shares;
        }
    }
}
