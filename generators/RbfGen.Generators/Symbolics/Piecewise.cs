namespace RbfGen.Generators.Symbolics;

/// <summary>A function of r: one smooth expression, or two functions that meet at a radius.</summary>
internal abstract record Piecewise
{
    /// <summary>The expression that holds near r = 0.</summary>
    public Expr Innermost => this is Split split ? split.Inside.Innermost : ((Smooth)this).Value;

    public IEnumerable<Expr> Pieces => this is Split split ? split.Inside.Pieces.Concat(split.Outside.Pieces) : [((Smooth)this).Value];

    public IEnumerable<Expr> Radii => this is Split split ? split.Inside.Radii.Concat(split.Outside.Radii).Prepend(split.Radius).Distinct() : [];

    /// <summary>The radius past which it is zero, or null where there is none.</summary>
    public Expr? Support => this switch
    {
        Split { Outside.Support: { } outer } split => Larger(outer, split.Inside.Support is { } inner ? Algebra.Call("min", inner, split.Radius) : split.Radius),
        Smooth { Value.IsZero: true } => Expr.Zero,
        _ => null,
    };

    private static Expr Larger(Expr a, Expr b) => a.IsZero ? b : Algebra.Call("max", a, b);
}

internal sealed record Smooth(Expr Value) : Piecewise;

/// <summary>r &lt; Radius ? Inside : Outside.</summary>
internal sealed record Split(Expr Radius, Piecewise Inside, Piecewise Outside) : Piecewise;

/// <summary>An equation Lap F + Lambda F = Source that the runtime solves by a series and tables.</summary>
internal sealed record TabulatedEquation(Piecewise Source, int Dimension, Expr Lambda);

/// <summary>A kernel for the parameters that satisfy <paramref name="Conditions"/>.</summary>
/// <param name="Conditions">Comparisons of parameters, all of which hold.</param>
/// <param name="Phi">The kernel, or null where the declaration throws.</param>
/// <param name="Equations">The tables that it reads, each after those that its source reads.</param>
/// <param name="DeclaredAtZero">What the declaration returns in a guard such as r == 0, if it has one.</param>
internal sealed record KernelCase(IReadOnlyList<Formula> Conditions, Piecewise? Phi, IReadOnlyList<TabulatedEquation> Equations, Expr? DeclaredAtZero);
