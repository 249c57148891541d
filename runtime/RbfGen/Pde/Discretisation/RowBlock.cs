namespace RbfGen;

/// <summary>
/// A block is one statement at some points. They are nodes in collocation, and the points of a quadrature rule in a
/// weak form.
/// </summary>
/// <param name="Statement">The statement.</param>
/// <param name="Points">The points. Blocks on the same ones share this object.</param>
internal sealed record RowBlock(Statement Statement, PointSet Points)
{
    /// <summary>Makes a block at some nodes.</summary>
    public RowBlock(Statement statement, BoundaryPart? part, int[] nodes, PointSet points, int field, int layer)
        : this(statement, points)
    {
        Part = part;
        Nodes = nodes;
        Field = field;
        Layer = layer;
    }

    /// <summary>
    /// Gets the part of the boundary that its nodes belong to. It is null inside, and for points that are not nodes.
    /// </summary>
    public BoundaryPart? Part { get; }

    /// <summary>Gets the node at each point, if they are nodes.</summary>
    public int[] Nodes { get; } = [];

    /// <summary>Gets the field of the unknown that each row stands for.</summary>
    public int Field { get; }

    /// <summary>It is 0 where that unknown is the node's own, and otherwise the number of the node's ghost.</summary>
    public int Layer { get; }

    /// <summary>
    /// Gets, for an integrand of a weak form, the block of equations that it is tested into. It is null where its
    /// points are rows themselves.
    /// </summary>
    public RowBlock? Target { get; init; }

    /// <summary>Returns the block whose rows it adds to.</summary>
    public RowBlock Owner() => Target ?? this;

    /// <summary>Gets its first row in the system.</summary>
    public int Start { get; init; }

    public int Count => Points.Count;

    public Range Rows => Start..(Start + Count);

    public int TimeOrder { get; } = Statement.TimeOrder;

    public bool IsCondition => Statement.Boundary is not null;

    /// <summary>Returns the statement's data at the points. A part knows how to take it at its corners.</summary>
    public double[] Tabulate(Clock clock) =>
        IsCondition && Part is not null ? Part.Tabulate(Statement, clock) : Statement.Tabulate(Points.At(clock));
}
