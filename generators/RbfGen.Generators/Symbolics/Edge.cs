using static RbfGen.Generators.Symbolics.Algebra;

namespace RbfGen.Generators.Symbolics;

/// <summary>
/// This is the place where a condition on r changes: A + B r^Degree is negative inside it. For some parameters it may
/// lie at no positive radius, so that every r is inside or none is.
/// </summary>
/// <param name="A">The constant term.</param>
/// <param name="B">The coefficient.</param>
/// <param name="Degree">A positive power.</param>
/// <param name="Inside">The condition as the user wrote it, as text. It decides the last bit of the radius.</param>
internal sealed record Edge(Expr A, Expr B, Rational Degree, string Inside)
{
    /// <summary>Gets Radius^Degree.</summary>
    public Expr Crossing => -A / B;

    /// <summary>Gets the radius, for parameters at which the crossing is positive.</summary>
    public Expr Radius => Power(Crossing, (Rational)1 / Degree);

    /// <summary>Tells whether r = 0 is inside for all parameters.</summary>
    public bool HoldsOrigin => Signs.IsPositive(-A);

    /// <summary>
    /// This radius over the other's, to some positive power, where that is one number for all parameters.
    /// </summary>
    public Rational? RatioTo(Edge other)
    {
        if (Degree != other.Degree)
        {
            bool areNumbers = A.IsNumber && B.IsNumber && other.A.IsNumber && other.B.IsNumber;
            return areNumbers ? PositiveNumber(Radius / other.Radius) : null;
        }

        return PositiveNumber(A / other.A) / PositiveNumber(B / other.B);
    }

    private static Rational? PositiveNumber(Expr x) => x.IsNumber && x.Value.Sign > 0 ? x.Value : null;
}
