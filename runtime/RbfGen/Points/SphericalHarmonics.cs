using Complex = System.Numerics.Complex;

namespace RbfGen;

/// <summary>
/// These are real spherical harmonics, orthonormal on the unit sphere and harmonic polynomials off it, by recurrences
/// that are normalised at every step.
/// </summary>
internal static class SphericalHarmonics
{
    /// <summary>
    /// Writes as many as there is room for. That of degree l and order m, from -l to l, is at l^2 + l + m; negative
    /// orders take the sine.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public static void At(Vec x, Span<double> values)
    {
        // The power of x + iy carries both the longitude and the factor sin^m of the colatitude.
        Complex sectoral = Math.Sqrt(0.25 / Math.PI);
        for (
            int m = 0;
            m * m < values.Length;
            m++, sectoral *= new Complex(x.X, x.Y) * Math.Sqrt((2 * m + 1) / (m == 1 ? 1.0 : 2.0 * m))
        )
        {
            Complex before = 0;
            Complex current = sectoral;
            double step = 1;
            for (int l = m; l * l + l - m < values.Length; l++)
            {
                values[l * l + l - m] = current.Imaginary;
                if (l * l + l + m < values.Length)
                {
                    values[l * l + l + m] = current.Real;
                }

                double next = Math.Sqrt((4.0 * (l + 1) * (l + 1) - 1) / ((l + 1.0) * (l + 1) - m * m));
                (before, current, step) = (current, next * (x.Z * current - Vec.Dot(x, x) * before / step), next);
            }
        }
    }

    /// <summary>
    /// Overwrites the values of whole degrees with their derivatives along an axis, which are multiples of those one
    /// degree lower.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public static void Differentiate(double[] values, int degree, int axis)
    {
        // The complex harmonic, of which a pair of orders are sqrt(2) times the parts. Order -1 is minus the conjugate
        // of order 1.
        Complex Lower(int l, int m)
        {
            if (Math.Abs(m) > l)
            {
                return 0;
            }

            return m == 0
                ? values[l * l + l]
                : new Complex(Math.Sign(m) * values[l * l + l + Math.Abs(m)], values[l * l + l - Math.Abs(m)])
                    * Math.Sqrt(0.5);
        }

        for (int l = degree; l > 0; l--)
        {
            for (int m = 0; m <= l; m++)
            {
                Complex up = -Math.Sqrt((l - m) * (l - m - 1.0)) * Lower(l - 1, m + 1);
                Complex down = Math.Sqrt((l + m) * (l + m - 1.0)) * Lower(l - 1, m - 1);
                Complex along = axis switch
                {
                    0 => (up + down) / 2,
                    1 => (up - down) / new Complex(0, 2),
                    _ => Math.Sqrt(l * l - m * m) * Lower(l - 1, m),
                };
                Complex slope = Math.Sqrt((2 * l + 1.0) / (2 * l - 1) * (m == 0 ? 1 : 2)) * along;
                values[l * l + l - m] = slope.Imaginary;
                values[l * l + l + m] = slope.Real;
            }
        }

        values[0] = 0;
    }
}
