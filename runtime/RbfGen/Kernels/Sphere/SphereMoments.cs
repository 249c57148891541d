namespace RbfGen;

/// <summary>
/// These are the <see cref="Gegenbauer"/> moments of the functions f of s = r^2 = 2 - 2t with (a + b s) df/ds = kappa
/// f: powers of s, Gaussians and the multiquadric family. With n = d - 2, integration by parts gives, for l of at least
/// 1, (b (l + n + 1) + kappa) m_(l+1) = (l + n/2) (a + 2b) m_l - (b (l - 1) - kappa) m_(l-1).
/// </summary>
internal sealed class SphereMoments(int dimension)
{
    /// <summary>
    /// A backward recurrence starts this many degrees above the last, and doubles that up to the second.
    /// </summary>
    private const int FirstMargin = 64,
        WidestMargin = 1 << 19;

    private readonly Gegenbauer polynomials = new(dimension);
    private readonly int n = dimension - 2;

    /// <summary>
    /// Returns the moments of s^beta. They are a closed form, m_(l+1) = m_l (l - beta) / (l + beta + n + 1).
    /// </summary>
    public BigFloat[] OfPower(BigFloat beta, int count)
    {
        var moments = new BigFloat[count];
        moments[0] = FirstOfPower(beta, 1);
        for (int l = 0; l + 1 < count; l++)
        {
            moments[l + 1] = moments[l] * (l - beta) / (beta + (l + n + 1));
        }

        return moments;
    }

    /// <summary>
    /// Returns the moments of s^beta, cut off at a radius below 2. The cut adds a term to the recurrence. Its solutions
    /// grow only as powers of l, so it may run forwards.
    /// </summary>
    public BigFloat[] OfPower(BigFloat beta, double radius, int count)
    {
        BigFloat s = (BigFloat)radius * radius;
        BigFloat t = 1 - s.Scaled(-1);
        BigFloat sineSquared = s * (1 - s.Scaled(-2));
        BigFloat atCut = BigFloat.Pow(s, beta) * Real.HalfPower(sineSquared, n - 1);
        BigFloat forcing = (s * atCut).Scaled(-1);

        var moments = new BigFloat[Math.Max(2, count)];
        moments[0] = FirstOfPower(beta, s.Scaled(-2));
        moments[1] = (sineSquared * atCut - beta * moments[0]) / (beta + (n + 1));
        BigFloat below = 1;
        BigFloat at = t;
        for (int l = 1; l + 1 < count; l++)
        {
            BigFloat above = ((2 * l + n) * t * at - l * below) / (l + n);
            BigFloat known = (2 * l + n) * moments[l] - (l - 1 - beta) * moments[l - 1] - forcing * (below - above);
            moments[l + 1] = known / (beta + (l + n + 1));
            (below, at) = (at, above);
        }

        return moments[..count];
    }

    /// <summary>
    /// Returns the moments of a function that is smooth on the sphere, and 1 at s = 0; or null if it is too narrow.
    /// They are the solution that decays, which is lost forwards. So the ratios run backwards from far above (Miller),
    /// and the scale comes from the sum of all coefficients, which is f at t = 1.
    /// </summary>
    public BigFloat[]? OfSmooth(BigFloat a, BigFloat b, BigFloat kappa, int count)
    {
        BigFloat middle = (a + 2 * b).Scaled(-1);
        for (int margin = FirstMargin; margin <= WidestMargin; margin *= 2)
        {
            var moments = new BigFloat[count + margin];
            BigFloat ratio = 0;
            for (int l = moments.Length - 1; l > 0; l--)
            {
                ratio = (b * (l - 1) - kappa) / (middle * (2 * l + n) - (b * (l + n + 1) + kappa) * ratio);
                moments[l] = ratio;
            }

            moments[0] = 1;
            BigFloat coefficient = 1;
            BigFloat sum = 1;
            for (int l = 1; l < moments.Length; l++)
            {
                coefficient *= moments[l] * polynomials.HarmonicsRatio(l);
                moments[l] *= moments[l - 1];
                sum += coefficient;
            }

            // The false start spoils a moment by the square of the decay from there.
            bool isSettled =
                moments[^1].Sign == 0 || moments[^1].Magnitude < moments[count - 1].Magnitude - BigFloat.Bits / 2;
            if (isSettled && coefficient.Magnitude < sum.Magnitude - BigFloat.Bits)
            {
                BigFloat scale = polynomials.Area / sum;
                return [.. moments.Take(count).Select(moment => moment * scale)];
            }
        }

        return null;
    }

    /// <summary>
    /// Returns the moments of s f, which are one fewer, from those of f. A sign of 1 bounds their terms.
    /// </summary>
    public BigFloat[] TimesSquare(BigFloat[] moments, int sign = -1)
    {
        BigFloat TimesT(int l) => l == 0 ? moments[1] : ((l + n) * moments[l + 1] + l * moments[l - 1]) / (2 * l + n);
        return [.. Enumerable.Range(0, moments.Length - 1).Select(l => (moments[l] + sign * TimesT(l)).Scaled(1))];
    }

    /// <summary>Returns m_0 of s^beta up to s = 4x. In u = s / 4 it is an incomplete beta function.</summary>
    private BigFloat FirstOfPower(BigFloat beta, BigFloat x)
    {
        BigFloat q = (n + 1) / 2.0;
        BigFloat p = beta + q;
        BigFloat integral =
            x.Uniform <= 0.5 ? IncompleteBeta(x, p, q) : Gegenbauer.Beta(p, q) - IncompleteBeta(1 - x, q, p);
        return BigFloat.Pow(4, beta).Scaled(n) * integral;
    }

    /// <summary>This is the series of DLMF 8.17.8, whose terms are all positive.</summary>
    private static BigFloat IncompleteBeta(BigFloat x, BigFloat p, BigFloat q)
    {
        BigFloat term = BigFloat.Pow(x, p) * BigFloat.Pow(1 - x, q) / p;
        BigFloat sum = term;
        for (int k = 0; term.Sign != 0 && term.Magnitude > sum.Magnitude - BigFloat.Bits; k++)
        {
            term *= x * (p + q + k) / (p + (k + 1));
            sum += term;
        }

        return sum;
    }
}
