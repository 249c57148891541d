namespace RbfGen;

/// <summary>These are the less common choices of <see cref="Method.Splines"/>.</summary>
public sealed record SplineOptions
{
    /// <summary>
    /// Gets the degree along the last parameter, which is the radial one of a sector. By default it is the others',
    /// raised with the map's power.
    /// </summary>
    public int? RadialDegree { get; init; }

    /// <summary>
    /// Gets, for each parameter, the number of equal parts that each span of the map is cut into: h-refinement. By
    /// default 1.
    /// </summary>
    public int[]? Splits { get; init; }

    /// <summary>
    /// Makes the new knots simple, and the functions as smooth as the map at its own: k-refinement. By default they are
    /// only continuous.
    /// </summary>
    public bool Smooth { get; init; }

    internal static SplineOptions Checked(SplineOptions? options, int degree)
    {
        const int HighestDegree = 30,
            MostSplits = 10_000;
        options ??= new();
        bool areSplitsValid = options.Splits?.All(parts => parts is >= 1 and <= MostSplits) ?? true;
        if (
            degree is < 1 or > HighestDegree
            || options.RadialDegree is < 1 or > BSpline.HighestDegree
            || !areSplitsValid
        )
        {
            throw new InputException(
                $"Give a degree from 1 to {HighestDegree}, a RadialDegree from 1 to {BSpline.HighestDegree}, "
                    + $"and Splits from 1 to {MostSplits}."
            );
        }

        return options with
        {
            Splits = options.Splits?.ToArray(),
        };
    }
}
