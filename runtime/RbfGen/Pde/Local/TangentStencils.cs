namespace RbfGen;

/// <summary>
/// Stencils on the sphere, from each one's projection onto the tangent plane at its target. There the surface gradient and
/// Laplace-Beltrami are the plane's gradient and Laplacian, and the square of Laplace-Beltrami is Lap^2 - 2 (n + 1) Lap in n dimensions.
/// </summary>
internal static class TangentStencils
{
    private const int Band = 20_000;

    public static SparseRows[] Matrices(KdTree nodes, IKernel kernel, int degree, int size, Functionals[] operators, CancellationToken cancellation)
    {
        SparseRows[][] bands = [.. new Run(0, operators[0].Count).Pieces(Band)
            .Select(band => Of(nodes, kernel, degree, size, Array.ConvertAll(operators, each => each.Slice(band.Start, band.Count)), cancellation))];
        return [.. operators.Select((_, op) => SparseRows.FromRows(nodes.Points.Count, [.. bands.SelectMany(band => Enumerable.Range(0, band[op].RowCount).Select(band[op].Row))]))];
    }

    private static SparseRows[] Of(KdTree nodes, IKernel kernel, int degree, int size, Functionals[] operators, CancellationToken cancellation)
    {
        (PointSet targets, int n) = (Sphere.Require(operators[0].Points), nodes.Points.Dimension - 1);
        int[] members = [.. nodes.Nearest(targets, size, cancellation).Cast<int>()];
        Vec[] places = [.. targets.Select(p => Vec.Of(p.ToArray()))];
        Vec[][] frames = Array.ConvertAll(places, x => Vec.Cross(n == 1 || Math.Abs(x.Z) < 0.7 ? new(0, 0, 1) : new(1, 0, 0), x).Unit is var first ? new[] { first, Vec.Cross(x, first) } : []);
        Vec Offset(int k) => Vec.Of(nodes.Points[members[k]].ToArray()) - places[k / size];
        if (Enumerable.Range(1, targets.Count).Select(i => i * size - 1).FirstOrDefault(k => Offset(k).Length > 1.3, -1) is var far and >= 0)
        {
            throw new InputException($"The stencil at {targets[far / size]} covers nearly a hemisphere. Use more nodes, or a lower degree.");
        }

        // Every stencil gets copies of its nodes, all round the origin of one plane.
        PointSet plane = PointSet.Create(members.Length, n, (k, axis) => Vec.Dot(Offset(k), frames[k / size][axis])), origins = PointSet.Create(targets.Count, n, (_, _) => 0);
        var given = new int[targets.Count, size];
        System.Buffer.BlockCopy(Enumerable.Range(0, members.Length).ToArray(), 0, given, 0, 4 * members.Length);
        IEnumerable<(Derivative, double[])> Flat(OpTerm term, double[] coefficients) => term.Derivative switch
        {
            { Order: 1, Orders.Length: var axes } => Enumerable.Range(0, n).Select(k => (Derivative.Along(k), coefficients.Select((c, i) => c * frames[i][k][axes - 1]).ToArray())),
            { Beltramis: 2 } => [(new(2, []), coefficients), (new(1, []), Array.ConvertAll(coefficients, c => -2 * (n + 1) * c))],
            { Beltramis: < 2, Orders: [] } even => [(new(even.Beltramis + even.Laplacians, []), coefficients)],
            _ => throw new InputException("Stencils on the sphere reach the square of the Laplacian. Write higher powers as a system."),
        };
        Functionals[] flat = Array.ConvertAll(operators, each => Functionals.FromTable(origins, [.. each.Op.Terms.SelectMany(term => Flat(term, each.Coefficients(term)))]));
        return Array.ConvertAll(Stencils.Rows(Stencils.Space(plane, kernel, degree), size, flat, new(null, cancellation), given), rows => rows.Columns.Length == members.Length
            ? rows.Times(SparseRows.Picking(members, nodes.Points.Count))
            : throw new InputException("Some stencil's nodes lie along a curve, and do not determine its polynomial. Use nodes that are more even, or a lower degree."));
    }
}
