using System.Numerics.Tensors;

namespace RbfGen;

/// <summary>This part holds the user's own nodes, and files.</summary>
public sealed partial class NodeSet
{
    private const int MostNamesInVtk = 64;

    /// <summary>
    /// Gets triangles or tetrahedra that join the nodes. There are none without a domain in two or three dimensions.
    /// </summary>
    internal int[][] Simplices =>
        field ??= (skin, Domain, Dimension) switch
        {
            (not null, _, _) => [.. skin.Mesh.Corners.Chunk(3)],
            (_, not null, 2 or 3) => Delaunay.Of(this),
            _ => [],
        };

    /// <summary>
    /// Returns the user's own nodes. Those with a label are on the boundary, and are moved to the front in their order.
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
    /// Returns the user's own points in a domain. Those on its boundary get their normals and names from it, and are
    /// moved to the front in their order.
    /// </summary>
    /// <exception cref="ArgumentException">A point is outside the domain, or is given twice.</exception>
    public static NodeSet From(Domain domain, PointSet points)
    {
        points.RequireDimension(domain.Dimension, nameof(points), "domain's points");
        Require.AtLeast(points.Count, 2, nameof(points));
        if (domain.Skin is not null)
        {
            throw new InputException(
                "A curved surface places its own nodes. Call Fill, and evaluate the solution at your points."
            );
        }

        if (domain.Curved is { } curved)
        {
            return From(curved.Require(points), domain, node => $"Point {node}", _ => []);
        }

        // A few thousand samples of the boundary suffice to find the faces at a point.
        int divisions = points.Dimension switch
        {
            <= 2 => 64,
            3 => 16,
            _ => 4,
        };
        var coarse = new Boundary(domain, new(domain.Size / divisions), default);
        KdTree.Search search = coarse.Tree.NewSearch();
        NodeSide[] SidesAt(int i)
        {
            double distance = domain.SignedDistance(points[i]);
            if (distance < -domain.WideTolerance)
            {
                return [];
            }

            NodeSide[] sides =
            [
                .. coarse
                    .Through(points[i].ToArray(), null, search)
                    .Select(point => new NodeSide(point.Normal, point.Face.Names(point.U))),
            ];
            if (sides.Length == 0 && !(distance <= 0))
            {
                throw new InputException(
                    $"Point {i}, {points[i]}, is outside the domain. Remove it, or put it on the boundary."
                );
            }

            return sides;
        }

        return From(points, domain, node => $"Point {node}", SidesAt).Wrapped();
    }

    /// <summary>Returns the points of a grid, in the box that it spans.</summary>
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
            string[] labels = table.Matches("label").Length > 0 ? table.Texts(table.IndexOf("label")) : [];
            if (labels.All(string.IsNullOrWhiteSpace))
            {
                labels =
                [
                    .. normals.Select(normal => normal.ToArray().Any(component => component != 0) ? Unnamed : ""),
                ];
            }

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
    public void Save(string path, params (string Name, double[] Values)[] fields) =>
        Save(path, withCells: false, fields);

    /// <summary>
    /// Does the same. With cells, a .vtu file joins the nodes, so that ParaView can shade and slice them.
    /// </summary>
    internal void Save(string path, bool withCells, (string Name, double[] Values)[] fields)
    {
        if (fields.Any(field => field.Values.Length != Count))
        {
            throw new InputException($"Give each field a value for each of the {Count} nodes.", nameof(fields));
        }

        if (path.EndsWith(".pvtu", StringComparison.OrdinalIgnoreCase))
        {
            SavePieces(path, PointSet.Join([Points, Ghosts]), VtkArrays(fields));
            return;
        }

        string fullPath = Path.GetFullPath(path);
        if (
            Share is not null
            && Communicator.Gather(fullPath.ToCharArray()).Count(other => fullPath.SequenceEqual(other)) > 1
        )
        {
            throw new InputException(
                $"{path}: several ranks would overwrite one another's nodes there. "
                    + "Use the ending .pvtu, or give each rank a name of its own.",
                nameof(path)
            );
        }

        bool isVtu = path.EndsWith(".vtu", StringComparison.OrdinalIgnoreCase);
        if (isVtu && (withCells || skin is not null) && Simplices.Length > 0)
        {
            VtkXml.WriteCells(path, PointSet.Join([Points, Ghosts]), Simplices, VtkArrays(fields));
            return;
        }

        if (isVtu)
        {
            VtkXml.WritePoints(path, PointSet.Join([Points, Ghosts]), VtkArrays(fields));
            return;
        }

        IEnumerable<(string, double[])> Columns(string prefix, PointSet set) =>
            AxisNames(Dimension).Select((axis, i) => (prefix + axis, set.Coordinates(i).ToArray()));
        (string, double[])[] numbers = [.. Columns("", Points), .. Columns("n", Normals), .. fields];
        AtomicFile.WriteText(path, writer =>
            Export.Csv(writer, numbers, [("label", node => string.Join('|', NamesOf(node)))])
        );
    }

    /// <summary>
    /// Ghosts follow the nodes, with zeros in every field. The kind is 0 inside, 1 on the boundary and 2 for a ghost.
    /// </summary>
    private (string, double[])[] VtkArrays((string Name, double[] Values)[] fields)
    {
        double[] Padded(double[] values) => [.. values, .. new double[values.Length / Count * Ghosts.Count]];
        double[] Mask(IEnumerable<int> nodes)
        {
            var mask = new double[Count + Ghosts.Count];
            foreach (int node in nodes)
            {
                mask[node] = 1;
            }

            return mask;
        }

        double[] kinds = Mask(Enumerable.Range(0, BoundaryCount));
        kinds.AsSpan(Count).Fill(2);

        // All ranks must choose the same names, so there the choice does not depend on counts.
        IEnumerable<string> names = Names
            .OrderByDescending(name => Share is null ? CountOn(name) : -name.Length)
            .Take(MostNamesInVtk);
        return
        [
            ("kind", kinds),
            ("spacing", Padded(spacings)),
            ("normal", Padded(VtkXml.AsVectors(Normals))),
            .. names.Select(name => ("on " + name, Mask(On(name)))),
            .. fields.Select(field => (field.Name, Padded(field.Values))),
        ];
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

        NodeSide[] SidesAt(int i)
        {
            string? label = labels[i];
            if (string.IsNullOrWhiteSpace(label) || label.Equals("interior", StringComparison.OrdinalIgnoreCase))
            {
                return [];
            }

            double[] normal = normals[i].ToArray();
            double length = TensorPrimitives.Norm<double>(normal);
            if (!(length > 0))
            {
                throw new InputException(
                    $"{describe(i)}: it has the label '{Table.Excerpt(label)}' but no normal. "
                        + "Give it its outward normal, or leave the label of an inner node empty."
                );
            }

            return
            [
                new(
                    [.. normal.Select(component => component / length)],
                    label.Split('|', StringSplitOptions.TrimEntries)
                ),
            ];
        }

        NodeSet nodes = From(points, domain, describe, SidesAt);
        nodes.HasOwnLabels = nodes.BoundaryCount > 0;
        if (domain?.Skin is not null)
        {
            throw new InputException("a curved surface places its own nodes. Call its Fill.");
        }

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
        double Local(Point x)
        {
            KdTree.Search search = tree.NewSearch();
            search.Nearest(x, Math.Min(4, tree.Points.Count));
            return Math.Sqrt(search.Farthest);
        }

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
