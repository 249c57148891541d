namespace RbfGen;

/// <summary>This is Galerkin's method in a box, with products of reproducing polynomial particles.</summary>
internal sealed class ParticleMethod(int degree, int patches, ParticleOptions choices) : WeakMethod
{
    internal override Capabilities Capabilities => base.Capabilities with { Dimensions = [2, 3] };

    public override string ToString() => $"particles of degree {degree}";

    internal override string? Objection(PosedProblem problem) =>
        base.Objection(problem)
        ?? Outline.Objection(problem, outline => Nurbs.Box(outline) is null ? "needs a box" : null);

    protected override ShapeSet Shapes(PosedProblem problem, CancellationToken cancellation)
    {
        var outline = Outline.Of(problem, "The method of particles");
        Nurbs box = Nurbs.Box(outline)!;
        return new MappedShapes(
            new(
                box,
                [.. box.Axes.Select(_ => new ParticleBasis(degree, patches, choices.Uniform ? 0 : choices.Overlap))]
            ),
            outline
        );
    }
}
