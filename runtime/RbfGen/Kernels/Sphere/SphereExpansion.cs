namespace RbfGen;

/// <summary>
/// These are the Gegenbauer coefficients of any kernel on the unit sphere of R^d, each to its own relative accuracy.
/// They are computed in as many bits as the smallest needs: from exact moments for sums of powers and logarithms, else
/// by quadrature. <see cref="SphereRecurrences"/> is far faster, for the kernels that it takes.
/// </summary>
internal sealed class SphereExpansion(KernelCode kernel, int maxDegree, int dimension)
{
    private const int AgreementBits = 44;
    private const int TableBits = 98;
    private const int MostFejerNodes = 2048;
    private const int FinestLevel = 13;

    /// <summary>Quadrature is tried in each of these numbers of bits. The last resolves the smallest double.</summary>
    private static readonly int[] Precisions = [160, 420, 1250];

    /// <summary>
    /// The recurrence of moments loses up to three bits a degree. It keeps the first number of bits, of which the
    /// second are trusted.
    /// </summary>
    private const int MomentBits = 400,
        TrustedMomentBits = 330;

    /// <summary>A quadrature sum may lose this many bits to rounding.</summary>
    private const int LostBits = 32;

    /// <summary>
    /// Fejer's rule starts with this many nodes more than the degree, and doubles fewer times than the second.
    /// </summary>
    private const int SpareNodes = 32,
        MostDoublings = 12;

    private readonly double[] joints = [.. kernel.SortedJoints.Where(radius => radius < 2)];

    public double[] Coefficients()
    {
        if (kernel.Smoothness <= 1 - dimension)
        {
            throw new InputException(
                $"The kernel {kernel} is not integrable at r = 0 on this sphere, so it has no such expansion."
            );
        }

        if (
            dimension == 3
            && (joints.Length == 0 || joints[0] == kernel.SupportRadius)
            && !kernel.IsTabulated
            && double.IsInfinity(kernel.Series.Order)
        )
        {
            return BigFloat.With(3 * maxDegree + MomentBits, FromMoments);
        }

        foreach (int bits in kernel.IsTabulated ? Precisions[..1] : Precisions)
        {
            (BigFloat[] sums, int noise) = BigFloat.With(bits, Integrate);
            int unresolved = Array.FindIndex(sums, sum => sum.Magnitude < noise + AgreementBits);
            if (unresolved < 0 || bits == Precisions[^1])
            {
                return BigFloat.With(bits, () => Normalise(sums, noise));
            }

            if (kernel.IsTabulated)
            {
                throw new InputException(
                    $"From degree {unresolved} on, the coefficients of {kernel} are below the accuracy of its "
                        + "tables. Ask for a lower degree."
                );
            }
        }

        throw new System.Diagnostics.UnreachableException();
    }

    /// <summary>The moments of s^j P_l follow from those of s^j by Legendre's recurrence, with t = 1 - s/2.</summary>
    private double[] FromMoments()
    {
        Series phi = kernel.Closed<Series>()(Series.Monomial(2, 1));
        BigFloat end = Math.Min(2, kernel.SupportRadius);
        BigFloat logEnd = BigFloat.Log(end);
        BigFloat[] before = [];
        BigFloat[] sums = new BigFloat[maxDegree + 1];
        BigFloat AtEnd(SeriesTerm term) =>
            term.Coefficient * BigFloat.Pow(end, BigFloat.From(term.Power)) * Real.HalfPower(logEnd, 2 * term.Logs);
        BigFloat Moment(int j) =>
            (phi * Series.Monomial(2 * j + 1, 1))
                .Integral()
                .Terms.Aggregate((BigFloat)0, (sum, term) => sum + AtEnd(term));

        BigFloat[] moments = [.. Enumerable.Range(0, maxDegree + 1).Select(Moment)];
        int noise = moments.Take(2).Max(moment => moment.Magnitude) - TrustedMomentBits;
        for (int l = 0; l <= maxDegree; l++)
        {
            sums[l] = moments[0];
            var next = new BigFloat[moments.Length - 1];
            for (int j = 0; j < next.Length; j++)
            {
                next[j] =
                    ((2 * l + 1) * (moments[j] - moments[j + 1].Scaled(-1)) - (l == 0 ? 0 : l * before[j])) / (l + 1);
            }

            before = moments;
            moments = next;
        }

        return Normalise(sums, noise);
    }

    private (BigFloat[] Sums, int Noise) Integrate()
    {
        // A kernel that is smooth in t needs few nodes; any other has its roughness at the ends of the panels.
        int fewest = (int)System.Numerics.BitOperations.RoundUpToPowerOf2((uint)maxDegree + SpareNodes);
        IEnumerable<int> fejerCounts = Enumerable
            .Range(0, MostDoublings)
            .Select(doublings => fewest << doublings)
            .Where(count => count <= Math.Max(MostFejerNodes, 2 * fewest));
        bool isSmooth =
            joints.Length == 0 && double.IsInfinity(kernel.Smoothness) && kernel.SortedJoints is not [2, ..];
        if (isSmooth && Converge(fejerCounts.Select(Fejer), nested: false) is { } found)
        {
            return found;
        }

        return Converge(Enumerable.Range(0, FinestLevel).Select(TanhSinh), nested: true)
            ?? throw new InputException(
                $"The expansion of {kernel} does not converge: it has a kink or a pole between r = 0 and r = "
                    + "2. Declare that radius with a condition on r."
            );
    }

