namespace RbfGen;

/// <summary>This is what a method knows of a solution beyond its fields.</summary>
/// <param name="Inflows">
/// Each field's flux that enters through the boundary, for each list of names that a point of it has.
/// </param>
/// <param name="Error">The estimate of its error. A loaded solution has only the figures in its report.</param>
internal sealed record Assessment((string[] Names, double[] Inflow)[] Inflows, ErrorEstimate? Error);

/// <summary>This is an estimate of a solution's error.</summary>
/// <param name="Largest">The largest error at the nodes, in the field's units.</param>
/// <param name="Energy">The error of the gradient in the energy norm, as a share of the solution's.</param>
/// <param name="LargestNear">For each node, the largest error that its cell makes.</param>
/// <param name="EnergyNear">For each node, the energy of the error in its cell.</param>
internal sealed record ErrorEstimate(double Largest, double Energy, double[] LargestNear, double[] EnergyNear)
{
    /// <summary>
    /// Returns the estimate for these fields and others together. Each energy counts as a share of its own.
    /// </summary>
    public ErrorEstimate With(ErrorEstimate other)
    {
        double own = Energy * Energy / (EnergyNear.Sum() + double.Epsilon);
        double theirs = other.Energy * other.Energy / (other.EnergyNear.Sum() + double.Epsilon);
        return new(
            Math.Max(Largest, other.Largest),
            Math.Max(Energy, other.Energy),
            [.. LargestNear.Zip(other.LargestNear, Math.Max)],
            [.. EnergyNear.Zip(other.EnergyNear, (a, b) => own * a + theirs * b)]
        );
    }
}
