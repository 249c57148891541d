namespace RbfGen;

/// <summary>
/// This is a kernel on the unit sphere that is declared by its Legendre coefficients: phi(sqrt(2 - 2t)) is the sum of
/// c[l] P_l(t).
/// </summary>
public sealed class LegendreKernel : IKernel
{
    internal static readonly KernelDeclaration Declaration = new("RbfGen.LegendreKernel", "legendre", [], maxOrder: 16);
    private readonly double[] coefficients;

    /// <summary>The kernel with these coefficients, from degree 0.</summary>
    public LegendreKernel(IEnumerable<double> coefficients)
    {
        if (coefficients.ToArray() is not { Length: > 0 } all)
        {
            throw new InputException("Give at least the coefficient of degree 0.", nameof(coefficients));
        }

        this.coefficients = all;
    }

    /// <summary>The kernel whose coefficient of degree l is <paramref name="coefficient"/>(l).</summary>
    public LegendreKernel(Func<int, double> coefficient, int maxDegree)
        : this(Enumerable.Range(0, maxDegree + 1).Select(coefficient)) { }

    /// <summary>Gets the coefficients, from degree 0.</summary>
    public IReadOnlyList<double> Coefficients => coefficients.AsReadOnly();

    KernelCode IKernel.CreateCode() => new Code(coefficients);

    IKernel IKernel.WithParameters(double[] parameters) => new LegendreKernel(parameters);

    private sealed class Code(double[] c) : KernelCode(LegendreKernel.Declaration, c)
    {
        protected override double? KnownSmoothness => double.PositiveInfinity;

        protected override TResult Bind<V, TResult>(ILadderUser<V, TResult> user) =>
            user.Use(new Ladder<V>(Parameters));
    }

    private readonly struct Ladder<V> : ILadder<V>
        where V : struct, IReal<V>
    {
        private readonly V[][] rungs = new V[Declaration.MaxOrder + 1][];
        private readonly (V Slope, V Level, V Down)[] recurrence;

        public Ladder(double[] c)
        {
            // (t^2 - 1) P_l = a_l (P_(l+2) - P_l) + g_l (P_(l-2) - P_l), and this is g_l / a_l.
            static V Back(double l) => V.Ratio(l * (l - 1), (l + 1) * (l + 2)) * V.Ratio(2 * l + 3, 2 * l - 1);
            recurrence =
            [
                .. Enumerable
                    .Range(0, c.Length + 1)
                    .Select(l =>
                        (V.Ratio((2.0 * l + 1) * (2 * l + 3), (l + 1.0) * (l + 2)), 1 + Back(l), -Back(l + 2))
                    ),
            ];
            rungs[0] = Array.ConvertAll(c, x => (V)x);
            for (int k = 1; k < rungs.Length; k++)
            {
                // The next rung is -d/dt, and P_l' is the sum of (2m + 1) P_m over m = l - 1, l - 3, ...
                rungs[k] = new V[Math.Max(0, rungs[k - 1].Length - 1)];
                V[] tails = [0, 0];
                for (int m = rungs[k].Length - 1; m >= 0; m--)
                {
                    tails[m % 2] -= rungs[k - 1][m + 1];
                    rungs[k][m] = tails[m % 2] * (2 * m + 1);
                }
            }
        }

        public V Value(V s) => Clenshaw(rungs[0], s);

        public void Rungs(V s, out V g0, out V g1, out V g2)
        {
            g0 = Clenshaw(rungs[0], s);
            g1 = Clenshaw(rungs[1], s);
            g2 = Clenshaw(rungs[2], s);
        }

        public V Value(V s, bool sparesDivider) => Value(s);

        public void Rungs(V s, bool sparesDivider, out V g0, out V g1, out V g2) => Rungs(s, out g0, out g1, out g2);

        public void Climb(V s, Span<V> g)
        {
            for (int k = 0; k < g.Length; k++)
            {
                g[k] = Clenshaw(rungs[k], s);
            }
        }

        /// <summary>Even and odd degrees have recurrences of their own, which run side by side.</summary>
        [MethodImpl(Jit.Hot)]
        private V Clenshaw(V[] c, V s)
        {
            V y = s * V.Fma(s, 0.25, -1);
            V even = c.Length % 2 == 1 ? c[^1] : 0;
            V odd = 0;
            V evenAfter = 0;
            V oddAfter = 0;
            for (int l = (c.Length & ~1) - 2; l >= 0; l -= 2)
            {
                ref (V Slope, V Level, V Down) a = ref recurrence[l];
                ref (V Slope, V Level, V Down) b = ref recurrence[l + 1];
                (even, evenAfter) = (V.Fma(V.Fma(a.Slope, y, a.Level), even, V.Fma(a.Down, evenAfter, c[l])), even);
                (odd, oddAfter) = (V.Fma(V.Fma(b.Slope, y, b.Level), odd, V.Fma(b.Down, oddAfter, c[l + 1])), odd);
            }

            return V.Fma(V.Fma(s, -0.5, 1), odd, even);
        }
    }
}
