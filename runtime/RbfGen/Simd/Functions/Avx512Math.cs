using System.Runtime.Intrinsics;
using static System.Runtime.Intrinsics.X86.Avx512F;
using D = System.Runtime.Intrinsics.Vector512<double>;
using F = System.Runtime.Intrinsics.Vector512<float>;

namespace RbfGen;

/// <summary>
/// This class computes roots, exp and log from the instructions that only AVX-512 has. The polynomials are Chebyshev
/// fits.
/// </summary>
internal static class Avx512Math
{
    [MethodImpl(Jit.Inline)]
    public static F Sqrt(F x)
    {
        // The smallest normal number keeps the estimate finite at 0. One Newton step follows.
        const float Smallest = 1.2e-38f;
        F y = ReciprocalSqrt14(x + Vector512.Create(Smallest));
        F root = x * y;
        return FusedMultiplyAdd(root * Vector512.Create(0.5f), FusedMultiplyAddNegated(root, y, F.One), root);
    }

    [MethodImpl(Jit.Inline)]
    public static F InverseSqrt(F x)
    {
        F y = ReciprocalSqrt14(x);
        return FusedMultiplyAdd(y * Vector512.Create(0.5f), FusedMultiplyAddNegated(x * y, y, F.One), y);
    }

    /// <summary>
    /// Returns e^x = 2^(k/16) e^t with |t| at most log(2) / 32. The sixteen powers 2^(j/16) sit in two registers.
    /// </summary>
    [MethodImpl(Jit.Inline)]
    public static D Exp(D x)
    {
        D shifted = FusedMultiplyAdd(x, Vector512.Create(1 / Elementary.Ln2), Sixteenths);
        D k = shifted - Sixteenths;
        D t = FusedMultiplyAddNegated(k, Vector512.Create(Elementary.Ln2), x);
        D power = PermuteVar8x64x2(
            Vector512.Create(
                1.0,
                1.0442737824274138,
                1.0905077326652577,
                1.1387886347566916,
                1.189207115002721,
                1.241857812073484,
                1.2968395546510096,
                1.3542555469368927
            ),
            shifted.AsInt64(),
            Vector512.Create(
                1.4142135623730951,
                1.4768261459394993,
                1.5422108254079407,
                1.6104903319492543,
                1.681792830507429,
                1.7562521603732995,
                1.8340080864093424,
                1.9152065613971474
            )
        );

        // p = (e^t - 1 - t) / t^2
        D t2 = t * t;
        D p = FusedMultiplyAdd(
            t2,
            FusedMultiplyAdd(
                t2,
                Vector512.Create(0.0013889037272355196),
                Line(t, 0.04166666666489117, 0.0083334520402642)
            ),
            Line(t, 0.5, 0.16666666665246266)
        );
        D result = Scale(FusedMultiplyAdd(power, FusedMultiplyAdd(t2, p, t), power), k);
        return Vector512.ConditionalSelect(
            Vector512.LessThan(x, Vector512.Create(Elementary.DoubleUnderflow)),
            D.Zero,
            result
        );
    }

    [MethodImpl(Jit.Inline)]
    public static F Exp(F x)
    {
        F k = RoundScale(x * Vector512.Create((float)(1 / Elementary.Ln2)), 0);
        F t = FusedMultiplyAddNegated(
            k,
            Vector512.Create((float)(Elementary.Ln2 - (float)Elementary.Ln2)),
            FusedMultiplyAddNegated(k, Vector512.Create((float)Elementary.Ln2), x)
        );
        F t2 = t * t;
        F p = FusedMultiplyAdd(
            t2,
            FusedMultiplyAdd(t2, Vector512.Create(0.0013926251f), Line(t, 0.041666554f, 0.008363233f)),
            Line(t, 0.5f, 0.16666577f)
        );
        F result = Scale(FusedMultiplyAdd(t2, p, t) + F.One, k);
        return Vector512.ConditionalSelect(
            Vector512.LessThan(x, Vector512.Create((float)Elementary.SingleUnderflow)),
            F.Zero,
            result
        );
    }

