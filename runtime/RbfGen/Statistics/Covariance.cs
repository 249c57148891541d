namespace RbfGen;

/// <summary>
/// This is one term of a field's covariance: Sill times a kernel of the distance in units of the ranges. As a choice,
/// what is null is estimated. A fitted <see cref="Kriging"/> returns its terms with every value filled in.
/// </summary>
/// <param name="Kernel">
/// Any declared kernel. It is scaled to 1 at r = 0, and its own shape parameter is best left at 1. One that grows, as
/// <see cref="Linear"/> and <see cref="ThinPlate"/> do, is an intrinsic model, and its sill is only a factor.
/// </param>
public sealed record Covariance(IKernel Kernel)
{
    /// <summary>Gets Matern's covariance, with its smoothness estimated. That is the default.</summary>
    public static Covariance Default { get; } = new(new Matern(1, 1.1)) { Estimated = ["Nu"] };

    /// <summary>Gets the term's variance, in the squared units of the transformed values.</summary>
    public double? Sill { get; init; }

    /// <summary>Gets the range: one for every direction, or one along each turned axis.</summary>
    public IReadOnlyList<double>? Ranges { get; init; }

    /// <summary>
    /// Gets the turn of those axes in degrees, as <see cref="Anisotropy.Rotated"/> takes it. Given ranges with no
    /// angles lie along the coordinate axes.
    /// </summary>
    public IReadOnlyList<double>? Angles { get; init; }

    /// <summary>
    /// Gets the names of the kernel's own parameters that are estimated. The others keep their values.
    /// </summary>
    public IReadOnlyList<string> Estimated { get; init; } = [];

    /// <summary>Returns the kernel, the sill, the ranges and the angles.</summary>
    public override string ToString()
    {
        static string Listed(IEnumerable<double> values, string format) =>
            string.Join(
                ", ",
                values.Select(value => value.ToString(format, System.Globalization.CultureInfo.InvariantCulture))
            );
        KernelCode code = KernelCode.Of(Kernel);
        string kernel = code.Declaration.Describe([.. code.Values.Select(value => Math.Round(value, 3))]);
        string sill = Sill is { } variance ? ", sill " + Listed([variance], "G4") : "";
        string ranges = Ranges is null ? "" : $", range{(Ranges.Count > 1 ? "s" : "")} " + Listed(Ranges, "G4");
        string angles = Angles is { Count: > 0 } ? $", turned by {Listed(Angles, "F1")} degrees" : "";
        return kernel + sill + ranges + angles;
    }
}
