namespace RbfGen;

/// <summary>The points that stencils draw on: nodes, ghosts, and their images across periodic ends.</summary>
internal sealed class StencilCloud
{
    private readonly FitProblem space;
    private readonly IKernel kernel;

    /// <summary>The unknown of each point.</summary>
    private readonly int[] unknowns;

    /// <param name="nodes">The nodes.</param>
    /// <param name="ghosts">The ghosts.</param>
    /// <param name="owners">The node of each ghost.</param>
    /// <param name="kernel">The kernel.</param>
    /// <param name="degree">The polynomial's degree.</param>
    /// <param name="size">The number of points in a stencil.</param>
    public StencilCloud(NodeSet nodes, PointSet ghosts, int[] owners, IKernel kernel, int degree, int size)
    {
        (Nodes, Ghosts, Owners, this.kernel) = (nodes, ghosts, owners, kernel);
        PointSet points = ghosts.Count == 0 ? nodes.Points : PointSet.Join([nodes.Points, ghosts]);
        unknowns = [.. Enumerable.Range(0, points.Count)];
        foreach (int axis in Enumerable.Range(0, nodes.Dimension).Where(axis => nodes.Periods[axis] > 0))
        {
            (double reach, double period, double low, PointSet before, int[] known) =
                (nodes.Spacings.Max() * (2 + Math.Pow(size, 1.0 / nodes.Dimension)), nodes.Periods[axis], nodes.Points.Lowest(axis), points, unknowns);
            int copies = (int)Math.Clamp(Math.Ceiling(reach / period), 1, 50);
            (int Point, double Place)[] images = [.. Enumerable.Range(-copies, 2 * copies + 1).Where(k => k != 0)
                .SelectMany(k => before.Select((point, i) => (Point: i, Place: point[axis] + k * period))).Where(image => Math.Abs(image.Place - low - period / 2) < period / 2 + reach)];
            points = PointSet.Join([before, PointSet.Create(images.Length, nodes.Dimension, (i, k) => k == axis ? images[i].Place : before[images[i].Point][k])]);
            unknowns = [.. known, .. images.Select(image => known[image.Point])];
        }

        space = Stencils.Space(points, kernel, degree);
        space = points == nodes.Points ? space with { Tree = new(() => nodes.Tree) } : space;
        Size = Math.Min(size, points.Count);
        if (Size < PolynomialBasis.Terms(nodes.Freedom, degree))
        {
            throw new InputException($"A stencil of degree {degree} needs at least {PolynomialBasis.Terms(nodes.Freedom, degree)} nodes, and has {Size}. Use more nodes, or a lower degree.");
        }
    }

    public NodeSet Nodes { get; }

    public PointSet Ghosts { get; }

    public int[] Owners { get; }

    public KernelCode Kernel => space.Kernel;

    public int Degree => space.Degree;

    public int Size { get; }

    public int Count => Nodes.Count + Ghosts.Count;

    /// <summary>The stencils' matrices, with a column for each node and ghost.</summary>
    /// <param name="operators">All at the same targets.</param>
    /// <param name="strict">Whether a stencil that cannot be exact for every polynomial is an error.</param>
    /// <param name="cancellation">Ends the work early.</param>
    public SparseRows[] Matrices(Functionals[] operators, bool strict, CancellationToken cancellation)
    {
        if (Nodes.IsSphere && operators.Length > 0)
        {
            return TangentStencils.Matrices(Nodes.Tree, kernel, Degree, Size, operators, cancellation);
        }

        if (!Nodes.IsPeriodic || operators.Length == 0)
        {
            return operators.Length == 0 ? [] : Stencils.Rows(space, Size, operators, new(null, cancellation), screen: Screen, strict: strict);
        }

        PointSet given = operators[0].Points, wrapped = PointSet.Create(given.Count, given.Dimension, (i, axis) =>
            given[i][axis] - (Nodes.Periods[axis] > 0 ? Nodes.Periods[axis] * Math.Floor((given[i][axis] - Nodes.Points.Lowest(axis)) / Nodes.Periods[axis]) : 0));
        wrapped = given.Site?.Normals is { } normals ? wrapped.WithNormals(normals) : wrapped;
        SparseRows folding = SparseRows.Picking(unknowns, Count);
        return [.. Stencils.Rows(space, Size, [.. operators.Select(each => new Functionals(wrapped, each.Op, given))], new(null, cancellation), screen: Screen, strict: strict).Select(rows => rows.Times(folding))];
    }

