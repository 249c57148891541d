using System.Numerics.Tensors;

namespace RbfGen;

/// <summary>The user's own nodes, and files.</summary>
public sealed partial class NodeSet
{
    private const int MostNamesInVtk = 64;

    /// <summary>
    /// The user's own nodes. Those with a label are on the boundary, and are moved to the front in their order.
    /// </summary>
    /// <param name="points">The nodes.</param>
    /// <param name="normals">
    /// For each node, its outward normal, of any length. Those of inner nodes are ignored.
    /// </param>
    /// <param name="labels">For each node, its names parted by |; or null, empty or "interior" inside.</param>
    /// <param name="domain">The domain that they fill, for weights and the fill distance.</param>
    public static NodeSet From(
        PointSet points,
        PointSet normals,
        IReadOnlyList<string?> labels,
        Domain? domain = null
    ) => From(points, normals, labels, domain, node => $"Node {node}");

    /// <summary>
    /// The user's own points in a domain. Those on its boundary get their normals and names from it, and are moved to
    /// the front in their order.
    /// </summary>
    /// <exception cref="ArgumentException">A point is outside the domain, or is given twice.</exception>
    public static NodeSet From(Domain domain, PointSet points)
    {
        points.RequireDimension(domain.Dimension, nameof(points), "domain's points");
        Require.AtLeast(points.Count, 2, nameof(points));
        if (domain.Curved is { } curved)
        {
            return From(curved.Require(points), domain, node => $"Point {node}", _ => []);
        }

        var coarse = new Boundary(
            domain,
            new(
                domain.Size
                    / (
                        points.Dimension <= 2 ? 64
                        : points.Dimension == 3 ? 16
                        : 4
                    )
            ),
            default
        );
        KdTree.Search search = coarse.Tree.NewSearch();
        return From(
                points,
                domain,
                node => $"Point {node}",
                i =>
                    domain.SignedDistance(points[i]) is var distance && distance < -100 * domain.Tolerance ? []
                    : coarse
                        .Through(points[i].ToArray(), null, search)
                        .Select(point => new NodeSide(point.Normal, point.Face.Names(point.U)))
                        .ToArray()
                        is var sides
                    && (sides.Length > 0 || distance <= 0)
                        ? sides
                    : throw new InputException(
                        $"Point {i}, {points[i]}, is outside the domain. Remove it, or put it on the boundary."
                    )
            )
            .Wrapped();
    }

    /// <summary>The points of a grid, in the box that it spans.</summary>
    public static NodeSet From(Grid grid) => From(Domain.Box([.. grid.Lower], [.. grid.Upper]), grid.Points);

    /// <summary>
    /// Reads nodes from a table with the columns x, y, z; nx, ny, nz; and label, in as many dimensions as it has. With
    /// no labels, the nodes with a normal are the boundary.
    /// </summary>
    /// <exception cref="InvalidDataException">
    /// A column is missing, or a row is wrong. The message names the line.
    /// </exception>
    public static NodeSet Read(string path, Domain? domain = null)
    {
        var table = Table.Read(path);
        string[] axes = [.. AxisNames(3).TakeWhile(axis => table.Matches(axis).Length > 0)];
        if (axes.Length == 0 || axes.Any(axis => table.Matches("n" + axis).Length == 0))
        {
            throw InputException.InFile(
                $"{path}: it has no header that names the coordinates and the normals. "
                    + "Begin it with a line such as x,y,nx,ny,label."
            );
        }

        PointSet points = table.Points([.. axes.Select(table.IndexOf)]);
        var normals = PointSet.FromColumns([
            .. axes.Select(axis =>
                Array.ConvertAll(table.Column("n" + axis), component => double.IsNaN(component) ? 0 : component)
            ),
        ]);
        try
        {
            string[] labels =
                table.Matches("label").Length > 0
                && table.Texts(table.IndexOf("label")) is var given
                && !given.All(string.IsNullOrWhiteSpace)
                    ? given
                    : [.. normals.Select(normal => normal.ToArray().Any(component => component != 0) ? Unnamed : "")];
            return From(points, normals, labels, domain, node => $"line {table.LineOf(node)}");
        }
        catch (ArgumentException failure) when (InputException.IsRefusal(failure))
        {
            throw InputException.InFile($"{path}, {failure.Message}");
        }
    }

