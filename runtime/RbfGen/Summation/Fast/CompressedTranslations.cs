namespace RbfGen;

/// <summary>
/// A skeleton serves sources all round a box, but those at one offset need a fraction of it. Where many pairs share an
/// offset, its matrix is stored as the product of two thin ones. That of a single box is stored whole.
/// </summary>
internal sealed class CompressedTranslations
{
    /// <summary>Fewer pairs, or a smaller skeleton, do not repay the factoring.</summary>
    private const int LeastPairs = 400,
        LeastRank = 100;

    /// <summary>Interpolation on both sides amplifies an error in the matrix.</summary>
    private const double Share = 0.3;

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
        Vec[] offsets =
        [
            .. translations
                .GroupBy(each => each.Offset)
                .Where(group => skeleton.Count >= LeastRank && group.Sum(each => each.Pairs.Count) >= LeastPairs)
                .Select(group => group.Key),
        ];
        var found = new (Dense<Real64> Left, Dense<Real64>? Right)[offsets.Length];
        Workers.For(
            offsets.Length,
            t =>
            {
                PointSet sources = Sources(offsets[t]);
                using Dense<Real64> scaled = kernel.InErrors(skeleton, sources);
                (int[] rows, found[t].Left) = Skeleton.Of(
                    scaled.All,
                    Math.Max(Share, 1e-15 / kernel.Accuracy),
                    cancellation
                );
                Assembler<Real64>.Fill(
                    new(kernel.Kernel, new(skeleton.Subset(rows), kernel.Op), sources),
                    (found[t].Right = new(rows.Length, sources.Count)).All
                );
            },
            cancellation
        );
        factors = offsets.Zip(found).Where(each => 2 * each.Second.Left.All.Columns < skeleton.Count).ToDictionary();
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
