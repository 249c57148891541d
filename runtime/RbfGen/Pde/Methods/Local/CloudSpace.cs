namespace RbfGen;

/// <summary>This is a field by its values at nodes and ghosts.</summary>
internal class CloudSpace(StencilCloud cloud, CancellationToken cancellation) : SparseSpace
{
    /// <summary>The fields of a system share their space, and mostly their operators.</summary>
    private readonly Dictionary<(PointSet, object), SparseRows> computed = [];

    public override int[] ExtraSites => cloud.Owners;

    protected StencilCloud Cloud => cloud;

    protected CancellationToken Cancellation => cancellation;

    /// <summary>An operator without derivatives needs no stencil.</summary>
    public override SparseRows[] Matrices(RowBlock block, Functionals[] operators)
    {
        var derivatives = new Queue<SparseRows>(Stencils(block, Array.FindAll(operators, rows => rows.Op.Order > 0)));
        return Array.ConvertAll(operators, rows =>
            rows.Op.Order > 0
                ? derivatives.Dequeue()
                : SparseRows.Picking(block.Nodes, cloud.Nodes.Count + ExtraSites.Length) with
                {
                    Values = rows.Coefficients(rows.Op.Terms[0]),
                }
        );
    }

    /// <summary>A function may be undefined outside the domain, so a ghost's value is extrapolated.</summary>
    public override double[] Interpolate(Func<PointSet, double[]> values)
    {
        NodeSet nodes = cloud.Nodes;
        double[] own = nodes.Halo?.Completed(values(nodes.Halo.Own.Points)) ?? values(nodes.Points);
        if (cloud.Ghosts.Count == 0 || Vectors.Largest(own) == 0)
        {
            return [.. own, .. new double[ExtraSites.Length]];
        }

        // It follows a quadratic about the ghost's node, whose stencil is on the right side of any slit.
        var plain = new StencilCloud(
            nodes,
            nodes.Points.Subset([]),
            [],
            new Cubic(),
            Math.Clamp(cloud.Degree, 1, 2),
            cloud.Size
        );
        PointSet owners = nodes.Points.WithNormals(nodes.Normals).Subset(cloud.Owners);
        double[] AtOwners(Op op) =>
            plain.Matrices([new(owners, op.AlongAxes(nodes.Dimension))], strict: false, cancellation)[0].Times(own);
        double[] slopes = AtOwners(Op.Normal);
        double[] curvatures = AtOwners(Op.Normal * Op.Normal);
        double Extrapolated(int node, int ghost)
        {
            double step = Math.Sqrt(owners.SquaredDistance(ghost, cloud.Ghosts, ghost));
            return own[node] + step * (slopes[ghost] + step / 2 * curvatures[ghost]);
        }

        return [.. own, .. cloud.Owners.Select(Extrapolated)];
    }

    public override double[] Values(double[] unknowns) => unknowns[..cloud.Nodes.Count];

    public override Model Field(double[] unknowns) => new StencilField(cloud, unknowns[..cloud.Count]);

    protected virtual SparseRows[] Stencils(RowBlock block, Functionals[] operators)
    {
        Functionals[] missing = Array.FindAll(operators, rows => !computed.ContainsKey((block.Points, rows.Op.Key)));
        foreach (
            (Functionals rows, SparseRows matrix) in missing.Zip(cloud.Matrices(missing, strict: true, cancellation))
        )
        {
            computed[(block.Points, rows.Op.Key)] = matrix;
        }

        return Array.ConvertAll(operators, rows => computed[(block.Points, rows.Op.Key)]);
    }
}
