namespace RbfGen;

/// <summary>
/// This class holds the matrices that translate between the boxes of one level. A skeleton serves sources all round a
/// box, but those at one offset need a fraction of it. Where many pairs share an offset, its matrix is stored as the
/// product of two thin ones. That of a single box is stored whole.
/// </summary>
internal sealed class CompressedTranslations
{
    /// <summary>Fewer pairs, or a smaller skeleton, do not repay the factoring.</summary>
    private const int LeastPairs = 400,
        LeastRank = 100;

    /// <summary>Interpolation on both sides amplifies an error in the matrix.</summary>
    private const double Share = 0.3;

    /// <summary>No entry is known more closely than this share of itself.</summary>
    private const double Rounding = 1e-15;

    private readonly Dictionary<Vec, (Dense<Real64> Left, Dense<Real64>? Right)> factors;

    public CompressedTranslations(
        PairKernel kernel,
        PointSet skeleton,
        IEnumerable<Translation> translations,
        bool isRoot,
        CancellationToken cancellation
    )
    {
        PointSet Sources(Vec offset) =>
            PointSet.Create(skeleton.Count, skeleton.Dimension, (i, axis) => -skeleton[i][axis] - offset[axis]);
        (Dense<Real64> Left, Dense<Real64>? Right) Factored(Vec offset)
        {
            PointSet sources = Sources(offset);
            using Dense<Real64> scaled = kernel.InErrors(skeleton, sources);
            (int[] rows, Dense<Real64> left) = Skeleton.Of(
                scaled.All,
                Math.Max(Share, Rounding / kernel.Accuracy),
                cancellation
            );
            var right = new Dense<Real64>(rows.Length, sources.Count);
            Assembler<Real64>.Fill(
                new(kernel.Kernel, new(skeleton.Subset(rows), kernel.Op), sources),
                right.All,
                cancellation: cancellation
            );
            return (left, right);
        }

        bool IsWorthFactoring(IEnumerable<Translation> alike) =>
            skeleton.Count >= LeastRank && alike.Sum(translation => translation.Pairs.Count) >= LeastPairs;
        Vec[] offsets =
        [
            .. translations
                .GroupBy(translation => translation.Offset)
                .Where(IsWorthFactoring)
                .Select(alike => alike.Key),
        ];
        var found = new (Dense<Real64> Left, Dense<Real64>? Right)[offsets.Length];
        Workers.For(offsets.Length, t => found[t] = Factored(offsets[t]), cancellation);

        // Two factors save work only if their rank is below half of the skeleton's.
        factors = Enumerable
            .Range(0, offsets.Length)
            .Where(t => 2 * found[t].Left.All.Columns < skeleton.Count)
            .ToDictionary(t => offsets[t], t => found[t]);
        if (isRoot)
        {
            factors[default] = (new(skeleton.Count, skeleton.Count), null);
            Assembler<Real64>.Fill(
                new(kernel.Kernel, new(skeleton, kernel.Op), Sources(default)),
                factors[default].Left.All,
                cancellation: cancellation
            );
        }
    }

    /// <summary>
    /// Adds the matrix times <paramref name="from"/>, if it is stored. The scratch is as large as that.
    /// </summary>
    public bool TryAdd(Vec offset, Block<Real64> from, Block<Real64> to, Block<Real64> scratch)
    {
        if (!factors.TryGetValue(offset, out (Dense<Real64> Left, Dense<Real64>? Right) pair))
        {
            return false;
        }

        Block<Real64> between = pair.Right is null ? from : scratch[..pair.Right.All.Rows, ..from.Columns];
        if (pair.Right is not null)
        {
            between.Clear();
            Blas<Real64>.Instance.AddProduct(between, 1, pair.Right.All, from);
        }

        Blas<Real64>.Instance.AddProduct(to, 1, pair.Left.All, between);
        return true;
    }
}
