namespace RbfGen;

/// <summary>The less common choices of <see cref="Method.Particles"/> and <see cref="Method.BoundaryParticles"/>.</summary>
public sealed record ParticleOptions
{
    /// <summary>Takes evenly spaced particles, as many as the patches, and no partition of unity. The degree must be odd.</summary>
    public bool Uniform { get; init; }

    /// <summary>Half the width of the step between two patches, as a share of one: above 0 and below 0.5. A wide one extrapolates the polynomials, and so loses digits.</summary>
    public double Overlap { get; init; } = 0.02;

    /// <summary>On a boundary: tests the equation with the shape functions, and not at the particles.</summary>
    public bool Galerkin { get; init; }

    /// <summary>On a plane boundary: gives each patch at a singular corner the powers of r that its angle and conditions call for.</summary>
    public bool SingularPatches { get; init; } = true;

    internal static ParticleOptions Checked(ParticleOptions? options, int degree, int patches) =>
        (options ??= new()).Overlap is > 0 and < 0.5 && degree is >= 1 and <= ParticleBasis.HighestDegree && patches is >= 1 and <= ParticleBasis.MostPatches && !(options.Uniform && degree % 2 == 0)
            ? options
            : throw new InputException($"Give a degree from 1 to {ParticleBasis.HighestDegree}, which is odd for uniform particles, 1 to {ParticleBasis.MostPatches} patches, and an Overlap between 0 and 0.5.");
}

public abstract partial class Method
{
    /// <summary>Galerkin's method in a box, with products of reproducing polynomial particles (Davis, 2011). It serves one equation of order 2, and Kirchhoff's plates.</summary>
    /// <param name="degree">The degree that is reproduced.</param>
    /// <param name="patches">Their number along each axis.</param>
    /// <param name="options">The other choices.</param>
    public static Method Particles(int degree = 8, int patches = 2, ParticleOptions? options = null) => new ParticleMethod(degree, patches, ParticleOptions.Checked(options, degree, patches));
}

internal sealed class ParticleMethod(int degree, int patches, ParticleOptions choices) : WeakMethod
{
    public override string ToString() => $"particles of degree {degree}";

    protected override ShapeSet Shapes(PosedProblem problem, CancellationToken cancellation)
    {
        var outline = Outline.Of(problem, "The method of particles");
        Nurbs box = Nurbs.Box(outline) ?? throw new InputException("The method of particles needs a box. Use Method.BoundaryParticles, Splines or RbfFd.");
        return new MappedShapes(new(box, [.. box.Axes.Select(_ => new ParticleBasis(degree, patches, choices.Uniform ? 0 : choices.Overlap))]), outline);
    }
}
