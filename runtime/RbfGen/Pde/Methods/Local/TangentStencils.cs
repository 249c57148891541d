namespace RbfGen;

/// <summary>This class makes stencils on a curved space, each in a flat chart round its target.</summary>
internal sealed class TangentStencils(CurvedSpace space, StencilCloud cloud, IKernel kernel)
{
    /// <summary>Every stencil has copies of its nodes, so the targets are taken in bands of this many.</summary>
    private const int Band = 20_000;

    public SparseRows[] Matrices(Functionals[] operators, CancellationToken cancellation)
    {
        int count = operators[0].Count;
        (int[], double[])[][] rows = Array.ConvertAll(operators, _ => new (int[], double[])[count]);
        foreach (int[] band in Enumerable.Range(0, count).Chunk(Band))
        {
            PointSet targets = space.Require(operators[0].Points.Subset(band));
            Chart[] charts = space.Charts(
                cloud.Nodes.Tree,
                cloud.Ghosts,
                cloud.Owners,
                targets,
                cloud.Size,
                cancellation
            );
            foreach (
                IGrouping<bool, (int Target, Chart Chart)> alike in band.Zip(charts).GroupBy(own => own.Second.IsRough)
            )
            {
                int[] chosen = [.. alike.Select(own => own.Target)];
                Functionals[] part = Array.ConvertAll(operators, all => all.Subset(chosen));
                foreach (
                    (int op, SparseRows made) in Rows(part, [.. alike.Select(own => own.Chart)], cancellation).Index()
                )
                {
                    foreach ((int row, int target) in chosen.Index())
                    {
                        rows[op][target] = made.Row(row);
                    }
                }
            }
        }

        return Array.ConvertAll(rows, own => SparseRows.FromRows(cloud.Count, own));
    }

    /// <summary>Makes the stencils of charts that are all smooth, or all rough.</summary>
    private SparseRows[] Rows(Functionals[] operators, Chart[] charts, CancellationToken cancellation)
    {
        int size = charts[0].Members.Length;
        int degree = charts[0].IsRough ? Math.Min(cloud.Degree, Chart.RoughDegree) : cloud.Degree;
        IKernel own = degree < cloud.Degree ? new Cubic() : kernel;
        int[] members = [.. charts.SelectMany(chart => chart.Members)];
        (PointSet plane, int[,] copies) = Chart.Stacked(charts, space.Freedom);
        Functionals[] flat = Array.ConvertAll(operators, rows => Flattened(rows, charts));
        SparseRows[] onCopies = Stencils.Rows(
            Stencils.Space(plane, own, degree),
            size,
            flat,
            new(null, cancellation),
            copies
        );
        if (onCopies.Any(rows => rows.Columns.Length != members.Length))
        {
            throw new InputException(
                "Some stencil's nodes lie along a curve, and do not determine its polynomial. "
                    + "Use nodes that are more even, or a lower degree."
            );
        }

        SparseRows originals = SparseRows.Picking(members, cloud.Count);
        return [.. onCopies.Zip(operators, (rows, op) => WithStandIns(rows.Times(originals), op, charts))];
    }

    /// <summary>Adds the Laplacians that some charts bring with them.</summary>
    private static SparseRows WithStandIns(SparseRows rows, Functionals op, Chart[] charts)
    {
        if (!charts[0].IsRough || Array.Find(op.Op.Terms, IsLaplacian) is not { } term)
        {
            return rows;
        }

        double[] coefficients = op.Coefficients(term);
        (int[], double[]) Summed(Chart chart, int row)
        {
            (int[] nodes, double[] weights) = chart.Laplacian ?? ([], []);
            (int[] columns, double[] values) = rows.Row(row);
            var sums = new SortedDictionary<int, double>(columns.Zip(values).ToDictionary());
            foreach ((int node, double weight) in nodes.Zip(weights))
            {
                sums[node] = sums.GetValueOrDefault(node) + coefficients[row] * weight;
            }

            return ([.. sums.Keys], [.. sums.Values]);
        }

        return SparseRows.FromRows(rows.ColumnCount, [.. charts.Select(Summed)]);
    }

    private static bool IsLaplacian(OpTerm term) => term.Derivative.Beltramis == 1;

    /// <summary>Returns the same operator at the origin of each target's chart.</summary>
    private Functionals Flattened(Functionals rows, Chart[] charts)
    {
        List<(Derivative Plain, double[] Coefficients)> terms = [];
        foreach (OpTerm term in rows.Op.Terms)
        {
            double[] coefficients =
            [
                .. rows.Coefficients(term)
                    .Select((given, i) => IsLaplacian(term) && charts[i].Laplacian is not null ? 0 : given),
            ];
            foreach ((Derivative plain, Func<Vec[], double> factor) in space.InChart(term.Derivative))
            {
                terms.Add((plain, [.. coefficients.Select((coefficient, i) => coefficient * factor(charts[i].Axes))]));
            }
        }

        return Functionals.FromTable(PointSet.Create(rows.Count, space.Freedom, (_, _) => 0), [.. terms]);
    }
}