    /// <summary>
    /// Writes a .vtu file for ParaView, a .pvtu file with a piece from each rank or, for any other ending, a table that
    /// <see cref="Read"/> reads.
    /// </summary>
    /// <param name="path">The file.</param>
    /// <param name="fields">Values at the nodes to write with them.</param>
    public void Save(string path, params (string Name, double[] Values)[] fields)
    {
        if (fields.Any(field => field.Values.Length != Count))
        {
            throw new InputException($"Give each field a value for each of the {Count} nodes.", nameof(fields));
        }

        bool inPieces = path.EndsWith(".pvtu", StringComparison.OrdinalIgnoreCase);
        if (
            Share is not null
            && !inPieces
            && Communicator
                .Gather(Path.GetFullPath(path).ToCharArray())
                .Count(other => Path.GetFullPath(path).SequenceEqual(other)) > 1
        )
        {
            throw new InputException(
                $"{path}: several ranks would overwrite one another's nodes there. "
                    + "Use the ending .pvtu, or give each rank a name of its own.",
                nameof(path)
            );
        }

        if (!inPieces && !path.EndsWith(".vtu", StringComparison.OrdinalIgnoreCase))
        {
            IEnumerable<(string, double[])> Columns(string prefix, PointSet set) =>
                AxisNames(Dimension).Select((axis, i) => (prefix + axis, set.Coordinates(i).ToArray()));
            AtomicFile.WriteText(path, writer =>
                Export.Csv(
                    writer,
                    [.. Columns("", Points), .. Columns("n", Normals), .. fields],
                    [("label", node => string.Join('|', NamesOf(node)))]
                )
            );
            return;
        }

        // Ghosts follow the nodes, with the kind 2 and zeros in every field.
        int total = Count + Ghosts.Count;
        double[] Padded(double[] values) => [.. values, .. new double[values.Length / Count * Ghosts.Count]];
        double[] Mask(int[] nodes)
        {
            var mask = new double[total];
            Array.ForEach(nodes, node => mask[node] = 1);
            return mask;
        }

        (string, double[])[] arrays =
        [
            (
                "kind",
                [
                    .. Enumerable
                        .Range(0, total)
                        .Select(i =>
                            i < BoundaryCount ? 1.0
                            : i < Count ? 0
                            : 2
                        ),
                ]
            ),
            ("spacing", Padded(spacings)),
            ("normal", Padded(VtkXml.AsVectors(Normals))),
            .. Names
                .OrderByDescending(name => Share is null ? CountOn(name) : -name.Length)
                .Take(MostNamesInVtk)
                .Select(name => ("on " + name, Mask(On(name)))),
            .. fields.Select(field => (field.Name, Padded(field.Values))),
        ];
        Action<string, PointSet, (string, double[])[]> write = inPieces ? SavePieces : VtkXml.WritePoints;
        write(path, PointSet.Join([Points, Ghosts]), arrays);
    }

    private static IEnumerable<string> AxisNames(int dimension) =>
        Enumerable.Range(0, dimension).Select(axis => axis < 3 ? $"{"xyz"[axis]}" : $"x{axis + 1}");

    private static NodeSet From(
        PointSet points,
        PointSet normals,
        IReadOnlyList<string?> labels,
        Domain? domain,
        Func<int, string> describe
    )
    {
        if (
            points.Count < 2
            || normals.Count != points.Count
            || labels.Count != points.Count
            || normals.Dimension != points.Dimension
            || (domain?.Dimension ?? points.Dimension) != points.Dimension
        )
        {
            throw new InputException(
                "there must be at least two nodes, each with a normal and a label, all in the dimension of the domain."
            );
        }

        NodeSet nodes = From(points, domain, describe, i => string.IsNullOrWhiteSpace(labels[i])
            || labels[i]!.Equals("interior", StringComparison.OrdinalIgnoreCase)
                ? []
            : TensorPrimitives.Norm<double>(normals[i].ToArray()) is var length and > 0
                ?
                [
                    new(
                        [.. normals[i].ToArray().Select(component => component / length)],
                        labels[i]!.Split('|', StringSplitOptions.TrimEntries)
                    ),
                ]
            : throw new InputException(
                $"{describe(i)}: it has the label '{Table.Excerpt(labels[i]!)}' but no normal. "
                    + "Give it its outward normal, or leave the label of an inner node empty."
            ));
        nodes.HasOwnLabels = nodes.BoundaryCount > 0;
        if (domain is { PeriodicAxes.Length: > 0 })
        {
            throw new InputException("nodes with labels of their own cannot be periodic. Use From(domain, points).");
        }

        return nodes;
    }

    private static NodeSet From(
        PointSet points,
        Domain? domain,
        Func<int, string> describe,
        Func<int, NodeSide[]> sidesOf
    )
    {
        if (
            new KdTree(points).Clusters(0).Index().FirstOrDefault(node => node.Item != node.Index) is
            (> 0 and var copy, var original)
        )
        {
            throw new InputException(
                $"{describe(copy)}: it is the same point as {describe(original).ToLowerInvariant()}. "
                    + "Remove one; a corner takes several names, as in left|top."
            );
        }

        NodeSide[][] sides = [.. Enumerable.Range(0, points.Count).Select(sidesOf)];
        ILookup<bool, int> inner = Enumerable.Range(0, points.Count).ToLookup(i => sides[i].Length == 0);
        var tree = new KdTree(points.Subset(inner[false].Concat(inner[true])));

        // Irregular nodes have close pairs, so the spacing that sampling follows is the distance to the fourth nearest.
        double Local(Point x) =>
            tree.NewSearch() is var search && search.Nearest(x, Math.Min(4, tree.Points.Count)).Length > 0
                ? Math.Sqrt(search.Farthest)
                : 0;
        return new(
            tree.Points,
            [.. inner[false].Select(i => sides[i])],
            NearestDistances(tree),
            domain,
            new(0, Local),
            ghosts: false,
            []
        )
        {
            Tree = tree,
        };
    }
}
