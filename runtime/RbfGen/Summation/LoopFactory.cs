namespace RbfGen;

/// <summary>This says how points are laid out for the loops.</summary>
/// <param name="Dimension">The dimension of the points.</param>
/// <param name="Scaled">Whether each centre carries a scale after its coordinates.</param>
internal readonly record struct PairLayout(int Dimension, bool Scaled = false)
{
    /// <summary>The loops find distances ahead, so packed centres are followed by room for this many more.</summary>
    public const int ReadAhead = 1;

    public int Axes => Math.Max(2, Dimension);

    public int CentreLength => Axes + (Scaled ? 1 : 0);
}

/// <summary>
/// This class finds the types of a kernel's ladder, an operator's combination and the space, and instantiates the loops
/// for them. The JIT compiles those that are used, but Native AOT compiles every product of them. So there, the loops
/// that gain little from inlining the kernel call it.
/// </summary>
internal static class LoopFactory<V, T>
    where V : unmanaged, ILanes<V>
    where T : unmanaged, ILanes<T>
{
    public static PairLoops<V, T> For(KernelCode kernel, Op op, PairLayout layout)
    {
        op.RequireDimension(layout.Dimension);
        kernel.RequireOrder(op);
        if (LineLadder.IsNeeded(kernel, op, layout.Dimension))
        {
            return Listed(LineLadder<V, VirtualLadder<V>>.Of(kernel, kernel.Virtual<V>()), op, layout, onLine: true);
        }

        if (!RuntimeFeature.IsDynamicCodeSupported && typeof(T) == typeof(Real128))
        {
            return Listed(kernel.Virtual<V>(), op, layout, onLine: false);
        }

        return kernel.Visit(new ForKernel(op, layout)) ?? Listed(kernel.Virtual<V>(), op, layout, onLine: false);
    }

    public static SumLoop<V, T> Gradient(KernelCode kernel, PairLayout layout)
    {
        if (!RuntimeFeature.IsDynamicCodeSupported && typeof(T) == typeof(Real128))
        {
            return GradientOf(kernel.Virtual<V>(), layout);
        }

        return kernel.Visit(new ForGradient(layout));
    }

    private static SumLoop<V, T> GradientOf<TLadder>(TLadder ladder, PairLayout layout)
        where TLadder : struct, ILadder<V> =>
        layout.Axes == 2
            ? new GradientLoop<V, T, TLadder, TwoAxes>(layout, ladder)
            : new GradientLoop<V, T, TLadder, ThreeAxes>(layout, ladder);

    private static PairLoops<V, T, ListedOperator<V, TLadder>> Listed<TLadder>(
        TLadder ladder,
        Op op,
        PairLayout layout,
        bool onLine
    )
        where TLadder : struct, ILadder<V> =>
        new(layout, new(ladder, op, layout, onLine)) { TermOfCoefficient = [.. Enumerable.Range(0, op.Terms.Length)] };

    private sealed class ForGradient(PairLayout layout) : IPatchedUser<V, SumLoop<V, T>>
    {
        public SumLoop<V, T> Use<TLadder>(TLadder ladder)
            where TLadder : struct, ILadder<V> => GradientOf(ladder, layout);
    }

    private sealed class ForKernel(Op op, PairLayout layout) : IPatchedUser<V, PairLoops<V, T>?>
    {
        public PairLoops<V, T>? Use<TLadder>(TLadder ladder)
            where TLadder : struct, ILadder<V>
        {
            // Native AOT compiles ahead every loop that it can reach, so there only the two usual dimensions are
            // specialised.
            PairLoops<V, T>? fused = null;
            if (!layout.Scaled && layout.Axes is 2 or 3)
            {
                fused = layout.Axes == 2 ? Fused<TLadder, TwoAxes>(ladder) : Fused<TLadder, ThreeAxes>(ladder);
            }
            else if (RuntimeFeature.IsDynamicCodeSupported && !layout.Scaled)
            {
                fused = Fused<TLadder, ManyAxes>(ladder);
            }

            return fused ?? (RuntimeFeature.IsDynamicCodeSupported ? Listed(ladder, op, layout, onLine: false) : null);
        }

        private PairLoops<V, T>? Fused<TLadder, TDimension>(TLadder ladder)
            where TLadder : struct, ILadder<V>
            where TDimension : IDimension
        {
            if (op.IsIdentity)
            {
                return new PairLoops<V, T, KernelValue<V, TLadder, TDimension>>(layout, new(ladder, layout.Axes));
            }

            // Above second order, a composed loop is twice as fast. Generated code must zero its buffer of rungs for
            // each pair, since a user's project need not allow unsafe code.
            return op.Order > 2
                ? Composed<TLadder, TDimension>(ladder) ?? Declared<TLadder, TDimension>(ladder)
                : Declared<TLadder, TDimension>(ladder) ?? Composed<TLadder, TDimension>(ladder);
        }

        private PairLoops<V, T>? Declared<TLadder, TDimension>(TLadder ladder)
            where TLadder : struct, ILadder<V>
            where TDimension : IDimension
        {
            foreach (OperatorCode shape in Shapes.Covering(op))
            {
                if (shape.Fuse(new ForOperator<TLadder, TDimension>(ladder, layout)) is { } loops)
                {
                    loops.TermOfCoefficient = Array.ConvertAll(shape.Terms, derivative =>
                        Array.FindIndex(op.Terms, term => term.Derivative.Is(derivative))
                    );
                    return loops;
                }
            }

            return null;
        }

        private PairLoops<V, T>? Composed<TLadder, TDimension>(TLadder ladder)
            where TLadder : struct, ILadder<V>
            where TDimension : IDimension
        {
            if (
                RuntimeFeature.IsDynamicCodeSupported
                && HornerForm.Of(PairMonomials.Of(op, layout.Dimension)) is var (form, slots)
            )
            {
                return form.Bind(new ForPolynomial<TLadder, TDimension>(ladder, op, slots, layout));
            }

            return null;
        }
    }

    private sealed class ForPolynomial<TLadder, TDimension>(
        TLadder ladder,
        Op op,
        PairMonomials slots,
        PairLayout layout
    ) : IHornerUser<PairLoops<V, T>>
        where TLadder : struct, ILadder<V>
        where TDimension : IDimension
    {
        public PairLoops<V, T> Use<TPolynomial>()
            where TPolynomial : struct, Horner.IPolynomial =>
            op.Order switch
            {
                0 => Loops<TPolynomial, ValueAlone>(),
                <= 2 => Loops<TPolynomial, ThreeRungs>(),
                _ => Loops<TPolynomial, AllRungs>(),
            };

        private PairLoops<V, T, ComposedOperator<V, TLadder, TDimension, TPolynomial, TRungs>> Loops<
            TPolynomial,
            TRungs
        >()
            where TPolynomial : struct, Horner.IPolynomial
            where TRungs : struct =>
            new(layout, new(ladder, slots, layout.Axes, op.Order))
            {
                TermOfCoefficient = [.. Enumerable.Range(0, op.Terms.Length)],
            };
    }

    private sealed class ForOperator<TLadder, TDimension>(TLadder ladder, PairLayout layout)
        : ICombinationUser<V, PairLoops<V, T>?>
        where TLadder : struct, ILadder<V>
        where TDimension : IDimension
    {
        public PairLoops<V, T> Use<TCombination>()
            where TCombination : struct, ICombination<TCombination, V> =>
            new PairLoops<V, T, FusedOperator<V, TLadder, TDimension, TCombination>>(
                layout,
                new(ladder, layout.Axes, layout.Dimension)
            );
    }
}