    private (BigFloat[] Sums, int Noise)? Converge(
        IEnumerable<IEnumerable<(BigFloat S, BigFloat Weight)>> rules,
        bool nested
    )
    {
        Func<BigFloat, BigFloat> phi = kernel.Closed<BigFloat>();
        Func<Real128, Real128>? table = kernel.IsTabulated ? kernel.Function<Real128>() : null;
        (BigFloat Up, BigFloat Down)[] recurrence =
        [
            .. Enumerable.Range(0, maxDegree).Select(new Gegenbauer(dimension).Step),
        ];
        BigFloat Phi(BigFloat s)
        {
            if (table is not null)
            {
                return BigFloat.From(table(s.ToDoubleDouble().Real).First);
            }

            // Near the origin a closed form may lose four bits for each halving of s.
            bool cancels = kernel.CancelsNearOrigin && s.Magnitude < -8;
            return cancels
                ? BigFloat.With(BigFloat.Bits - 4 * s.Magnitude, () => kernel.Closed<BigFloat>()(s))
                : phi(s);
        }

        BigFloat[]? before = null;
        BigFloat size = 0;
        foreach (IEnumerable<(BigFloat S, BigFloat Weight)> rule in rules)
        {
            BigFloat[] sums =
                nested && before is not null
                    ? Array.ConvertAll(before, sum => sum.Scaled(-1))
                    : new BigFloat[maxDegree + 1];
            foreach ((BigFloat s, BigFloat weight) in rule)
            {
                BigFloat t = 1 - s.Scaled(-1);
                BigFloat lower = 0;
                BigFloat term = weight * Phi(s);
                if (term.IsNaN)
                {
                    throw new InputException(
                        $"The kernel {kernel} is not defined for every r from 0 to 2, so it has no expansion "
                            + "on the sphere."
                    );
                }

                size += Real.Abs(term);
                for (int l = 0; l <= maxDegree; l++)
                {
                    sums[l] += term;
                    (lower, term) =
                        l < maxDegree ? (term, recurrence[l].Up * t * term - recurrence[l].Down * lower) : default;
                }
            }

            int noise = size.Magnitude - (kernel.IsTabulated ? TableBits : BigFloat.Bits - LostBits);
            bool Agree(BigFloat now, BigFloat earlier) =>
                (now - earlier).Magnitude <= Math.Max(noise, now.Magnitude - AgreementBits);
            if (size.Sign != 0 && before is not null && sums.Zip(before, Agree).All(agrees => agrees))
            {
                return (sums, noise);
            }

            before = sums;
        }

        return null;
    }

    /// <summary>
    /// Returns equal steps in the angle: the midpoint rule where the weight sin^(d-2) is smooth in t, else Fejer's
    /// first rule.
    /// </summary>
    private IEnumerable<(BigFloat S, BigFloat Weight)> Fejer(int count)
    {
        BigFloat[] cosines = BigFloat.Cosines(2 * count);
        BigFloat[] factors =
        [
            .. Enumerable.Range(1, dimension % 2 == 1 ? count / 2 : 0).Select(m => BigFloat.Ratio(2, 4.0 * m * m - 1)),
        ];
        for (int odd = 1; odd < count; odd += 2)
        {
            BigFloat t = cosines[odd];
            BigFloat weight = dimension % 2 == 1 ? 1 : BigFloat.Pi.Scaled(-1);
            for (int m = 1; m <= factors.Length; m++)
            {
                weight -= factors[m - 1] * cosines[2L * m * odd % cosines.Length];
            }

            weight *= BigFloat.Ratio(2, count) * Real.HalfPower(1 - t * t, 2 * ((dimension - 2) / 2));
            yield return (2 - 2 * t, weight);
            yield return (2 + 2 * t, weight);
        }
    }

    /// <summary>
    /// Returns the nodes that one level of the tanh-sinh rule adds, in the angle, on each panel between joints.
    /// </summary>
    private IEnumerable<(BigFloat S, BigFloat Weight)> TanhSinh(int level)
    {
        BigFloat[] edges =
        [
            0,
            .. joints
                .Where(radius => radius <= kernel.SupportRadius)
                .Select(radius => 2 * Real.Asin<BigFloat>(radius / 2)),
            .. kernel.SupportRadius < 2 ? [] : new[] { BigFloat.Pi },
        ];
        double step = Math.ScaleB(1, -3 - level);
        double last = Math.Asinh(
            BigFloat.Bits * Elementary.Ln2 / Math.PI / Math.Min(1, kernel.Smoothness + dimension - 1)
        );
        for (int i = level == 0 ? 0 : 1; i * step < last; i += level == 0 ? 1 : 2)
        {
            BigFloat e = BigFloat.Exp(i * step);
            BigFloat share = 1 / (1 + BigFloat.Exp(BigFloat.Pi * (e - 1 / e).Scaled(-1)));
            BigFloat density = step * BigFloat.Pi * (e + 1 / e).Scaled(-1) * share * (1 - share);
            for (int panel = 1; panel < edges.Length; panel++)
            {
                BigFloat width = edges[panel] - edges[panel - 1];
                foreach (
                    BigFloat angle in new[] { edges[panel - 1] + width * share, edges[panel] - width * share }.Take(
                        i == 0 ? 1 : 2
                    )
                )
                {
                    BigFloat r = BigFloat.Sin(angle.Scaled(-1)).Scaled(1);
                    yield return (r * r, width * density * Real.HalfPower(BigFloat.Sin(angle), 2 * (dimension - 2)));
                }
            }
        }
    }

    private double[] Normalise(BigFloat[] sums, int noise) =>
        new Gegenbauer(dimension).Coefficients([.. sums.Select(sum => sum.Magnitude <= noise ? 0 : sum)]);
}
