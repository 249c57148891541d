namespace RbfGen.Generators.Symbolics;

/// <summary>This is a function of r: one smooth expression, or two functions that meet at a radius.</summary>
internal abstract record Piecewise
{
    /// <summary>Gets the expression that is inside every edge.</summary>
    public Expr Innermost => this is Split split ? split.Inside.Innermost : ((Smooth)this).Value;

    public IEnumerable<Expr> Pieces =>
        this is Split split ? split.Inside.Pieces.Concat(split.Outside.Pieces) : [((Smooth)this).Value];

    public IEnumerable<Edge> Edges =>
        this is Split split ? split.Inside.Edges.Concat(split.Outside.Edges).Prepend(split.Edge).Distinct() : [];

    /// <summary>Returns the function with the same edges, and each piece changed.</summary>
    public Piecewise Map(Func<Expr, Expr> change) =>
        this is Split split
            ? new Split(split.Edge, split.Inside.Map(change), split.Outside.Map(change))
            : new Smooth(change(Innermost));
}

internal sealed record Smooth(Expr Value) : Piecewise;

/// <summary>
/// A split is a function in two pieces. One function holds inside the edge, and the other outside it.
/// </summary>
internal sealed record Split(Edge Edge, Piecewise Inside, Piecewise Outside) : Piecewise;

/// <summary>This is an equation Lap F + Lambda F = Source that the runtime solves by a series and tables.</summary>
internal sealed record TabulatedEquation(Piecewise Source, int Dimension, Expr Lambda);

/// <summary>This is a kernel for the parameters that satisfy <paramref name="Conditions"/>.</summary>
/// <param name="Conditions">Comparisons of parameters, all of which hold.</param>
/// <param name="Phi">The kernel, or null where the declaration throws.</param>
/// <param name="Equations">The tables that it reads, each after those that its source reads.</param>
/// <param name="DeclaredAtZero">What the declaration returns in a guard such as r == 0, if it has one.</param>
internal sealed record KernelCase(
    IReadOnlyList<Formula> Conditions,
    Piecewise? Phi,
    IReadOnlyList<TabulatedEquation> Equations,
    Formula? DeclaredAtZero
)
{
    /// <summary>
    /// Gets the same case with its guards such as r &lt; 1e-12 kept as pieces, for when they change the value.
    /// </summary>
    public KernelCase? WithGuards { get; init; }
}
