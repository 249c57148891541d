namespace RbfGen;

/// <summary>
/// This class finds generated code for an operator: that of a declaration with the same derivatives, which serves any
/// coefficients. Native AOT cannot compile a loop at run time, so there an operator borrows that of a wider
/// declaration.
/// </summary>
internal static partial class Shapes
{
    /// <summary>Native AOT compiles each of these for every kernel, so they are few.</summary>
    private static readonly OperatorCode[] Standard = Array.ConvertAll<IDeclaredOperator, OperatorCode>(
        RuntimeFeature.IsDynamicCodeSupported ? [] : [new Diffusion(), new Transport()],
        shape => shape.Code
    );

    public static IEnumerable<OperatorCode> Covering(Op op) =>
        op
            .Shapes.Concat(Standard)
            .Where(shape =>
                shape.Terms.Max(term => term.Order) == op.Order
                && op.Terms.All(term => shape.Terms.Any(term.Derivative.Is))
            );

    [DifferentialOperator]
    private readonly partial record struct Diffusion
    {
        double Apply(Field u) => u.Laplacian;
    }

    [DifferentialOperator]
    private readonly partial record struct Transport
    {
        double Apply(Field u) => u.D(1) + u.D(0, 1) + u.D(0, 0, 1) + u.Value;
    }
}
