namespace RbfGen;

/// <summary>
/// These are ordinary declarations of the common sets of derivatives. An operator that is built at run time borrows the
/// fused loop of the first set that covers it, with its own coefficients.
/// </summary>
internal static partial class Shapes
{
    /// <summary>Native AOT compiles each of these for every kernel, so it has few.</summary>
    private static readonly OperatorCode[] Standard = Array.ConvertAll<IDeclaredOperator, OperatorCode>(
        RuntimeFeature.IsDynamicCodeSupported
            ?
            [
                new Reaction(),
                new Diffusion(),
                new Helmholtz(),
                new PlaneTransport(),
                new Transport(),
                new ConvectionDiffusion(),
                new PlaneSecondOrder(),
                new SecondOrder(),
                new Plate(),
            ]
            : [new Diffusion(), new Transport()],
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
    private readonly partial record struct Reaction
    {
        double Apply(Field u) => u.Value;
    }

    [DifferentialOperator]
    private readonly partial record struct Diffusion
    {
        double Apply(Field u) => u.Laplacian;
    }

    [DifferentialOperator]
    private readonly partial record struct Helmholtz
    {
        double Apply(Field u) => u.Laplacian + u.Value;
    }

    [DifferentialOperator]
    private readonly partial record struct PlaneTransport
    {
        double Apply(Field u) => u.D(1) + u.D(0, 1) + u.Value;
    }

    [DifferentialOperator]
    private readonly partial record struct Transport
    {
        double Apply(Field u) => u.D(1) + u.D(0, 1) + u.D(0, 0, 1) + u.Value;
    }

    [DifferentialOperator]
    private readonly partial record struct ConvectionDiffusion
    {
        double Apply(Field u) => u.Laplacian + u.D(1) + u.D(0, 1) + u.D(0, 0, 1) + u.Value;
    }

    [DifferentialOperator]
    private readonly partial record struct PlaneSecondOrder
    {
        double Apply(Field u) => u.Laplacian + u.D(2) + u.D(1, 1) + u.D(0, 2) + u.D(1) + u.D(0, 1) + u.Value;
    }

    [DifferentialOperator]
    private readonly partial record struct SecondOrder
    {
        double Apply(Field u) =>
            u.Laplacian
            + u.D(2)
            + u.D(0, 2)
            + u.D(0, 0, 2)
            + u.D(1, 1)
            + u.D(1, 0, 1)
            + u.D(0, 1, 1)
            + u.D(1)
            + u.D(0, 1)
            + u.D(0, 0, 1)
            + u.Value;
    }

    [DifferentialOperator]
    private readonly partial record struct Plate
    {
        double Apply(Field u) => u.Bilaplacian + u.Laplacian + u.Value;
    }
}
