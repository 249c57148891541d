namespace RbfGen;

/// <summary>
/// This class makes stencils on a curved space, from the projection of each onto the tangent plane at its target.
/// </summary>
/// <param name="space">The space.</param>
/// <param name="nodes">The nodes.</param>
/// <param name="kernel">The kernel.</param>
/// <param name="degree">The polynomial's degree.</param>
/// <param name="size">The number of nodes in a stencil.</param>
internal sealed class TangentStencils(CurvedSpace space, KdTree nodes, IKernel kernel, int degree, int size)
{
    /// <summary>Every stencil has copies of its nodes, so the targets are taken in bands of this many.</summary>
    private const int Band = 20_000;

    public SparseRows[] Matrices(Functionals[] operators, CancellationToken cancellation)
    {
        SparseRows[] OfBand(Run band) =>
            Rows(Array.ConvertAll(operators, rows => rows.Slice(band.Start, band.Count)), cancellation);
        SparseRows[][] bands = [.. new Run(0, operators[0].Count).Chunks(Band).Select(OfBand)];
        SparseRows Joined(int op) =>
            SparseRows.FromRows(
                nodes.Points.Count,
                [.. bands.SelectMany(band => Enumerable.Range(0, band[op].RowCount).Select(band[op].Row))]
            );
        return [.. Enumerable.Range(0, operators.Length).Select(Joined)];
    }

    private SparseRows[] Rows(Functionals[] operators, CancellationToken cancellation)
    {
        PointSet targets = space.Require(operators[0].Points);
        int[] members = [.. nodes.Nearest(targets, size, cancellation).Cast<int>()];
        Vec[] places = [.. targets.Select(target => Vec.Of(target.ToArray()))];
        Vec[][] axes = Array.ConvertAll(places, space.TangentAxes);
        Vec Offset(int member) => Vec.Of(nodes.Points[members[member]].ToArray()) - places[member / size];
        for (int target = 0; target < targets.Count; target++)
        {
            int farthest = (target + 1) * size - 1;
            if (Offset(farthest).Length > space.ChartRadius)
            {
                throw new InputException(
                    $"The stencil at {targets[target]} covers nearly a hemisphere. Use more nodes, or a lower degree."
                );
            }
        }

        // All the copies lie round the origin of one plane, and each stencil is told which are its own.
        var plane = PointSet.Create(members.Length, space.Freedom, (member, axis) =>
            Vec.Dot(Offset(member), axes[member / size][axis])
        );
        var own = new int[targets.Count, size];
        System.Buffer.BlockCopy(Enumerable.Range(0, members.Length).ToArray(), 0, own, 0, sizeof(int) * members.Length);
        Functionals[] flat = Array.ConvertAll(operators, rows => Flattened(rows, axes));
        SparseRows[] onCopies = Stencils.Rows(
            Stencils.Space(plane, kernel, degree),
            size,
            flat,
            new(null, cancellation),
            own
        );
        if (onCopies.Any(rows => rows.Columns.Length != members.Length))
        {
            throw new InputException(
                "Some stencil's nodes lie along a curve, and do not determine its polynomial. "
                    + "Use nodes that are more even, or a lower degree."
            );
        }

        return Array.ConvertAll(onCopies, rows => rows.Times(SparseRows.Picking(members, nodes.Points.Count)));
    }

    /// <summary>Returns the same operator at the origin of each target's tangent plane.</summary>
    private Functionals Flattened(Functionals rows, Vec[][] axes)
    {
        List<(Derivative, double[])> terms = [];
        foreach (OpTerm term in rows.Op.Terms)
        {
            double[] coefficients = rows.Coefficients(term);
            foreach ((Derivative plain, Func<Vec[], double> factor) in space.InTangentPlane(term.Derivative))
            {
                terms.Add((plain, [.. coefficients.Select((coefficient, i) => coefficient * factor(axes[i]))]));
            }
        }

        return Functionals.FromTable(PointSet.Create(rows.Count, space.Freedom, (_, _) => 0), [.. terms]);
    }
}
