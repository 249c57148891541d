namespace RbfGen;

/// <summary>These are the points that stencils draw on: nodes, ghosts, and their images across periodic ends.</summary>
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
        Nodes = nodes;
        Ghosts = ghosts;
        Owners = owners;
        this.kernel = kernel;
        PointSet points = ghosts.Count == 0 ? nodes.Points : PointSet.Join([nodes.Points, ghosts]);

        // A stencil is about size^(1 / d) spacings wide, and may be centred on a ghost.
        double reach = nodes.Spacings.DefaultIfEmpty().Max() * (2 + Math.Pow(size, 1.0 / nodes.Dimension));
        (points, unknowns) = nodes.Space.WithImages(points, nodes.Points, reach);
        space = Stencils.Space(points, kernel, degree);
        space = points == nodes.Points ? space with { Tree = new(() => nodes.Tree) } : space;
        Size = Math.Min(size, points.Count);
        if (Size < PolynomialBasis.Terms(nodes.Space.Freedom, degree))
        {
            throw new InputException(
                $"A stencil of degree {degree} needs at least "
                    + $"{PolynomialBasis.Terms(nodes.Space.Freedom, degree)} nodes, and has {Size}. "
                    + "Use more nodes, or a lower degree."
            );
        }
    }

    public NodeSet Nodes { get; }

    public PointSet Ghosts { get; }

    public int[] Owners { get; }

    public KernelCode Kernel => space.Kernel;

    public int Degree => space.Degree;

    public int Size { get; }

    public int Count => Nodes.Count + Ghosts.Count;

    /// <summary>Returns the stencils' matrices, with a column for each node and ghost.</summary>
    /// <param name="operators">All at the same targets.</param>
    /// <param name="strict">Whether a stencil that cannot be exact for every polynomial is an error.</param>
    /// <param name="cancellation">Ends the work early.</param>
    public SparseRows[] Matrices(Functionals[] operators, bool strict, CancellationToken cancellation)
    {
        if (operators.Length == 0)
        {
            return [];
        }

        if (Nodes.Space is CurvedSpace curved)
        {
            return new TangentStencils(curved, this, kernel).Matrices(operators, cancellation);
        }

        if (!Nodes.Space.HasSeams)
        {
            return Stencils.Rows(space, Size, operators, new(null, cancellation), screen: Screen, strict: strict);
        }

        // The weights of images are added to those of their originals.
        PointSet given = operators[0].Points;
        PointSet wrapped = Nodes.Space.Wrapped(given, Nodes.Points);
        SparseRows folding = SparseRows.Picking(unknowns, Count);
        return
        [
            .. Stencils
                .Rows(
                    space,
                    Size,
                    [.. operators.Select(rows => new Functionals(wrapped, rows.Op, given))],
                    new(null, cancellation),
                    screen: Screen,
                    strict: strict
                )
                .Select(rows => rows.Times(folding)),
        ];
    }

    /// <summary>
    /// Only a stencil that holds a boundary node or a ghost can reach across a wall. Images are never parted from a
    /// target.
    /// </summary>
    private Func<int, bool>? Screen(Point target, double radius, ReadOnlySpan<int> nearest)
    {
        if (
            nearest.ContainsAnyExceptInRange(Nodes.BoundaryCount, Nodes.Count - 1)
            && Nodes.Walls.From(target, radius) is { } sees
        )
        {
            return point => point >= Count || sees(point < Nodes.Count ? point : Owners[point - Nodes.Count]);
        }

        return null;
    }
}
