namespace RbfGen;

/// <summary>
/// These are the trial functions of the method of fundamental solutions: those of a particular solution if there is
/// one, then sources, then harmonic polynomials.
/// </summary>
internal sealed record FundamentalTrial(
    (KernelCode Kernel, PointSet Centres)? Particular,
    (KernelCode Kernel, PointSet Centres)[] Sources,
    HarmonicBasis Harmonics
)
{
    public int Count => Groups.Sum(group => group.Centres.Count) + Harmonics.Count;

    public (KernelCode Kernel, PointSet Centres)[] Groups => Particular is { } first ? [first, .. Sources] : Sources;

    public void Fill(Functionals rows, Block<Real64> result, CancellationToken cancellation)
    {
        foreach ((KernelCode kernel, PointSet centres) in Groups)
        {
            Assembler<Real64>.Fill(
                kernel,
                rows,
                new(centres, Op.Identity),
                result[.., ..centres.Count],
                cancellation: cancellation
            );
            result = result[.., centres.Count..];
        }

        Harmonics.Fill(rows, result);
    }

    /// <summary>It keeps only the centres that have a weight, in the order of their choice.</summary>
    public FundamentalField Field(double[] x, IEnumerable<int> order)
    {
        List<(KernelCode Kernel, PointSet Centres, double[] Weights)> parts = [];
        int start = 0;
        foreach ((KernelCode kernel, PointSet centres) in Groups)
        {
            int[] used = [.. order.Where(j => j >= start && j < start + centres.Count && x[j] != 0)];
            parts.Add((kernel, centres.Subset(used.Select(j => j - start)), Array.ConvertAll(used, j => x[j])));
            start += centres.Count;
        }

        // A field lists its sources first.
        return new([.. parts[^Sources.Length..], .. parts[..^Sources.Length]], Harmonics, x[start..])
        {
            HasParticular = Particular is not null,
        };
    }
}

/// <summary>These are sums of several kernels, sources first, and a harmonic polynomial.</summary>
internal sealed unsafe class FundamentalField(
    (KernelCode Kernel, PointSet Centres, double[] Weights)[] parts,
    HarmonicBasis harmonics,
    double[] coefficients
) : Model
{
    public const string Kind = "fundamental";

    public (PointSet Places, double[] Strengths) Sources => (parts[0].Centres, [.. parts[0].Weights]);

    /// <summary>Gets the number of functions that it uses.</summary>
    public int Count => Parts.Sum(part => part.Weights.Length) + coefficients.Count(coefficient => coefficient != 0);

    /// <summary>Tells whether its last part is a particular solution. A saved field does not keep this.</summary>
    public bool HasParticular { get; init; }

    private (KernelCode Kernel, PointSet Centres, double[] Weights)[] Parts => parts;

    public FundamentalField? Particular() =>
        HasParticular ? new(parts[^1..], harmonics, new double[coefficients.Length]) : null;

    public FundamentalField WithParticularOf(FundamentalField other) =>
        other.HasParticular ? new([.. parts, other.Parts[^1]], harmonics, coefficients) { HasParticular = true } : this;

    public static FundamentalField Read(
        ModelFile file,
        string prefix,
        int dimension,
        Func<KernelDeclaration, IKernel?> supply
    )
    {
        var harmonics = HarmonicBasis.Read(file, prefix, dimension);
        return new(
            [
                .. Enumerable
                    .Range(0, file.GetInt(prefix + "parts", 1, 4))
                    .Select(i => $"{prefix}part{i}.")
                    .Select(part =>
                    {
                        PointSet centres =
                            file.GetFinite<double>(part + "weights").Length == 0
                                ? PointSet.FromRows(new double[0, dimension])
                                : file.GetPoints(part + "centres", dimension);
                        return (
                            KernelCode.Of(file.GetKernel(part, supply)),
                            centres,
                            file.GetFinite<double>(part + "weights", centres.Count)
                        );
                    }),
            ],
            harmonics,
            file.GetFinite<double>(prefix + "coefficients", harmonics.Count)
        );
    }

    public override double[] Evaluate(Functionals targets, ProgressMonitor monitor)
    {
        const int Band = 512;
        Real64[] sums = parts.Aggregate(new Real64[targets.Count], (sum, part) =>
            sum.Add(
                1,
                KernelSums.Sum(
                    part.Kernel,
                    targets,
                    new(part.Centres, Op.Identity),
                    Numbers.FromDoubles<Real64>(part.Weights),
                    1,
                    null,
                    null,
                    monitor with
                    {
                        Progress = null,
                    }
                )
            )
        );
        monitor.For(
            Workers.ChunkCount(targets.Count, Band),
            () => new Dense<Real64>(Band, harmonics.Count),
            (band, scratch) =>
            {
                Functionals rows = targets.Slice(band * Band, Math.Min(Band, targets.Count - band * Band));
                harmonics.Fill(rows, scratch.All[..rows.Count, ..]);
                scratch.All[..rows.Count, ..].AddTimes(Numbers.AsReal(coefficients), sums.AsSpan(band * Band));
            }
        );
        return Numbers.ToDoubles(sums);
    }

    public override void Write(ModelFile file, string prefix)
    {
        file.PutTexts(prefix + "kind", Kind);
        harmonics.Write(file, prefix);
        file.Put(prefix + "coefficients", coefficients);
        file.Put(prefix + "parts", parts.Length);
        foreach ((int i, (KernelCode kernel, PointSet centres, double[] weights)) in parts.Index())
        {
            file.PutKernel($"{prefix}part{i}.", kernel);
            file.PutPoints($"{prefix}part{i}.centres", centres);
            file.Put($"{prefix}part{i}.weights", weights);
        }
    }
}
