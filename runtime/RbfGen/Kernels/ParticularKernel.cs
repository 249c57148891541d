namespace RbfGen;

/// <summary>
/// This is the kernel, 0 at r = 0, whose Laplacian is another kernel. Its first rungs are the generated closed form,
/// where a loaded assembly declares one. Otherwise they come from tables.
/// </summary>
internal sealed record ParticularKernel(IKernel Source, int Dimension) : IKernel
{
    public KernelCode CreateCode() => new Code(KernelCode.Of(Source), Dimension);

    public IKernel WithParameters(params double[] parameters) =>
        this with
        {
            Source = Source.WithParameters(parameters),
        };

    internal sealed class Code(KernelCode source, int dimension)
        : KernelCode(
            new(
                source.Declaration.Name + "Poisson",
                $"solve({source.Declaration.Formula}, {dimension}, 0, r)",
                source.Declaration.Parameters,
                Math.Min(16, source.Declaration.MaxOrder + 2)
            ),
            source.Values
        )
    {
        private readonly RadialSolution table = new(source, dimension, 0, 0);

        private readonly KernelCode? closed = KernelCatalog.PoissonSolution(source, dimension);

        public KernelCode Source => source;

        public int Dimension => dimension;

        protected override double? KnownSmoothness => null;

        protected override double[] Joints => source.SortedJoints;

        protected override bool ReadsTables => closed is null;

        protected override TResult Bind<V, TResult>(ILadderUser<V, TResult> user)
        {
            DoubleDouble atZero = closed?.Series.ConstantTerm.ToDoubleDouble() ?? 0;
            return user.Use(
                new Ladder<V>(source.Boxed<V>(), closed?.Boxed<V>(), (V)atZero.Hi + atZero.Lo, table, dimension)
            );
        }
    }

    /// <summary>
    /// This is the ladder of a particular solution. Rung k of the equation is (d + 2k) g_(k+1) + s g_(k+2) = g_k of the
    /// source, which gives each rung past the closed form or the table.
    /// </summary>
    private readonly struct Ladder<V>(
        ILadder<V> source,
        ILadder<V>? closed,
        V atZero,
        RadialSolution table,
        int dimension
    ) : ILadder<V>
        where V : struct, IReal<V>
    {
        public V Value(V s) => closed is null ? V.Solution(table, s, 0) : closed.Value(s) - atZero;

        public void Rungs(V s, out V g0, out V g1, out V g2)
        {
            if (closed is not null)
            {
                closed.Rungs(s, out g0, out g1, out g2);
                g0 -= atZero;
                return;
            }

            g0 = Value(s);
            g1 = V.Solution(table, s, 1);
            g2 = (source.Value(s) - dimension * g1) / s;
        }

        public void Climb(V s, Span<V> g)
        {
            const int Known = 3;
            if (g.Length > Known)
            {
                source.Climb(s, g[2..]);
            }

            Rungs(s, out V g0, out V g1, out V g2);
            for (int k = 0; k < g.Length; k++)
            {
                g[k] = k switch
                {
                    0 => g0,
                    1 => g1,
                    2 => g2,
                    _ => (g[k] - (dimension + 2 * k - 4) * g[k - 1]) / s,
                };
            }
        }
    }
}