    /// <summary>
    /// x = 2^k m with m in [3/4, 3/2); c is the sixteenth nearest to m; log m = log c + log(1 + t) with |t| at most
    /// 1/24.
    /// </summary>
    [MethodImpl(Jit.Inline)]
    public static D Log(D x)
    {
        D m = GetMantissa(x, MantissaNearOne);
        D k = GetExponent(x) - GetExponent(m);
        Vector512<long> index = (m + Sixteenths).AsInt64();

        // The tables hold 1 / c and log c. The index is 16 c modulo 16, so 3/4 to 15/16 come last.
        D inverse = PermuteVar8x64x2(
            Vector512.Create(1, 16 / 17.0, 16 / 18.0, 16 / 19.0, 16 / 20.0, 16 / 21.0, 16 / 22.0, 16 / 23.0),
            index,
            Vector512.Create(16 / 24.0, 0, 0, 0, 16 / 12.0, 16 / 13.0, 16 / 14.0, 16 / 15.0)
        );
        D logOfCentre = PermuteVar8x64x2(
            Vector512.Create(
                0,
                0.060624621816434854,
                0.11778303565638351,
                0.17185025692665928,
                0.2231435513142097,
                0.2719337154836418,
                0.3184537311185346,
                0.3629054936893685
            ),
            index,
            Vector512.Create(
                0.40546510810816444,
                0,
                0,
                0,
                -0.28768207245178085,
                -0.20763936477824455,
                -0.13353139262452257,
                -0.06453852113757116
            )
        );

        // p = (log(1 + t) - t) / t^2
        D t = FusedMultiplySubtract(m, inverse, D.One);
        D t2 = t * t;
        D p = FusedMultiplyAdd(
            t2,
            Line(t, -0.1253479141660734, 0.11142740640666439),
            Line(t, -0.1666662889233819, 0.14285679944038795)
        );
        p = FusedMultiplyAdd(
            t2,
            FusedMultiplyAdd(t2, p, Line(t, -0.2500000001311929, 0.2000000001192715)),
            Line(t, -0.4999999999999929, 0.3333333333333269)
        );
        return FusedMultiplyAdd(k, Vector512.Create(Elementary.Ln2), logOfCentre) + FusedMultiplyAdd(t2, p, t);
    }

    [MethodImpl(Jit.Inline)]
    public static F Log(F x)
    {
        F m = GetMantissa(x, MantissaNearOne);
        F k = GetExponent(x) - GetExponent(m);
        F t = m - F.One;
        F t2 = t * t;
        F p = FusedMultiplyAdd(
            t2,
            FusedMultiplyAdd(t2, Vector512.Create(-0.047382425f), Line(t, -0.13122877f, 0.10625629f)),
            Line(t, -0.16647644f, 0.14438457f)
        );
        p = FusedMultiplyAdd(
            t2,
            FusedMultiplyAdd(t2, p, Line(t, -0.25000154f, 0.19993593f)),
            Line(t, -0.5f, 0.33333395f)
        );
        return FusedMultiplyAdd(k, Vector512.Create((float)Elementary.Ln2), FusedMultiplyAdd(t2, p, t));
    }

    /// <summary>The interval [3/4, 3/2), and NaN for a negative number.</summary>
    private const byte MantissaNearOne = 0b1011;

    /// <summary>Gets 1.5 * 2^48: adding it rounds to sixteenths, and leaves their count in the lowest bits.</summary>
    private static D Sixteenths
    {
        [MethodImpl(Jit.Inline)]
        get => Vector512.Create(422212465065984.0);
    }

    [MethodImpl(Jit.Inline)]
    private static D Line(D t, double constant, double slope) =>
        FusedMultiplyAdd(t, Vector512.Create(slope), Vector512.Create(constant));

    [MethodImpl(Jit.Inline)]
    private static F Line(F t, float constant, float slope) =>
        FusedMultiplyAdd(t, Vector512.Create(slope), Vector512.Create(constant));
}