    /// <summary>Only a stencil that holds a boundary node or a ghost can reach across a wall. Images are never parted from a target.</summary>
    private Func<int, bool>? Screen(Point target, double radius, ReadOnlySpan<int> nearest) =>
        nearest.ContainsAnyExceptInRange(Nodes.BoundaryCount, Nodes.Count - 1) && Nodes.Walls.From(target, radius) is { } sees
            ? point => point >= Count || sees(point < Nodes.Count ? point : Owners[point - Nodes.Count])
            : null;
}

/// <summary>Values at a cloud's nodes and ghosts, as a function: at each target, the fit of its own stencil.</summary>
internal sealed class StencilField(StencilCloud cloud, double[] values) : Model
{
    public const string Kind = "stencils";
    private const int Band = 100_000;

    public static StencilField Read(ModelFile file, string prefix, IKernel kernel, NodeSet nodes)
    {
        int[] owners = file.GetInRange(prefix + "owners", 0, nodes.Count);
        PointSet ghosts = owners.Length == 0 ? nodes.Points.Subset([]) : file.GetPoints(prefix + "ghosts", nodes.Dimension);
        var cloud = new StencilCloud(
            nodes, ghosts.Count == owners.Length ? ghosts : throw file.OutOfRange(prefix + "owners"), owners, kernel, file.GetInt(prefix + "degree", -1, 100), file.GetInt(prefix + "size", 1, RbfFdMethod.LargestStencil + 1));
        return new(cloud, file.GetFinite<double>(prefix + "values", cloud.Count));
    }

    /// <summary>The value at a node needs no stencil.</summary>
    public override double[] Evaluate(Functionals targets, Watch watch)
    {
        PointSet nodes = cloud.Nodes.Points;
        if (cloud.Nodes.Halo is { } halo)
        {
            if (targets.Op.IsIdentity && targets.Points.Data == halo.Own.Points.Data)
            {
                return Array.ConvertAll(halo.Places, node => values[node]);
            }

            int[] far = [.. Enumerable.Range(0, targets.Count).Where(i => !halo.Covered.Contains(targets.Points[i].ToArray()))];
            if (far.Length > 0)
            {
                throw new InputException($"The point {targets.Points[far[0]]} lies among another rank's nodes. Call the cluster's Evaluate on every rank.");
            }
        }

        if (!targets.Op.IsIdentity || targets.Points.Data == nodes.Data)
        {
            return targets.Op.IsIdentity ? values[..nodes.Count] : Between(targets, watch);
        }

        int[,] nearest = cloud.Nodes.Tree.Nearest(targets.Points, 1, watch.Cancellation);
        double[] found = [.. nearest.Cast<int>().Select(node => values[node])];
        int[] others = [.. Enumerable.Range(0, found.Length).Where(i => targets.Points.SquaredDistance(i, nodes, nearest[i, 0]) > 0)];
        others.Zip(Between(targets.Subset(others), watch)).ToList().ForEach(each => found[each.First] = each.Second);
        return found;
    }

    public override void Write(ModelFile file, string prefix)
    {
        _ = cloud.Nodes.Halo is null ? 0 : throw new InvalidRequestException("A solution that is spread over ranks cannot be saved as one file. Export it as .pvtu.");
        file.PutTexts(prefix + "kind", Kind);
        file.PutKernel(prefix, cloud.Kernel);
        file.Put(prefix + "degree", cloud.Degree);
        file.Put(prefix + "size", cloud.Size);
        file.PutPoints(prefix + "ghosts", cloud.Ghosts);
        file.Put(prefix + "owners", cloud.Owners);
        file.Put(prefix + "values", values);
        if (cloud.Nodes.IsSubset)
        {
            cloud.Nodes.Write(file, prefix);
        }
    }

    private double[] Between(Functionals targets, Watch watch) => [.. Enumerable.Range(0, Workers.Pieces(targets.Count, Band))
        .SelectMany(band => cloud.Matrices([targets.Slice(band * Band, Math.Min(Band, targets.Count - band * Band))], strict: false, watch.Cancellation)[0].Times(values))];
}
