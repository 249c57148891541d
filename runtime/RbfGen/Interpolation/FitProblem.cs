namespace RbfGen;

/// <summary>
/// These are distinct points with their values, in the kernel's coordinates, and the space to fit them in. It knows
/// nothing of the method.
/// </summary>
/// <param name="Kernel">The kernel.</param>
/// <param name="Sign">The sign under which it is definite. Smoothing is added to Sign times the matrix.</param>
/// <param name="Degree">The polynomial's degree.</param>
/// <param name="Points">The points.</param>
/// <param name="Smoothing">For each point. Stencils have none.</param>
/// <param name="Noise">The rounding error of each coordinate.</param>
internal sealed record FitProblem(
    KernelCode Kernel,
    int Sign,
    int Degree,
    PointSet Points,
    double[] Smoothing,
    double[] Noise
)
{
    /// <summary>A column's range counts as at least this share of its size.</summary>
    private const double LeastRange = 1e-6;

    /// <summary>Gets the values at the points, then the derivative data, for one column after another.</summary>
    public double[] Values { get; init; } = [];

    public int Columns { get; init; } = 1;

    public Functionals[] Derivatives { get; init; } = [];

    /// <summary>Gets the smoothing of each row of derivative data. Those rows have the units of the values.</summary>
    public double DerivativeSmoothing { get; init; }

    /// <summary>Gets the centres of a least-squares fit.</summary>
    public PointSet? Centres { get; init; }

    /// <summary>
    /// Gets, for each point, the c of phi(c r). Such a fit is dense, and has no polynomial or smoothing.
    /// </summary>
    public double[]? Scales { get; init; }

    /// <summary>Gets the bounds of all the data, where these are one rank's points.</summary>
    public Cuboid? Bounds { get; init; }

    public Precision Precision { get; init; }

    /// <summary>
    /// Tells whether the kernel proved too flat for any precision, so that it needs a <see cref="FlatSystem"/>.
    /// </summary>
    public bool IsFlat { get; init; }

    /// <summary>Gets the tolerance of an iterative fit.</summary>
    public double Tolerance { get; init; }

    /// <summary>
    /// Gets the device for its large sums, while that is open. A refit after that uses the processor.
    /// </summary>
    public ComputeDevice? Device
    {
        get => field is { IsOpen: true } ? field : null;
        init;
    }

    public Wording Wording { get; init; } = new();

    /// <summary>Gets the tree of the points. Copies that keep the points share it.</summary>
    public Lazy<KdTree> Tree { get; init; } = new(() => new(Points));

    /// <summary>Gets the rows of the system, in groups with one operator each.</summary>
    public Functionals[] Groups =>
        [.. Points.Count > 0 ? [new Functionals(Points, Op.Identity)] : Array.Empty<Functionals>(), .. Derivatives];

    /// <summary>Gets each group with its rows.</summary>
    public (Functionals Group, Range Rows)[] Blocks
    {
        get
        {
            List<(Functionals, Range)> blocks = [];
            int start = 0;
            foreach (Functionals group in Groups)
            {
                blocks.Add((group, start..(start + group.Count)));
                start += group.Count;
            }

            return [.. blocks];
        }
    }

    public int Rows => Points.Count + Derivatives.Sum(group => group.Count);

    /// <summary>Gets the median distance from a point to its nearest neighbour, from a sample.</summary>
    public double Spacing
    {
        get
        {
            KdTree.Search search = Tree.Value.NewSearch();
            double[] gaps =
            [
                .. Sample(Points.Count < 2 ? 0 : 101)
                    .Select(i => search.Nearest(Points[i], 2).Length > 0 ? Math.Sqrt(search.Farthest) : 0)
                    .Order(),
            ];
            return gaps.Length == 0 ? 1 : gaps[gaps.Length / 2];
        }
    }

    /// <summary>Returns what is added to the diagonal, in each row of the system.</summary>
    public double[] RowSmoothing() =>
        Derivatives.Length == 0
            ? Smoothing
            : [.. Smoothing, .. Enumerable.Repeat(DerivativeSmoothing, Rows - Points.Count)];

    public FitProblem SmoothedBy(double factor) =>
        this with
        {
            Smoothing = Array.ConvertAll(Smoothing, own => own * factor),
            DerivativeSmoothing = DerivativeSmoothing * factor,
        };

    /// <summary>Returns the same space at each distinct place that has a value or derivative data.</summary>
    public FitProblem Sites()
    {
        if (Derivatives.Length == 0)
        {
            return this;
        }

        var all = PointSet.Join(Groups.Select(group => group.Points));
        return new(Kernel, Sign, Degree, all.Subset(new KdTree(all).Clusters(0).Distinct()), [], Noise);
    }

    /// <summary>Returns up to <paramref name="count"/> indices, spread evenly through the tree.</summary>
    public int[] Sample(int count) =>
        [
            .. Enumerable
                .Range(0, Math.Min(count, Points.Count))
                .Select(i => Tree.Value.Order[(2L * i + 1) * Points.Count / (2 * Math.Min(count, Points.Count))]),
        ];

    /// <summary>Returns the same fit of some of the points, with no derivative data.</summary>
    public FitProblem Subset(int[] indices) =>
        new(
            Kernel,
            Sign,
            Degree,
            Points.Subset(indices),
            Array.ConvertAll(indices, i => Smoothing.Length == 0 ? 0 : Smoothing[i]),
            Noise
        )
        {
            Values =
            [
                .. Enumerable.Range(0, Columns).SelectMany(column => indices.Select(i => Values[column * Rows + i])),
            ],
            Columns = Columns,
            Precision = Precision,
            Wording = Wording,
        };

    /// <summary>Returns the system of some rows, given in rising order, with no values.</summary>
    public FitProblem Part(int[] rows)
    {
        int[] Within(Range block) =>
            [
                .. rows.Where(row => row >= block.Start.Value && row < block.End.Value)
                    .Select(row => row - block.Start.Value),
            ];
        int[] plain = Derivatives.Length == 0 ? rows : Within(..Points.Count);
        return new(Kernel, Sign, Degree, Points.Subset(plain), Array.ConvertAll(plain, i => Smoothing[i]), Noise)
        {
            DerivativeSmoothing = DerivativeSmoothing,
            Derivatives =
            [
                .. Blocks
                    .TakeLast(Derivatives.Length)
                    .Select(block => block.Group.Subset(Within(block.Rows)))
                    .Where(group => group.Count > 0),
            ],
        };
    }

    public PolynomialBasis Basis()
    {
        if (Derivatives.Length == 0)
        {
            return PolynomialBasis.For(Points, Degree, dropsFlatDirections: true, Noise);
        }

        return PolynomialBasis.For(
            PointSet.Join(Groups.Select(group => group.Points)),
            Degree,
            dropsFlatDirections: false,
            Noise
        );
    }

    /// <summary>
    /// Returns what an error in a column is measured against: its range, or its size if it is constant.
    /// </summary>
    public double Range(int column)
    {
        ReadOnlySpan<double> values = Values.AsSpan(column * Rows, Rows);
        double low = System.Numerics.Tensors.TensorPrimitives.Min(values);
        double high = System.Numerics.Tensors.TensorPrimitives.Max(values);
        double range = Math.Max(high - low, LeastRange * Math.Max(high, -low));
        return range > 0 ? range : 1;
    }
}
