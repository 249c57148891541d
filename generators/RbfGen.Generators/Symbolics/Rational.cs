using System.Globalization;
using System.Numerics;

namespace RbfGen.Generators.Symbolics;

/// <summary>This is an exact fraction in lowest terms.</summary>
internal readonly record struct Rational : IComparable<Rational>
{
    private const double MaxBits = 8192;

    public Rational(BigInteger numerator, BigInteger denominator)
    {
        if (denominator.IsZero)
        {
            throw new FormulaException(Fault.Undefined, "it divides by zero");
        }

        BigInteger divisor = denominator.IsOne
            ? 1
            : BigInteger.GreatestCommonDivisor(numerator, denominator) * denominator.Sign;
        Numerator = numerator / divisor;
        Denominator = denominator / divisor;
        RefuseBits(Bits);
    }

    public BigInteger Numerator { get; }

    public BigInteger Denominator { get; }

    public bool IsInteger => Denominator.IsOne;

    public int Sign => Numerator.Sign;

    public Rational Floor => new((Numerator - (Sign < 0 ? Denominator - 1 : 0)) / Denominator, 1);

    private double Bits => BigInteger.Log(BigInteger.Max(BigInteger.Abs(Numerator), Denominator), 2);

    /// <summary>Returns the shortest decimal that rounds to <paramref name="value"/>: 0.1 means one tenth.</summary>
    public static Rational FromDouble(double value)
    {
        if (double.IsNaN(value) || double.IsInfinity(value))
        {
            throw new FormulaException(Fault.Undefined, "a constant is not finite");
        }

        string[] parts = value.ToString("R", CultureInfo.InvariantCulture).Split('E');
        int point = parts[0].IndexOf('.');
        int exponent =
            (parts.Length > 1 ? int.Parse(parts[1], CultureInfo.InvariantCulture) : 0)
            - (point < 0 ? 0 : parts[0].Length - point - 1);
        return new Rational(BigInteger.Parse(parts[0].Replace(".", ""), CultureInfo.InvariantCulture), 1)
            * ((Rational)10).Pow(exponent);
    }

    /// <summary>Returns the binary value of <paramref name="value"/>, exactly.</summary>
    public static Rational Exactly(double value)
    {
        // These are the fields of IEEE 754. A subnormal number has the exponent 1, and no hidden bit.
        const int FractionBits = 52,
            ExponentMask = 0x7FF,
            Bias = 1023;
        const long HiddenBit = 1L << FractionBits;
        long bits = BitConverter.DoubleToInt64Bits(value);
        int exponent = (int)((bits >> FractionBits) & ExponentMask);
        long mantissa = (bits & (HiddenBit - 1)) | (exponent == 0 ? 0 : HiddenBit);
        return new Rational(bits < 0 ? -mantissa : mantissa, 1)
            * ((Rational)2).Pow(Math.Max(exponent, 1) - Bias - FractionBits);
    }

    public static implicit operator Rational(int value) => new(value, 1);

    public static Rational operator +(Rational a, Rational b) =>
        new(a.Numerator * b.Denominator + b.Numerator * a.Denominator, a.Denominator * b.Denominator);

    public static Rational operator -(Rational a) => new(-a.Numerator, a.Denominator);

    public static Rational operator -(Rational a, Rational b) => a + -b;

    public static Rational operator *(Rational a, Rational b) =>
        new(a.Numerator * b.Numerator, a.Denominator * b.Denominator);

    public static Rational operator /(Rational a, Rational b) =>
        new(a.Numerator * b.Denominator, a.Denominator * b.Numerator);

    public static bool operator <(Rational a, Rational b) => a.CompareTo(b) < 0;

    public static bool operator >(Rational a, Rational b) => a.CompareTo(b) > 0;

    public int CompareTo(Rational other) => (Numerator * other.Denominator).CompareTo(other.Numerator * Denominator);

    public Rational Pow(int exponent)
    {
        RefuseBits(Bits * Math.Abs((double)exponent));
        if (exponent < 0)
        {
            return new(BigInteger.Pow(Denominator, -exponent), BigInteger.Pow(Numerator, -exponent));
        }

        return new(BigInteger.Pow(Numerator, exponent), BigInteger.Pow(Denominator, exponent));
    }

    /// <summary>Returns the value as a small integer, if it is one.</summary>
    public int? ToInt() => IsInteger && BigInteger.Abs(Numerator) <= 1_000_000 ? (int)Numerator : null;

    public double ToDouble()
    {
        if (Sign == 0)
        {
            return 0;
        }

        // This many digits of the quotient are enough for the decimal parser to round it.
        const int Digits = 25;
        int shift = Digits - (int)(BigInteger.Log10(BigInteger.Abs(Numerator)) - BigInteger.Log10(Denominator));
        BigInteger digits =
            shift >= 0
                ? Numerator * BigInteger.Pow(10, shift) / Denominator
                : Numerator / (Denominator * BigInteger.Pow(10, -shift));
        string text = FormattableString.Invariant($"{digits}E{-shift}");
        return double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
            ? value
            : Sign * double.PositiveInfinity;
    }

    public override string ToString() => FormattableString.Invariant($"{Numerator}/{Denominator}");

    private static void RefuseBits(double bits)
    {
        if (bits > MaxBits)
        {
            throw new FormulaException(Fault.TooCostly, "its constants grow too large");
        }
    }
}
