namespace RbfGen;

/// <summary>Real spherical harmonics, orthonormal on the unit sphere, by recurrences that are normalised at every step.</summary>
internal static class SphericalHarmonics
{
    /// <summary>Writes as many as there is room for. That of degree l and order m, from -l to l, is at l^2 + l + m; negative orders take the sine.</summary>
    [MethodImpl(Jit.Hot)]
    public static void At(Vec unit, Span<double> values)
    {
        // The power of x + iy carries both the longitude and the factor sin^m of the colatitude.
        System.Numerics.Complex sectoral = Math.Sqrt(0.25 / Math.PI);
        for (int m = 0; m * m < values.Length; m++, sectoral *= new System.Numerics.Complex(unit.X, unit.Y) * Math.Sqrt((2 * m + 1) / (m == 1 ? 1.0 : 2.0 * m)))
        {
            (System.Numerics.Complex before, System.Numerics.Complex current, double step) = (0, sectoral, 1);
            for (int l = m; l * l + l - m < values.Length; l++)
            {
                values[l * l + l - m] = current.Imaginary;
                if (l * l + l + m < values.Length)
                {
                    values[l * l + l + m] = current.Real;
                }

                double next = Math.Sqrt((4.0 * (l + 1) * (l + 1) - 1) / ((l + 1.0) * (l + 1) - m * m));
                (before, current, step) = (current, next * (unit.Z * current - before / step), next);
            }
        }
    }
}
