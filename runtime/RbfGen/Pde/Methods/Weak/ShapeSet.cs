namespace RbfGen;

/// <summary>These are functions on [0, 1] that are smooth between their breaks.</summary>
internal interface ILineBasis
{
    int Count { get; }

    /// <summary>Gets the highest degree on any span.</summary>
    int Degree { get; }

    /// <summary>Gets the breaks, from 0 to 1. Span i lies between breaks i and i + 1.</summary>
    double[] Breaks { get; }

    /// <summary>Returns where a function is large.</summary>
    double Site(int index);

    /// <summary>Returns the number of continuous derivatives at an inner break.</summary>
    int Continuity(int place);

    /// <summary>Returns the functions that do not vanish on a span.</summary>
    (int First, int Count) Active(int span);

    /// <summary>Returns their Taylor coefficients about t: for each order from 0, one for each function.</summary>
    double[][] Expand(int span, double t, int order);

    void Write(ModelFile file, string prefix);

    int SpanOf(double t) =>
        Math.Clamp(
            Array.BinarySearch(Breaks, t) is var found and >= 0 ? found : ~Array.BinarySearch(Breaks, t) - 1,
            0,
            Breaks.Length - 2
        );
}

/// <summary>
/// This is a point's parameters, with those of a point inside its cell, which choose the side of a break.
/// </summary>
internal readonly record struct CellPoint(double[] U, double[] Within);

/// <summary>This is a quadrature rule.</summary>
/// <param name="Points">With outward normals, if they lie on a boundary.</param>
/// <param name="Weights">For each point.</param>
/// <param name="Places">Their parameters, if the cells are mapped.</param>
internal sealed record Samples(PointSet Points, double[] Weights, CellPoint[]? Places = null);

/// <summary>These are shape functions, with the rules that integrate them.</summary>
internal abstract class ShapeSet : IDisposable
{
    /// <summary>Gets where each function is large.</summary>
    public abstract PointSet Sites { get; }

    /// <summary>Gets the unknown of each function. Those on a collapsed side share one.</summary>
    public virtual int[] Unknowns => [.. Enumerable.Range(0, Sites.Count)];

    /// <summary>Returns the rule over the domain.</summary>
    public abstract Samples Inside();

    /// <summary>
    /// Returns the rule over a part of the boundary. Where it is to fit a condition, its weights need not be areas.
    /// </summary>
    public abstract Samples On(BoundaryPart part, bool fits);

    /// <summary>Returns the rule over both sides of every break at which the derivative of this order jumps.</summary>
    public virtual Samples? Seams(int order) => null;

    /// <summary>
    /// Returns the ends of a part's cells in the plane, with the weight 1 where a cell ends anticlockwise and -1 where
    /// it starts.
    /// </summary>
    public virtual Samples Ends(BoundaryPart part) =>
        throw new InputException(
            $"The boundary '{part.Name}' is a free edge, which needs cells. "
                + "Use Method.Particles on a box, or Method.Symmetric."
        );

    /// <summary>Returns an operator on every function: a row for each point.</summary>
    public abstract SparseRows Matrix(Functionals rows, CellPoint[]? places, CancellationToken cancellation);

    public abstract Model Field(double[] coefficients);

    public virtual void Dispose() { }
}
