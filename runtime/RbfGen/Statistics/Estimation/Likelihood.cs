using MathNet.Numerics.LinearAlgebra;

namespace RbfGen;

/// <summary>
/// These are the parts of a restricted likelihood and of its derivatives. With P as in <see cref="KrigingSystem"/>, a =
/// P y and the derivatives K_k of the covariance, they are log det, y' a, tr(P K_k), a' K_k a and (K_k a)' P (K_l a).
/// </summary>
internal sealed record Score(
    double Freedom,
    double LogDeterminant,
    double Misfit,
    Vector<double> Traces,
    Vector<double> Fits,
    Matrix<double> Products
)
{
    /// <summary>Gets the logarithm of the likelihood.</summary>
    public double Value => -0.5 * (Freedom * Math.Log(Math.Tau) + LogDeterminant + Misfit);

    public Vector<double> Gradient => 0.5 * (Fits - Traces);

    /// <summary>
    /// Gets the average information, which stands for minus the Hessian (Gilmour, Thompson and Cullis, 1995).
    /// </summary>
    public Matrix<double> Information => 0.5 * Products;

    public Score Plus(double sign, Score other) =>
        new(
            Freedom + sign * other.Freedom,
            LogDeterminant + sign * other.LogDeterminant,
            Misfit + sign * other.Misfit,
            Traces + sign * other.Traces,
            Fits + sign * other.Fits,
            Products + sign * other.Products
        );

    /// <summary>Returns the score of the model whose every variance is this many times as large.</summary>
    public Score Times(double factor) =>
        new(
            Freedom,
            LogDeterminant + Freedom * Math.Log(factor),
            Misfit / factor,
            Traces,
            Fits / factor,
            Products / factor
        );
}

/// <summary>
/// This is the restricted likelihood of some observations. For many, it is Vecchia's approximation in blocks (Stein,
/// Chi and Welty, "Approximating likelihoods for large spatial data sets", 2004). The points are taken in random order,
/// in levels that double. Each block of a level is conditioned on the nearest points of the levels before, so every
/// scale has its say.
/// </summary>
internal sealed class Likelihood
{
    /// <summary>Up to this many points the likelihood is exact.</summary>
    public const int MostExact = 700;

    /// <summary>The first level has this many points.</summary>
    private const int FirstLevel = 256;

    /// <summary>
    /// Of each level, a sample of this many points is enough. It gives the parameters to a few percent, and the time
    /// then hardly grows with the data.
    /// </summary>
    private const int MostPerLevel = 2048;

    /// <summary>Each block with its neighbours, which come first, and the number of those.</summary>
    private readonly List<(Observations Rows, Observations? Given)> blocks = [];
    private readonly CancellationToken cancellation;

    /// <param name="data">The observations.</param>
    /// <param name="frame">The coordinates in which neighbours are near.</param>
    /// <param name="cancellation">Ends the work early.</param>
    public Likelihood(Observations data, Frame frame, CancellationToken cancellation)
    {
        this.cancellation = cancellation;
        if (data.Count <= MostExact || data.Derivatives.Length > 0)
        {
            blocks.Add((data, null));
            return;
        }

        int[] order = Shuffled.Indices(data.Count, seed: 1);
        PointSet mapped = frame.Apply(data.Points);
        blocks.Add((data.Subset(order[..FirstLevel]), null));
        for (int start = FirstLevel; start < data.Count; start *= 2)
        {
            AddLevel(data, mapped, order[..start], order[start..Math.Min(data.Count, 2 * start)]);
        }
    }

    public bool IsExact => blocks.Count == 1;

    /// <summary>Returns the score, or null where the model is not definite.</summary>
    public Score? At(CovarianceModel model, Parameter[] parameters)
    {
        Score?[] scores = Workers.Map(
            blocks.Count,
            b => OfBlock(model, parameters, blocks[b].Rows, blocks[b].Given),
            cancellation
        );
        Score? total = scores.Contains(null) ? null : scores.Aggregate((sum, score) => sum!.Plus(1, score!));
        return total is not null && double.IsFinite(total.Value + total.Gradient.Sum() + total.Products.FrobeniusNorm())
            ? total
            : null;
    }

    private void AddLevel(Observations data, PointSet mapped, int[] earlier, int[] level)
    {
        // Points have more neighbours in more dimensions.
        int size = mapped.Dimension <= 2 ? 32 : 64;
        int neighbours = 2 * size;
        var tree = new KdTree(mapped.Subset(earlier), cancellation);
        KdTree.Search search = tree.NewSearch();
        int[][] groups =
        [
            .. SpatialOrder.Of(mapped.Subset(level), size, cancellation).Select(i => level[i]).Chunk(size),
        ];
        int kept = Math.Min(groups.Length, MostPerLevel / size);
        foreach (
            int[] group in Enumerable.Range(0, kept).Select(k => groups[(2L * k + 1) * groups.Length / (2 * kept)])
        )
        {
            // Each point has its own nearest, and the rest are those nearest to the middle.
            IEnumerable<int> own = group.Select(i => tree.Indices(search.Nearest(mapped[i], 1))[0]);
            IEnumerable<int> around = tree.Indices(search.Nearest(Neighbourhoods.Middle(mapped, group), neighbours));
            int[] given = [.. around.Union(own).Select(place => earlier[place])];
            blocks.Add((data.Subset([.. given, .. group]), data.Subset(given)));
        }
    }

    /// <summary>The likelihood of a block, given its neighbours, is that of both over that of the neighbours.</summary>
    private Score? OfBlock(CovarianceModel model, Parameter[] parameters, Observations rows, Observations? given)
    {
        using var covariance = new CovarianceSlopes(model, parameters, rows);
        Score? joint = Exact(model, covariance, rows);
        if (joint is null || given is null)
        {
            return joint;
        }

        return Exact(model, covariance, given) is { } ofGiven ? joint.Plus(-1, ofGiven) : null;
    }

    private Score? Exact(CovarianceModel model, CovarianceSlopes covariance, Observations data)
    {
        using var system = new KrigingSystem(model, data, covariance.Matrix, cancellation);
        if (!system.IsDefinite)
        {
            return null;
        }

        double[] values = data.Values[0];
        double[] weights = system.Weights(values);
        double[][] pulls = Array.ConvertAll(covariance.Slopes, slope => slope.Times(weights));
        double[][] answers = Array.ConvertAll(pulls, pull => system.Weights(pull));
        using Dense<Real64>? precision = pulls.Length > 0 ? system.Precision() : null;

        // Taking a constant out of the values spares their product with the weights its cancellation.
        double level = data.Derivatives.Length == 0 ? values.Average() : 0;
        return new(
            system.Freedom,
            system.LogDeterminant,
            values.Zip(weights, (value, weight) => (value - level) * weight).Sum(),
            Vector<double>.Build.Dense(pulls.Length, k => covariance.Slopes[k].TraceWith(precision!.All)),
            Vector<double>.Build.Dense(pulls.Length, k => SmallDense.Dot(weights, pulls[k])),
            Matrix<double>.Build.Dense(pulls.Length, pulls.Length, (k, l) => SmallDense.Dot(pulls[k], answers[l]))
        );
    }
}
