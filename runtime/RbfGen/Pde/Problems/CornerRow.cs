using System.Numerics.Tensors;

namespace RbfGen;

/// <summary>
/// This is a node at which faces meet. Its condition is the mean of theirs, which has the mean of their normals: one
/// face's condition alone hardly holds the ghost, and at an inner edge it makes or loses flux.
/// </summary>
/// <param name="Row">Its place among the nodes of its part.</param>
/// <param name="Normal">The mean of the normals.</param>
/// <param name="Faces">
/// For each face that counts: its conditions, in the order of the part's; and the node and two points just along it.
/// </param>
internal sealed record CornerRow(int Row, double[] Normal, (Statement[] Conditions, PointSet Probes)[] Faces)
{
    /// <summary>In spacings.</summary>
    private const double Nudge = 1e-3;

    /// <summary>At the tip of a slit the normals cancel.</summary>
    private const double ShortestMean = 0.3;

    /// <summary>Coefficients that agree to this share of the largest are the same.</summary>
    private const double Rounding = 1e-12;

    /// <summary>Data jumps at a corner if its first step along a face is this many times its second.</summary>
    private const double JumpRatio = 10;

    /// <summary>A step below this share of the data is rounding, and no jump.</summary>
    private const double LeastJump = 1e-9;

    /// <summary>
    /// Makes the row of a node. It returns null where no other face has conditions with the same operators.
    /// </summary>
    /// <param name="row">The node's place in its part.</param>
    /// <param name="nodes">All the nodes.</param>
    /// <param name="node">The node.</param>
    /// <param name="normal">That of its part's face.</param>
    /// <param name="conditions">Its part's conditions.</param>
    /// <param name="conditionsOn">The conditions that hold on a face.</param>
    public static CornerRow? At(
        int row,
        NodeSet nodes,
        int node,
        double[] normal,
        Statement[] conditions,
        Func<NodeSide, Statement[]> conditionsOn
    )
    {
        Point corner = nodes.Points[node];
        List<(double[] Normal, Statement[] Conditions)> faces = [(normal, conditions)];
        foreach (NodeSide side in nodes.SidesOf(node))
        {
            if (
                !faces.Exists(face => AreAlike(face.Normal, side.Normal))
                && Restated(conditionsOn(side), conditions, Copies(corner, [normal, side.Normal])) is { } same
            )
            {
                faces.Add((side.Normal, same));
            }
        }

        if (faces.Count == 1)
        {
            return null;
        }

        double[] mean = [.. normal.Select((_, axis) => faces.Average(face => face.Normal[axis]))];
        PointSet copies = Copies(corner, [mean, .. faces.Select(face => face.Normal)]);
        if (
            TensorPrimitives.Norm<double>(mean) <= ShortestMean
            || !conditions.All(condition => IsAffineInNormal(condition.Op, copies))
        )
        {
            return new(row, normal, [(conditions, Probes(nodes, node, normal))]);
        }

        return new(row, mean, [.. faces.Select(face => (face.Conditions, Probes(nodes, node, face.Normal)))]);
    }

    public static bool AreAlike(double[] normal, double[] other) => TensorPrimitives.Dot<double>(normal, other) > 0.9;

    public CornerRow WithConditions(Func<Statement, Statement> change) =>
        this with
        {
            Faces = [.. Faces.Select(face => (face.Conditions.Select(change).ToArray(), face.Probes))],
        };

    /// <summary>
    /// Returns the mean over the faces of one condition's data. Where that jumps at the corner, it takes the limit
    /// along each face.
    /// </summary>
    public double Data(int place, Clock clock) =>
        Faces.Average(face =>
        {
            Statement condition = face.Conditions[place];
            double[] near = condition.Tabulate(face.Probes.At(clock));
            bool jumps =
                Math.Abs(near[1] - near[0]) > JumpRatio * Math.Abs(near[2] - near[1]) + LeastJump * Math.Abs(near[1]);
            return condition.Op.Order > 0 && jumps ? 2 * near[1] - near[2] : near[0];
        });

    /// <summary>
    /// Returns another face's fluxes or tractions, with the operators of the part's own. Null unless they are multiples
    /// of those.
    /// </summary>
    private static Statement[]? Restated(Statement[] others, Statement[] own, PointSet copies)
    {
        if (ReferenceEquals(others, own))
        {
            return own;
        }

        List<Statement> restated = [];
        foreach (Statement condition in own)
        {
            (Statement? twin, double factor) = others
                .Select(other => (other, Factor: Factor(condition.Op, other.Op, copies)))
                .FirstOrDefault(match => match.Factor != 0);
            if (twin is null || condition.Op.Order == 0)
            {
                return null;
            }

            restated.Add(twin with { Op = condition.Op, Data = twin.Data is { } data ? p => factor * data(p) : null });
        }

        return [.. restated];
    }

    /// <summary>Returns the number f with a = f b at some points, at all times; or 0 if there is none.</summary>
    private static double Factor(Op a, Op b, PointSet copies)
    {
        var clock = new Clock(0);
        PointSet points = copies.At(clock);
        OpTerm[] all = [.. a.Terms, .. b.Terms];
        static double Coefficient(Op op, OpTerm wanted, Point p) =>
            op.Terms.Where(term => term.Derivative.Is(wanted.Derivative)).Sum(term => term.At(p));
        double[] Coefficients(Op op) => [.. all.SelectMany(wanted => points.Map(p => Coefficient(op, wanted, p)))];

        double[] first = Coefficients(a);
        double[] second = Coefficients(b);
        double factor = TensorPrimitives.Dot<double>(first, second) / TensorPrimitives.Dot<double>(second, second);
        double allowed = Rounding * Vectors.Largest(first);
        bool areMultiples =
            double.IsFinite(factor)
            && first.Zip(second, (x, y) => Math.Abs(x - factor * y)).All(misfit => misfit <= allowed);
        bool areLinearAndConstant = a.Nonlinear.Length + b.Nonlinear.Length == 0 && !clock.WasRead;
        return areMultiples && areLinearAndConstant ? factor : 0;
    }

    /// <summary>Tells whether a linear operator at the first copy is the mean of itself at the others.</summary>
    private static bool IsAffineInNormal(Op op, PointSet copies) =>
        op.Nonlinear.Length == 0
        && op.Terms.Select(term => copies.At(new(0)).Map(term.At))
            .All(values => Math.Abs(values[0] - values[1..].Average()) <= Rounding * Vectors.Largest(values));

    private static PointSet Copies(Point corner, double[][] normals) =>
        PointSet.FromRows(normals.Select(_ => corner.ToArray())).WithNormals(PointSet.FromRows(normals));

    /// <summary>
    /// Returns the node, and two points on the way to the nearest node that lies on one of its faces alone.
    /// </summary>
    private static PointSet Probes(NodeSet nodes, int node, double[] normal)
    {
        Point corner = nodes.Points[node];
        bool IsOnFace(int other) =>
            nodes.SidesOf(other) is [_, ..] sides && sides.All(side => AreAlike(normal, side.Normal));
        Point along = nodes.Points[nodes.Around(node).FirstOrDefault(IsOnFace, node)];
        return PointSet
            .Create(3, nodes.Dimension, (i, axis) => corner[axis] + i * Nudge * (along[axis] - corner[axis]))
            .WithNormals(PointSet.FromRows([normal, normal, normal]));
    }
}
