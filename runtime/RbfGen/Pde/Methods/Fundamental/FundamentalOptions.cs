namespace RbfGen;

/// <summary>These are the choices of <see cref="Method.FundamentalSolutions"/>.</summary>
public sealed record FundamentalOptions
{
    /// <summary>
    /// Gets the sources on offer, which must lie outside. By default, layers that are ever sparser and farther from the
    /// boundary, and nearer where the data needs that.
    /// </summary>
    public PointSet? Sources { get; init; }

    /// <summary>
    /// Gets the degree of the harmonic polynomials on offer, or -1 for none; by default 12 in 2-D and 8 in 3-D.
    /// Helmholtz equations have none.
    /// </summary>
    public int? HarmonicDegree { get; init; }

    /// <summary>
    /// Gets the point that the polynomials are about; by default the middle of the nodes' bounding box.
    /// </summary>
    public double[]? Centre { get; init; }

    /// <summary>
    /// Takes only the functions that the data needs. Otherwise pivoted QR takes all that are independent.
    /// </summary>
    public bool Greedy { get; init; } = true;

    /// <summary>Makes the largest error at the nodes least, and not the sum of their squares.</summary>
    public bool Minimax { get; init; }

    /// <summary>The greedy choice stops at this share of the data.</summary>
    public double Tolerance { get; init; } = 1e-10;

    internal static FundamentalOptions Checked(FundamentalOptions? options)
    {
        options ??= new();
        if (options.Tolerance is not (>= 0 and < 1) || options.HarmonicDegree is < -1 or > HarmonicBasis.HighestDegree)
        {
            throw new InputException(
                $"Give a Tolerance from 0 to 1, and a HarmonicDegree from -1 to {HarmonicBasis.HighestDegree}.",
                nameof(options)
            );
        }

        return options;
    }
}
