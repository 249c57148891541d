namespace RbfGen;

/// <summary>This class makes stencils on a curved space, each in a flat chart round its target.</summary>
internal sealed class TangentStencils(CurvedSpace space, StencilCloud cloud, IKernel kernel)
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
                cloud.Count,
                [.. bands.SelectMany(band => Enumerable.Range(0, band[op].RowCount).Select(band[op].Row))]
            );
        return [.. Enumerable.Range(0, operators.Length).Select(Joined)];
    }

    private SparseRows[] Rows(Functionals[] operators, CancellationToken cancellation)
    {
        PointSet targets = space.Require(operators[0].Points);
        int size = cloud.Size;
        Chart[] charts = space.Charts(cloud.Nodes.Tree, cloud.Ghosts, cloud.Owners, targets, size, cancellation);
        int[] members = [.. charts.SelectMany(chart => chart.Members)];

        (PointSet plane, int[,] own) = Chart.Stacked(charts, space.Freedom);
        Functionals[] flat = Array.ConvertAll(operators, rows => Flattened(rows, charts));
        SparseRows[] onCopies = Stencils.Rows(
            Stencils.Space(plane, kernel, cloud.Degree),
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

        return Array.ConvertAll(onCopies, rows => rows.Times(SparseRows.Picking(members, cloud.Count)));
    }

    /// <summary>Returns the same operator at the origin of each target's chart.</summary>
    private Functionals Flattened(Functionals rows, Chart[] charts)
    {
        List<(Derivative Plain, double[] Coefficients)> terms = [];
        foreach (OpTerm term in rows.Op.Terms)
        {
            double[] coefficients = rows.Coefficients(term);
            foreach ((Derivative plain, Func<Vec[], double> factor) in space.InChart(term.Derivative))
            {
                terms.Add((plain, [.. coefficients.Select((coefficient, i) => coefficient * factor(charts[i].Axes))]));
            }
        }

        return Functionals.FromTable(PointSet.Create(rows.Count, space.Freedom, (_, _) => 0), [.. terms]);
    }
}
