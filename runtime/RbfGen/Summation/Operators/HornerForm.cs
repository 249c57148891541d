using static RbfGen.Horner;

namespace RbfGen;

/// <summary>This interface receives a polynomial as a type, so that a loop can be compiled for it.</summary>
internal interface IHornerUser<out TResult>
{
    TResult Use<TPolynomial>()
        where TPolynomial : struct, IPolynomial;
}

/// <summary>
/// This class nests the types of <see cref="Horner"/> for an operator that is built at run time. Each object stands for
/// one type, and its methods give the objects of larger ones. That has no end, so Native AOT must not reach it.
/// </summary>
internal abstract class HornerForm
{
    /// <summary>The JIT gives up inlining somewhat past this many monomials.</summary>
    private const int MostMonomials = 32;

    private static readonly Factor[] Offsets = [new Factor<X>(), new Factor<Y>(), new Factor<Z>()];

    /// <summary>
    /// Returns the form of some monomials, with them in the order of its slots; or null if they are too many.
    /// </summary>
    public static (HornerForm Form, PairMonomials Slots)? Of(PairMonomials list)
    {
        bool NamesFourthAxis(PairMonomial monomial) => monomial.Axes.Any(axis => axis >= Offsets.Length);
        if (list.Monomials.Length is 0 or > MostMonomials || list.Monomials.Any(NamesFourthAxis))
        {
            return null;
        }

        // Sorting gives operators with the same derivatives the same type, whatever order they were added in.
        Term[] terms =
        [
            .. list
                .Monomials.OrderBy(monomial => (monomial.Rung, monomial.SquarePower))
                .ThenBy(monomial => monomial.Axes, StringComparer.Ordinal)
                .Select(monomial => new Term(monomial, FactorsOf(monomial))),
        ];
        List<PairMonomial> order = [];
        HornerForm form = Nest(terms, 0, order);
        return (form, new([.. order], list.Shares));
    }

    public abstract TResult Bind<TResult>(IHornerUser<TResult> user);

    protected abstract HornerForm Times<TFactor>(HornerForm? rest)
        where TFactor : struct, IFactor;

    protected abstract HornerForm After<TFactor, TInner>()
        where TFactor : struct, IFactor
        where TInner : struct, IPolynomial;

    /// <summary>The rung comes first, so that it is multiplied last and the polynomial need not wait for it.</summary>
    private static Factor[] FactorsOf(PairMonomial monomial) =>
        [
            Rung(monomial.Rung),
            .. Enumerable.Repeat(new Factor<S>(), monomial.SquarePower),
            .. monomial.Axes.Select(axis => Offsets[axis]),
        ];

    private static Factor Rung(int k) =>
        k switch
        {
            0 => new Factor<G0>(),
            1 => new Factor<G1>(),
            2 => new Factor<G2>(),
            _ => Higher<Three>(k),
        };

    private static Factor Higher<TCount>(int k)
        where TCount : struct, ICount => k == TCount.Value ? new Factor<HigherRung<TCount>>() : Higher<Next<TCount>>(k);

    /// <summary>Returns the sum of terms that share their first <paramref name="depth"/> factors, less those.</summary>
    private static HornerForm Nest(Term[] terms, int depth, List<PairMonomial> order)
    {
        if (Array.FindLast(terms, term => term.Factors.Length > depth)?.Factors[depth] is not { } factor)
        {
            order.Add(terms[0].Monomial);
            return new Typed<Coefficient>();
        }

        ILookup<bool, Term> divisible = terms.ToLookup(term => factor.Equals(term.Factors.ElementAtOrDefault(depth)));
        HornerForm inner = Nest([.. divisible[true]], depth + 1, order);
        HornerForm? rest = divisible[false].Any() ? Nest([.. divisible[false]], depth, order) : null;
        return factor.Multiply(inner, rest);
    }

    private sealed record Term(PairMonomial Monomial, Factor[] Factors);

    private abstract record Factor
    {
        /// <summary>Returns this factor times inner, plus any rest.</summary>
        public abstract HornerForm Multiply(HornerForm inner, HornerForm? rest);
    }

    private sealed record Factor<TFactor> : Factor
        where TFactor : struct, IFactor
    {
        public override HornerForm Multiply(HornerForm inner, HornerForm? rest) => inner.Times<TFactor>(rest);
    }

    private sealed class Typed<TPolynomial> : HornerForm
        where TPolynomial : struct, IPolynomial
    {
        public override TResult Bind<TResult>(IHornerUser<TResult> user) => user.Use<TPolynomial>();

        protected override HornerForm Times<TFactor>(HornerForm? rest) =>
            rest?.After<TFactor, TPolynomial>() ?? new Typed<Product<TFactor, TPolynomial>>();

        protected override HornerForm After<TFactor, TInner>() => new Typed<Sum<TFactor, TInner, TPolynomial>>();
    }
}
