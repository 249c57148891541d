namespace RbfGen;

/// <summary>
/// This is the kernel whose Laplacian is another kernel, where no declaration names it. Its first two rungs come from
/// tables.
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

        public KernelCode Source => source;

        public int Dimension => dimension;

        protected override double? KnownSmoothness => null;

        protected override double[] Joints => source.SortedJoints;

        protected override bool ReadsTables => true;

        protected override TResult Bind<V, TResult>(ILadderUser<V, TResult> user) =>
            user.Use(new Ladder<V>(source.Boxed<V>(), table, dimension));
    }

    /// <summary>
    /// This is the ladder of a particular solution. Rung k of the equation is (d + 2k) g_(k+1) + s g_(k+2) = g_k of the
    /// source.
    /// </summary>
    private readonly struct Ladder<V>(ILadder<V> source, RadialSolution table, int dimension) : ILadder<V>
        where V : struct, IReal<V>
    {
        public V Value(V s) => V.Solution(table, s, 0);

        public void Rungs(V s, out V g0, out V g1, out V g2)
        {
            g0 = Value(s);
            g1 = V.Solution(table, s, 1);
            g2 = (source.Value(s) - dimension * g1) / s;
        }

        public void Climb(V s, Span<V> g)
        {
            if (g.Length > 2)
            {
                source.Climb(s, g[2..]);
            }

            for (int k = 0; k < g.Length; k++)
            {
                g[k] = k < 2 ? V.Solution(table, s, k) : (g[k] - (dimension + 2 * k - 4) * g[k - 1]) / s;
            }
        }
    }
}
