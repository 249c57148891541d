using System.Globalization;
using System.Numerics;

namespace RbfGen;

/// <summary>
/// This is the number Mantissa * 2^Exponent, in a precision that is set for the thread. It serves series and Legendre
/// coefficients, never inner loops.
/// </summary>
internal readonly partial struct BigFloat : IReal<BigFloat>
{
    [ThreadStatic]
    private static int precision;

    private readonly BigInteger mantissa;
    private readonly int exponent;

    private BigFloat(BigInteger mantissa, int exponent)
    {
        int excess = mantissa.IsZero ? 0 : Math.Max(0, (int)mantissa.GetBitLength() - Bits);
        this.mantissa = mantissa >> excess;
        this.exponent = exponent + excess;
    }

    public static int Bits => precision == 0 ? Series.Precision : precision;

    public static BigFloat NaN => new() { IsNaN = true };

    public bool IsNaN { get; private init; }

    public int Sign => mantissa.Sign;

    /// <summary>Gets a value that is equal only for equal numbers.</summary>
    public (BigInteger Mantissa, int Exponent) Key => (mantissa, exponent);

    /// <summary>Gets log2 of the size, within 1.</summary>
    public int Magnitude => Sign == 0 ? int.MinValue / 4 : (int)mantissa.GetBitLength() + exponent;

    public double Log2 => Sign == 0 ? double.NegativeInfinity : BigInteger.Log(BigInteger.Abs(mantissa), 2) + exponent;

    public double Uniform
    {
        get
        {
            int excess = Math.Max(0, (int)mantissa.GetBitLength() - 62);
            return IsNaN ? double.NaN : Math.ScaleB((long)(mantissa >> excess), exponent + excess);
        }
    }

    public static T With<T>(int bits, Func<T> work)
    {
        int before = precision;
        precision = bits;
        try
        {
            return work();
        }
        finally
        {
            precision = before;
        }
    }

    public static DoubleDouble Evaluate(Func<BigFloat, BigFloat> function, DoubleDouble x) =>
        With(160, () => function(From(x)).ToDoubleDouble());

    public static BigFloat From(DoubleDouble value) => (BigFloat)value.Hi + value.Lo;

    public static implicit operator BigFloat(double value)
    {
        if (value == 0 || !double.IsFinite(value))
        {
            return value == 0 ? default : NaN;
        }

        int shift = Math.ILogB(value) - 52;
        long whole = (long)Math.ScaleB(value, -shift);
        int zeros = BitOperations.TrailingZeroCount(whole);
        return new(whole >> zeros, shift + zeros);
    }

    public static BigFloat operator +(BigFloat a, BigFloat b)
    {
        if (a.IsNaN || b.IsNaN)
        {
            return NaN;
        }

        if (a.Magnitude - b.Magnitude > Bits + 2 || b.Sign == 0)
        {
            return a;
        }

        if (b.Magnitude - a.Magnitude > Bits + 2)
        {
            return b;
        }

        if (a.exponent > b.exponent)
        {
            return new((a.mantissa << (a.exponent - b.exponent)) + b.mantissa, b.exponent);
        }

        return new((b.mantissa << (b.exponent - a.exponent)) + a.mantissa, a.exponent);
    }

    public static BigFloat operator -(BigFloat x) => x.IsNaN ? x : new(-x.mantissa, x.exponent);

    public static BigFloat operator -(BigFloat a, BigFloat b) => a + -b;

    public static BigFloat operator *(BigFloat a, BigFloat b) =>
        a.IsNaN || b.IsNaN ? NaN : new(a.mantissa * b.mantissa, a.exponent + b.exponent);

    public static BigFloat operator /(BigFloat a, BigFloat b)
    {
        int shift = Math.Max(0, Bits + 2 + (int)(b.mantissa.GetBitLength() - a.mantissa.GetBitLength()));
        return a.IsNaN || b.Sign == 0 ? NaN : new((a.mantissa << shift) / b.mantissa, a.exponent - b.exponent - shift);
    }

    public static BigFloat Ratio(double numerator, double denominator) => (BigFloat)numerator / denominator;

    public static BigFloat Fma(BigFloat a, BigFloat b, BigFloat c) => a * b + c;

    public static BigFloat IfLess(BigFloat a, BigFloat b, BigFloat whenLess, BigFloat otherwise) =>
        (a - b).Sign < 0 ? whenLess : otherwise;

    public static BigFloat Solution(TabulatedFunction table, BigFloat s, int rung) =>
        From(table.OnLanes(s.ToDoubleDouble().Real, rung).First);

    /// <summary>This times 2^power.</summary>
    public BigFloat Scaled(int power) => IsNaN ? this : new(mantissa, exponent + power);

    public DoubleDouble ToDoubleDouble()
    {
        double high = Uniform;
        return double.IsFinite(high) ? new DoubleDouble(high, (this - high).Uniform) : high;
    }

    public string ToString(int digits)
    {
        int power = (int)Math.Floor(Log2 * Math.Log10(2)) - digits - 2;
        BigFloat scaled = Real.Abs(this) * Real.HalfPower<BigFloat>(10, -2 * power);
        BigInteger whole = scaled.mantissa << scaled.exponent;
        whole += 5 * BigInteger.Pow(10, whole.ToString(CultureInfo.InvariantCulture).Length - digits - 1);
        string text = whole.ToString(CultureInfo.InvariantCulture);
        return FormattableString.Invariant(
            $"{(Sign < 0 ? "-" : "")}{text[0]}.{text[1..digits]}e{power + text.Length - 1}"
        );
    }
}
