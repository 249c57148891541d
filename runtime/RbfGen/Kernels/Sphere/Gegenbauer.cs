namespace RbfGen;

/// <summary>
/// These are the polynomials G_l(t) = C_l(t) / C_l(1) of the unit sphere in R^d. Their weight on [-1, 1] is w = (1 -
/// t^2)^((d - 3) / 2), and the moment m_l of a function is the integral of its product with G_l w.
/// </summary>
internal sealed class Gegenbauer(int dimension)
{
    /// <summary>The last factors of a coefficient need only the bits of double-double, and a margin.</summary>
    private const int ScaleBits = 128;

    /// <summary>Gets the integral of the weight.</summary>
    public BigFloat Area => Beta((dimension - 1) / 2.0, (dimension - 1) / 2.0) * ((BigFloat)1).Scaled(dimension - 2);

    public static BigFloat Beta(BigFloat p, BigFloat q) =>
        BigFloat.Gamma(p) * BigFloat.Gamma(q) / BigFloat.Gamma(p + q);

    /// <summary>Returns the factors in G_(l+1) = Up t G_l - Down G_(l-1).</summary>
    public (BigFloat Up, BigFloat Down) Step(int l) =>
        l == 0
            ? (1, 0)
            : (BigFloat.Ratio(2 * l + dimension - 2, l + dimension - 2), BigFloat.Ratio(l, l + dimension - 2));

    /// <summary>Returns the number of spherical harmonics of the degree l, over that of the degree l - 1.</summary>
    public BigFloat HarmonicsRatio(int l) =>
        l == 1
            ? dimension
            : BigFloat.Ratio((2.0 * l + dimension - 2) * (l + dimension - 3), (2.0 * l + dimension - 4) * l);

    /// <summary>
    /// Returns the coefficient of each G_l: its moment, times the number of harmonics, over the area.
    /// </summary>
    public double[] Coefficients(BigFloat[] moments) => BigFloat.With(ScaleBits, () =>
        {
            var coefficients = new double[moments.Length];
            BigFloat factor = 1 / Area;
            for (int l = 0; l < moments.Length; l++)
            {
                DoubleDouble coefficient = (moments[l] * factor).ToDoubleDouble();
                coefficients[l] = coefficient.Hi + coefficient.Lo;
                factor *= HarmonicsRatio(l + 1);
            }

            return coefficients;
        });
}
