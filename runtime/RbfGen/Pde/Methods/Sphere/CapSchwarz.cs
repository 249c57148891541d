namespace RbfGen;

/// <summary>This is the sum of the inverses on overlapping spherical caps, and on the set of their centres.</summary>
internal sealed class CapSchwarz : ILinearOperator<double>
{
    private readonly (int[] Nodes, Dense<Real64> Matrix, Cholesky<Real64> Factors)[] parts;

    /// <summary>
    /// Each centre is the first uncovered node that is two radii from the one before, or else any uncovered node.
    /// </summary>
    public CapSchwarz(Block<Real64> matrix, PointSet nodes, double angle, CancellationToken cancellation)
    {
        var tree = new KdTree(nodes);
        List<int> centres = [];
        List<int[]> caps = [];
        SortedSet<int> uncovered = [.. Enumerable.Range(0, nodes.Count)];
        double chord = 2 * Math.Sin(angle / 2);
        while (uncovered.Count > 0)
        {
            centres.Add(
                uncovered.FirstOrDefault(
                    node => centres.Count == 0 || nodes.SquaredDistance(node, nodes, centres[^1]) >= 4 * chord * chord,
                    uncovered.Min
                )
            );
            caps.Add(tree.Indices(tree.NewSearch().Within(nodes[centres[^1]], chord)));
            uncovered.ExceptWith(caps[^1]);
        }

        caps.Add([.. centres]);
        parts = new (int[], Dense<Real64>, Cholesky<Real64>)[caps.Count];
        Workers.For(
            caps.Count,
            k =>
            {
                using Dense<Real64> rows = matrix.Picked(caps[k]);
                Dense<Real64> own = rows.All.Transposed.Picked(caps[k]);
                parts[k] = (caps[k], own, Cholesky<Real64>.Of(own.All) ?? throw ZonalGalerkin.Singular());
            },
            cancellation
        );
    }

    public string Name => $"additive Schwarz on {parts.Length - 1} caps";

    public void Apply(double[] b, double[] x)
    {
        var corrections = new Real64[parts.Length][];
        Workers.For(parts.Length, k =>
            corrections[k] = parts[k].Factors.Solve(Array.ConvertAll(parts[k].Nodes, node => (Real64)b[node]))
        );
        Array.Clear(x);
        foreach ((int node, Real64 correction) in parts.SelectMany((part, k) => part.Nodes.Zip(corrections[k])))
        {
            x[node] += correction.Uniform;
        }
    }

    public void Dispose() => Array.ForEach(parts, part => part.Matrix.Dispose());
}
