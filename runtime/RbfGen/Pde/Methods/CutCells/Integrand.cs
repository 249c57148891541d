namespace RbfGen;

/// <summary>
/// This says what a first derivative reads in a term of the weak form. The other differences stand in for it, so that
/// the law of the flux applies to them as it is.
/// </summary>
internal enum Reading
{
    /// <summary>The projected gradient.</summary>
    Gradient,

    /// <summary>The value in the point's cell, less that across the wall.</summary>
    Jump,

    /// <summary>The misfit of a centre's unknown.</summary>
    Misfit,
}

/// <summary>This is the integral of a statement's residual times an operator on the test function.</summary>
/// <param name="Statement">The statement.</param>
/// <param name="Samples">The rule.</param>
/// <param name="Test">
/// The operator on the test function, whose coefficients are constant in time. It names the field whose rows get the
/// term.
/// </param>
internal sealed record Integrand(Statement Statement, CellSamples Samples, Op Test)
{
    public string Field => Test.Terms[0].Derivative.Subject.Field!;

    public bool IsEmpty =>
        Samples.Points.Count == 0
        || (Statement.Data is null && !Statement.Op.Derivatives.Any())
        || Scales?.AsSpan().ContainsAnyExcept(0) == false;

    public Reading Reading { get; init; }

    /// <summary>Gets the factor on the test function at each point, if its operator has none that varies.</summary>
    public double[]? Scales { get; init; }

    /// <summary>Tells whether its residual is flux that leaves through the boundary.</summary>
    public bool IsOutflow { get; init; }

    /// <summary>Gets the point at which its data acts, if the rule only spreads that.</summary>
    public Vec? Place { get; init; }

    /// <summary>On a part whose value is fixed, that value.</summary>
    public Func<Point, double>? Fixed { get; init; }
}
