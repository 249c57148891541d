using MathNet.Numerics.LinearAlgebra;

namespace RbfGen;

/// <summary>
/// These are points to sample at, chosen before any value is known (Tanaka, "Generation of point sets by convex
/// optimization for interpolation in reproducing kernel Hilbert spaces", 2020). For n features a_i at each candidate,
/// it maximises log det of the sum of w_i a_i a_i', with weights from 0 to 1 that add up to n, and takes the n highest
/// peaks of w.
/// </summary>
public sealed class Design
{
    private const int MostCandidates = 10_000;

    /// <summary>Candidates lie on the unit sphere if their squared lengths are within this of 1.</summary>
    private const double SphereTolerance = 1e-8;

    /// <summary>A peak is compared with a grid's ring of neighbours, but with no more than this many.</summary>
    private const double MostNeighbours = 200;

    /// <summary>The solver finds weights to about this many decimals, and one below this is no peak.</summary>
    private const int WeightDecimals = 4;

    private const double LeastPeak = 0.01;

    private Design(PointSet candidates, int[] indices, double[] weights, double logDeterminant)
    {
        Indices = indices.AsReadOnly();
        Points = candidates.Subset(indices);
        Weights = weights.AsReadOnly();
        LogDeterminant = logDeterminant;
    }

    /// <summary>Gets the chosen candidates. Those that were chosen before come first.</summary>
    public IReadOnlyList<int> Indices { get; }

    /// <summary>Gets their places.</summary>
    public PointSet Points { get; }

    /// <summary>Gets the optimal weight of each candidate.</summary>
    public IReadOnlyList<double> Weights { get; }

    /// <summary>Gets the maximum, which bounds that of any n of the candidates.</summary>
    public double LogDeterminant { get; }

    /// <summary>
    /// Returns a design of <paramref name="count"/> points for any kernel, from its numerical eigenfunctions.
    /// </summary>
    /// <inheritdoc cref="Of(PointSet, Matrix{double}, IKernel, IEnumerable{int}, CancellationToken)"/>
    public static Design Of(
        PointSet candidates,
        IKernel kernel,
        int count,
        IEnumerable<int>? earlier = null,
        CancellationToken cancellation = default
    ) => Of(candidates, Eigenfunctions.Of(kernel, candidates, count, cancellation), kernel, earlier, cancellation);

    /// <summary>
    /// Returns a design with a point for each feature. Time grows as the cube of the candidates, of which there may be
    /// 10,000.
    /// </summary>
    /// <param name="candidates">The points to choose from: in an interval, in any shape, or on the sphere.</param>
    /// <param name="features">A row for each candidate, as from <see cref="Eigenfunctions"/>.</param>
    /// <param name="kernel">
    /// Where there are too few peaks, its power function chooses the rest. By default it is the linear kernel.
    /// </param>
    /// <param name="earlier">Candidates that are chosen already, for a design that grows in stages.</param>
    /// <param name="cancellation">Ends the work early.</param>
    public static Design Of(
        PointSet candidates,
        Matrix<double> features,
        IKernel? kernel = null,
        IEnumerable<int>? earlier = null,
        CancellationToken cancellation = default
    )
    {
        int[] given = [.. earlier?.Distinct() ?? []];
        int count = features.ColumnCount;
        if (
            features.RowCount != candidates.Count
            || count >= candidates.Count
            || candidates.Count > MostCandidates
            || given.Length >= count
            || !given.All(i => i >= 0 && i < candidates.Count)
        )
        {
            throw new InputException(
                $"Give at most {MostCandidates} candidates, a row of features for each, fewer features than "
                    + "candidates, and fewer earlier candidates than features."
            );
        }

        (double[] weights, double logDeterminant) = Relaxation.Solve(features, given, cancellation);
        int[] chosen = [.. given.Union(Peaks(candidates, weights)).Take(count)];
        if (chosen.Length < count)
        {
            using var basis = new NewtonBasis(candidates, kernel ?? new Linear());
            int unchosen = basis.Centres.Except(chosen).Count();
            basis.Add(chosen);
            basis.Grow(SelectionRule.Power, count: count + unchosen, cancellation: cancellation);
            chosen =
            [
                .. chosen
                    .Union(basis.Centres.Skip(unchosen))
                    .Union(Enumerable.Range(0, weights.Length).OrderByDescending(i => weights[i]))
                    .Take(count),
            ];
        }

        return new(candidates, chosen, weights, logDeterminant);
    }

    /// <summary>
    /// Returns the candidates that outweigh their neighbours, heaviest first. Of equals, the first counts.
    /// </summary>
    private static IEnumerable<int> Peaks(PointSet candidates, double[] weights)
    {
        var middle = PointSet.Create(1, candidates.Dimension, (_, _) => 0);
        bool onSphere =
            candidates.Dimension > 1
            && Enumerable
                .Range(0, candidates.Count)
                .All(i => Math.Abs(candidates.SquaredDistance(i, middle, 0) - 1) < SphereTolerance);
        int[,] nearest = new KdTree(candidates).Nearest(
            candidates,
            (int)Math.Min(MostNeighbours, Math.Pow(3, candidates.Dimension - (onSphere ? 1 : 0)))
        );
        (double, int) Rank(int i) => (Math.Round(weights[i], WeightDecimals), -i);
        bool Outweighs(int i) =>
            Enumerable.Range(0, nearest.GetLength(1)).All(k => Rank(i).CompareTo(Rank(nearest[i, k])) >= 0);

        return Enumerable
            .Range(0, weights.Length)
            .Where(i => weights[i] > LeastPeak && Outweighs(i))
            .OrderByDescending(Rank);
    }
}
