namespace RbfGen;

/// <summary>
/// These are the less common choices of <see cref="Method.Particles"/> and <see cref="Method.BoundaryParticles"/>.
/// </summary>
public sealed record ParticleOptions
{
    /// <summary>
    /// Takes evenly spaced particles, as many as the patches, and no partition of unity. The degree must be odd.
    /// </summary>
    public bool Uniform { get; init; }

    /// <summary>
    /// Gets half the width of the step between two patches, as a share of one: above 0 and below 0.5. A wide one
    /// extrapolates the polynomials, and so loses digits.
    /// </summary>
    public double Overlap { get; init; } = 0.02;

    /// <summary>
    /// Tells whether Galerkin's method is used on a boundary, which tests the equation with the shape functions and not
    /// at the particles.
    /// </summary>
    public bool Galerkin { get; init; }

    /// <summary>
    /// On a plane boundary: gives each patch at a singular corner the powers of r that its angle and conditions call
    /// for.
    /// </summary>
    public bool SingularPatches { get; init; } = true;

    internal static ParticleOptions Checked(ParticleOptions? options, int degree, int patches)
    {
        options ??= new();
        bool isDegreeValid = degree is >= 1 and <= ParticleBasis.HighestDegree && !(options.Uniform && degree % 2 == 0);
        if (!isDegreeValid || patches is < 1 or > ParticleBasis.MostPatches || options.Overlap is not (> 0 and < 0.5))
        {
            throw new InputException(
                $"Give a degree from 1 to {ParticleBasis.HighestDegree}, which is odd for uniform particles, "
                    + $"1 to {ParticleBasis.MostPatches} patches, and an Overlap between 0 and 0.5."
            );
        }

        return options;
    }
}
