namespace RbfGen;

/// <summary>How points are laid out for the loops.</summary>
/// <param name="Dimension">The dimension of the points.</param>
/// <param name="Scaled">Whether each centre carries a scale after its coordinates.</param>
internal readonly record struct PairLayout(int Dimension, bool Scaled = false)
{
    public int Axes => Math.Max(2, Dimension);

    public int CentreLength => Axes + (Scaled ? 1 : 0);
}

/// <summary>Finds the types of a kernel's ladder, an operator's combination and the space, and instantiates the loops for them.</summary>
internal static class LoopFactory<V, T>
    where V : unmanaged, ILanes<V>
    where T : unmanaged, ILanes<T>
{
    public static PairLoops<V, T> For(KernelCode kernel, Op op, PairLayout layout)
    {
        op.RequireDimension(layout.Dimension);
        kernel.RequireOrder(op);
        return kernel.Visit(new ForKernel(kernel, op, layout));
    }

    public static SumLoop<V, T> Gradient(KernelCode kernel, PairLayout layout) => kernel.Visit(new ForGradient(layout));

    private sealed class ForGradient(PairLayout layout) : ILadderUser<V, SumLoop<V, T>>
    {
        public SumLoop<V, T> Use<TLadder>(TLadder ladder)
            where TLadder : struct, ILadder<V> =>
            layout.Axes == 2 ? new GradientLoop<V, T, TLadder, Plane>(layout, ladder) : new GradientLoop<V, T, TLadder, Space>(layout, ladder);
    }

    private sealed class ForKernel(KernelCode kernel, Op op, PairLayout layout) : ILadderUser<V, PairLoops<V, T>>
    {
        public PairLoops<V, T> Use<TLadder>(TLadder ladder)
            where TLadder : struct, ILadder<V> =>
            layout.Dimension == 1 && op.Order > Math.Max(1, kernel.Smoothness) && !op.IsOnSphere && kernel.Series.Exists ? Listed(LineLadder<V, TLadder>.Of(kernel, ladder), onLine: true)
            : (layout.Scaled ? null : layout.Axes == 2 ? Fused<TLadder, Plane>(ladder) : layout.Axes == 3 ? Fused<TLadder, Space>(ladder) : Fused<TLadder, Hyperspace>(ladder))
                ?? Listed(ladder, onLine: false);

        private PairLoops<V, T, ListedOperator<V, TLadder>> Listed<TLadder>(TLadder ladder, bool onLine)
            where TLadder : struct, ILadder<V> => new(layout, new(ladder, op, layout, onLine)) { TermOfCoefficient = [.. Enumerable.Range(0, op.Terms.Length)] };

        private PairLoops<V, T>? Fused<TLadder, TSpace>(TLadder ladder)
            where TLadder : struct, ILadder<V>
            where TSpace : ISpace
        {
            if (op.IsIdentity)
            {
                return new PairLoops<V, T, KernelValue<V, TLadder, TSpace>>(layout, new(ladder, layout.Axes));
            }

            foreach (OperatorCode shape in Shapes.Covering(op))
            {
                if (shape.Fuse(new ForOperator<TLadder, TSpace>(ladder, layout)) is { } loops)
                {
                    loops.TermOfCoefficient = Array.ConvertAll(shape.Terms, derivative => Array.FindIndex(op.Terms, term => term.Derivative.Is(derivative)));
                    return loops;
                }
            }

            return null;
        }
    }

    private sealed class ForOperator<TLadder, TSpace>(TLadder ladder, PairLayout layout) : ICombinationUser<V, PairLoops<V, T>?>
        where TLadder : struct, ILadder<V>
        where TSpace : ISpace
    {
        public PairLoops<V, T> Use<TCombination>()
            where TCombination : struct, ICombination<TCombination, V> =>
            new PairLoops<V, T, FusedOperator<V, TLadder, TSpace, TCombination>>(layout, new(ladder, layout.Axes, layout.Dimension));
    }
}
