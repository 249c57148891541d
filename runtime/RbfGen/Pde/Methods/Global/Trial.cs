namespace RbfGen;

/// <summary>
/// These are the trial functions of one field: kernels in groups, each group at some unknowns, and then a polynomial.
/// </summary>
/// <param name="Groups">The centres, with the operator that acts in each.</param>
/// <param name="Offsets">The first unknown of each group.</param>
/// <param name="Scales">For each group, the shape parameter of each centre, or null.</param>
/// <param name="Polynomial">The first unknown of the polynomial.</param>
/// <param name="Columns">The unknowns that it may use. Two fields have the same range, or none in common.</param>
internal sealed record Trial(Functionals[] Groups, int[] Offsets, double[]?[] Scales, int Polynomial, Range Columns)
{
    /// <summary>Returns the field as a function, from all the unknowns.</summary>
    public Model Field<T>(KernelCode kernel, PolynomialBasis basis, T[] x)
        where T : unmanaged, ILanes<T>
    {
        T[] weights =
        [
            .. Groups.Zip(Offsets, (group, offset) => x[offset..(offset + group.Count)]).SelectMany(own => own),
        ];
        double[]? scales = Scales[0] is null ? null : [.. Scales.SelectMany(own => own!)];
        T[] coefficients = x[Polynomial..(Polynomial + basis.Count)];
        return new GlobalField(
            kernel,
            Groups,
            basis.Degree,
            new Expansion<T>(kernel, Groups, weights, basis, coefficients, 1, scales)
        );
    }
}
