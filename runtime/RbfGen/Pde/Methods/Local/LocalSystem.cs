namespace RbfGen;

/// <summary>This is the space of a stencil, and how its nodes are chosen.</summary>
internal sealed record LocalSettings(KernelCode Kernel, int Degree, int Size, StencilOptions Options);

/// <summary>
/// This is a functional in a stencil: row <paramref name="Index"/> of a group, which sits at a point and stands for an
/// unknown.
/// </summary>
internal readonly record struct Datum(int Group, int Index, int Point, int Unknown);

/// <summary>
/// This is one thread's solver of single stencils, whose data and trial functions may be any functionals.
/// </summary>
/// <param name="settings">The kernel and the polynomial.</param>
/// <param name="groups">The functionals that stencils draw on. The first holds the value at every point.</param>
/// <param name="operators">The functionals whose weights are wanted.</param>
/// <param name="tree">Of the points.</param>
internal sealed unsafe class LocalSystem(
    LocalSettings settings,
    Functionals[] groups,
    Functionals[] operators,
    KdTree tree
) : IDisposable
{
    /// <summary>
    /// A polynomial's pivot below this share of its column shows that the data does not determine it.
    /// </summary>
    private const double PivotTolerance = 1e-11;

    private readonly Functionals[] all = [.. groups, .. operators];
    private readonly OpTerm[][] partials =
    [
        .. groups.Concat(operators).Select(rows => rows.Op.AsPartials(rows.Points.Dimension).Terms),
    ];
    private readonly int[][] powers = PolynomialBasis.Exponents(tree.Points.Dimension, settings.Degree);
    private readonly Dictionary<(int Rows, int Columns), (KernelRow Row, double[]? Factors)[]> kernels = [];

    public KdTree.Search Search { get; } = tree.NewSearch();

    /// <summary>
    /// Returns, for each operator, the weights of the data that are exact for the trial functions and the polynomials.
    /// Null if they are not determined.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public double[][]? Weights(int target, Datum[] data, Datum[] trial)
    {
        int n = data.Length;
        int size = data.Length + powers.Length;
        double square = 0;
        PointSet points = tree.Points;
        for (int k = 0; k < n * n; k++)
        {
            square = Math.Max(square, points.SquaredDistance(data[k / n].Point, points, data[k % n].Point));
        }

        if (n < Math.Max(2, powers.Length))
        {
            return null;
        }

        // Column k holds datum k applied to each trial function, so this is the transpose of the interpolation matrix.
        double scale = 1 / Math.Sqrt(square);
        Point origin = operators[0].Points[target];
        var entries = new double[size * (size + operators.Length)];
        (int Group, int[] Places, int[] Indices)[] columns =
        [
            .. Enumerable
                .Range(0, n)
                .GroupBy(j => trial[j].Group)
                .Select(group => (group.Key, group.ToArray(), group.Select(j => trial[j].Index).ToArray())),
        ];
        for (int k = 0; k < n + operators.Length; k++)
        {
            (int group, int index, int column) =
                k < n ? (data[k].Group, data[k].Index, k) : (groups.Length + k - n, target, size + k - n);
            Kernels(group, index, columns, scale, entries.AsSpan(column * size, n));
            Monomials(group, index, origin, scale, entries.AsSpan(column * size + n, powers.Length));
        }

        Span<double> side = stackalloc double[powers.Length];
        for (int j = 0; j < n; j++)
        {
            Monomials(trial[j].Group, trial[j].Index, origin, scale, side);
            for (int k = 0; k < side.Length; k++)
            {
                entries[(n + k) * size + j] = side[k];
            }
        }

        fixed (double* start = entries)
        {
            var matrix = new Block<Real64>((Real64*)start, size, size + operators.Length);
            bool IsDependent(int k) =>
                Math.Abs(entries[k * size + k]) < PivotTolerance * Vectors.Largest(entries.AsSpan(k * size, k + 1));
            if (Lu<Real64>.Of(matrix[.., ..size]) is not { } lu || Enumerable.Range(n, powers.Length).Any(IsDependent))
            {
                return null;
            }

            lu.Solve(matrix[.., size..]);
        }

        return Numbers.FirstNotFinite(entries) < 0
            ? [.. operators.Select((_, op) => entries[((size + op) * size)..((size + op) * size + n)])]
            : null;
    }

    public void Dispose()
    {
        foreach (var part in kernels.Values.SelectMany(parts => parts))
        {
            part.Row.Dispose();
        }
    }

    private void Kernels(
        int group,
        int index,
        (int Group, int[] Places, int[] Indices)[] columns,
        double scale,
        Span<double> entries
    )
    {
        Span<double> part = stackalloc double[entries.Length];
        foreach ((int centres, int[] places, int[] indices) in columns)
        {
            if (!kernels.TryGetValue((group, centres), out (KernelRow Row, double[]? Factors)[]? parts))
            {
                var pairs = new KernelPairs(
                    settings.Kernel,
                    all[group],
                    groups[centres].Points,
                    settings.Options.RelativeShape ? [] : null
                );
                parts =
                [
                    .. pairs
                        .WithCentreOperator(groups[centres])
                        .Select(term => (KernelRow.Of(term.Pairs), term.Factors)),
                ];
                kernels[(group, centres)] = parts;
            }

            foreach ((KernelRow row, double[]? factors) in parts)
            {
                row.Fill(index, indices, part, scale);
                for (int k = 0; k < places.Length; k++)
                {
                    entries[places[k]] += part[k] * (factors?[indices[k]] ?? 1);
                }
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    private void Monomials(int group, int index, Point origin, double scale, Span<double> entries)
    {
        Span<Real64> u = stackalloc Real64[origin.Dimension];
        for (int axis = 0; axis < u.Length; axis++)
        {
            u[axis] = (all[group].Points[index][axis] - origin[axis]) * scale;
        }

        entries.Clear();
        foreach (OpTerm term in partials[group])
        {
            double coefficient = all[group].Coefficient(term, index) * Math.Pow(scale, term.Derivative.Order);
            for (int k = 0; k < entries.Length; k++)
            {
                entries[k] +=
                    coefficient * PolynomialBasis.Monomial<Real64>(u, powers[k], term.Derivative.Orders).Uniform;
            }
        }
    }
}
