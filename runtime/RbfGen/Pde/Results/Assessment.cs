namespace RbfGen;

/// <summary>This is what a method knows of a solution beyond its fields.</summary>
/// <param name="Inflows">
/// The flux that enters through the boundary, for each list of names that a point of it has.
/// </param>
/// <param name="Error">The estimate of its error. A loaded solution has only the figures in its report.</param>
internal sealed record Assessment((string[] Names, double Inflow)[] Inflows, ErrorEstimate? Error);

/// <summary>This is an estimate of a solution's error.</summary>
/// <param name="Largest">The largest error at the nodes, in the field's units.</param>
/// <param name="Energy">The error of the gradient in the energy norm, as a share of the solution's.</param>
/// <param name="LargestNear">For each node, the largest error that its cell makes.</param>
/// <param name="EnergyNear">For each node, the energy of the error in its cell.</param>
internal sealed record ErrorEstimate(double Largest, double Energy, double[] LargestNear, double[] EnergyNear);
