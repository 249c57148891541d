namespace RbfGen;

/// <summary>
/// An expansion is centres, weights and a polynomial. A centre's trial function is its group's operator applied to the
/// kernel in the centre.
/// </summary>
/// <param name="kernel">The kernel.</param>
/// <param name="groups">The centres.</param>
/// <param name="weights">For all groups in turn, one column after another.</param>
/// <param name="basis">The monomials.</param>
/// <param name="coefficients">For each monomial, one column after another.</param>
/// <param name="columns">The number of functions.</param>
/// <param name="scales">For each centre of all groups in turn, the c of phi(c r).</param>
internal sealed unsafe class Expansion<T>(
    KernelCode kernel,
    Functionals[] groups,
    T[] weights,
    PolynomialBasis basis,
    T[] coefficients,
    int columns,
    double[]? scales = null
) : Model, IExpansion
    where T : unmanaged, ILanes<T>
{
    private Func<ReadOnlySpan<double>, double>? pointSum;

    public T[] Weights => weights;

    public double[] KernelWeights => Numbers.ToDoubles(weights);

    public Functionals[] Groups => groups;

    private SumOptions? Sums { get; init; }

    private bool IsPlain => columns == 1 && scales is null && groups is [{ Op.IsIdentity: true }];

    public static Expansion<T> Read(
        ModelFile file,
        string prefix,
        KernelCode kernel,
        Functionals[] groups,
        int degree,
        int columns
    )
    {
        int dimension = groups[0].Points.Dimension;
        double[] entries = file.GetFinite<double>(prefix + "map");
        if (entries.Length % dimension != 0 || entries.Length / dimension > dimension)
        {
            throw file.OutOfRange(prefix + "map");
        }

        var map = new double[entries.Length / dimension, dimension];
        System.Buffer.BlockCopy(entries, 0, map, 0, 8 * entries.Length);
        PolynomialBasis basis =
            file.Has(prefix + "harmonics") && dimension == 3 && degree >= 0
                ? new HarmonicTail(degree)
                : new PolynomialBasis(file.GetFinite<double>(prefix + "origin", dimension), map, degree);
        long centres = groups.Sum(group => (long)group.Count);
        double[]? scales = file.Has(prefix + "scales") ? file.GetFinite<double>(prefix + "scales", centres) : null;
        return new(
            kernel,
            groups,
            file.GetFinite<T>(prefix + "weights", centres * columns),
            basis,
            file.GetFinite<T>(prefix + "coefficients", (long)basis.Count * columns),
            columns,
            scales
        );
    }

    public override void Write(ModelFile file, string prefix)
    {
        file.Put(prefix + "words", sizeof(T) / 8);
        file.Put(prefix + "origin", basis.Origin);
        file.Put<double>(prefix + "map", [.. basis.Map.Cast<double>()]);
        file.Put(prefix + "weights", weights);
        file.Put(prefix + "coefficients", coefficients);
        if (basis is HarmonicTail)
        {
            file.Put(prefix + "harmonics", 1);
        }

        if (scales is not null)
        {
            file.Put(prefix + "scales", scales);
        }
    }

    public override Model With(SumOptions? sums) =>
        sums is null
            ? this
            : new Expansion<T>(kernel, groups, weights, basis, coefficients, columns, scales)
            {
                Sums = SumOptions.Checked(sums),
            };

    public override double[] Evaluate(Functionals targets, ProgressMonitor monitor) =>
        Numbers.ToDoubles(Sum(targets, monitor));

    public double[] Polynomial(PointSet points)
    {
        var values = new T[points.Count * columns];
        basis.AddTo(new(points, Op.Identity), coefficients, columns, values, default);
        return Numbers.ToDoubles(values);
    }

    /// <summary>Sums the expansion in the precision of the weights.</summary>
    public T[] Sum(Functionals targets, ProgressMonitor monitor)
    {
        int total = weights.Length / columns;
        int start = 0;
        T[]? sums = null;
        foreach (Functionals group in groups)
        {
            int first = start;
            int end = first + group.Count;
            T[] own =
                groups.Length == 1
                    ? weights
                    :
                    [
                        .. Enumerable
                            .Range(0, columns)
                            .SelectMany(column => new ArraySegment<T>(weights, column * total + first, group.Count)),
                    ];
            ProgressMonitor share = monitor.Part((double)first / total, (double)end / total);
            T[] part = KernelSums.Sum(kernel, targets, group, own, columns, scales?[first..end], Sums, share);
            sums = sums is null ? part : [.. sums.Zip(part, (a, b) => a + b)];
            start = end;
        }

        basis.AddTo(targets, coefficients, columns, sums!, monitor.Cancellation);
        return sums!;
    }

    public override double[] EvaluateWithGradient(PointSet targets, int columns, ProgressMonitor monitor)
    {
        bool isDouble = typeof(T) == typeof(Real64);
        bool isOnDevice = isDouble && Sums?.Device is not null;
        KernelPairs pairs = new(kernel, new(targets, Op.Identity), groups[0].Points);
        if (!IsPlain || (isDouble && !isOnDevice && new SumPlan(pairs, groups[0], Sums, uses: 1).IsFast))
        {
            return base.EvaluateWithGradient(targets, columns, monitor);
        }

        pairs = pairs with { Targets = new(targets, Op.D(1)) };
        T[] sums = isOnDevice
            ? Numbers.FromDoubles<T>(
                new DeviceSum(Sums!, [(pairs, null)], withGradient: true).Sum(KernelWeights, 1, monitor)
            )
            : DirectSum<T>.Of(pairs.Checked(), weights, withGradient: true, monitor: monitor);
        for (int part = 0; part <= targets.Dimension; part++)
        {
            T[] own = sums[(part * targets.Count)..((part + 1) * targets.Count)];
            basis.AddTo(
                new(targets, part == 0 ? Op.Identity : Op.Of(Derivative.Along(part - 1))),
                coefficients,
                1,
                own,
                monitor.Cancellation
            );
            own.CopyTo(sums, part * targets.Count);
        }

        return Numbers.ToDoubles(sums);
    }

    public override double At(ReadOnlySpan<double> point)
    {
        if (this is not Expansion<Real64> plain || (pointSum is null && !IsPlain))
        {
            return base.At(point);
        }

        pointSum ??= Simd.Run(new PointSum(kernel, groups[0].Points, plain.Weights));
        double value = pointSum(point) + basis.At(point, Unsafe.As<Real64[]>(coefficients));
        return double.IsFinite(value) ? value : base.At(point);
    }
}

/// <summary>These are the parts of an expansion, whatever its precision.</summary>
internal interface IExpansion
{
    Functionals[] Groups { get; }

    double[] KernelWeights { get; }

    double[] Polynomial(PointSet points);
}

internal static class Expansions
{
    /// <summary>Reads an expansion in the precision that it was saved in.</summary>
    public static Model Read(
        ModelFile file,
        string prefix,
        KernelCode kernel,
        Functionals[] groups,
        int degree,
        int columns
    )
    {
        if (file.Has(prefix + "flat.values"))
        {
            return FlatModel.Read(file, prefix, kernel, groups[0].Points, degree, columns);
        }

        if (file.GetInt(prefix + "words", 1, 3) == 1)
        {
            return Expansion<Real64>.Read(file, prefix, kernel, groups, degree, columns);
        }

        return Expansion<Real128>.Read(file, prefix, kernel, groups, degree, columns);
    }

    public static Model Read(ModelFile file, string prefix, FitProblem problem, Functionals[] groups) =>
        Read(file, prefix, problem.Kernel, groups, problem.Degree, problem.Columns);
}
