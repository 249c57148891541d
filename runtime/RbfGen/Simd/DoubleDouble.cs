using System.Globalization;

namespace RbfGen;

/// <summary>This is a number with about 31 significant digits: the unevaluated sum of two doubles.</summary>
/// <param name="Hi">The nearest double.</param>
/// <param name="Lo">What remains, at most half a unit in the last place of <paramref name="Hi"/>.</param>
public readonly record struct DoubleDouble(double Hi, double Lo)
{
    internal Real128 Real => new(Hi, Lo);

    /// <summary>Converts a double, exactly.</summary>
    public static implicit operator DoubleDouble(double value) => new(value, 0);

    /// <summary>Returns the nearest double.</summary>
    public static explicit operator double(DoubleDouble value) => value.Hi;

    /// <summary>Returns a + b.</summary>
    public static DoubleDouble operator +(DoubleDouble a, DoubleDouble b) => (a.Real + b.Real).First;

    /// <summary>Returns a - b.</summary>
    public static DoubleDouble operator -(DoubleDouble a, DoubleDouble b) => (a.Real - b.Real).First;

    /// <summary>Returns a b.</summary>
    public static DoubleDouble operator *(DoubleDouble a, DoubleDouble b) => (a.Real * b.Real).First;

    /// <summary>Returns a / b.</summary>
    public static DoubleDouble operator /(DoubleDouble a, DoubleDouble b) => (a.Real / b.Real).First;

    /// <summary>Returns -x.</summary>
    public static DoubleDouble operator -(DoubleDouble x) => new(-x.Hi, -x.Lo);

    /// <summary>
    /// Returns the value to 31 significant digits, in any culture as in 3.333333333333333333333333333333e-1.
    /// </summary>
    public override string ToString() =>
        Hi == 0 || !double.IsFinite(Hi)
            ? Hi.ToString(CultureInfo.InvariantCulture)
            : BigFloat.From(this).ToString(digits: 31);
}
