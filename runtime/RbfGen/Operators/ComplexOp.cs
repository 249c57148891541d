using System.Numerics;

namespace RbfGen;

/// <summary>
/// This is a linear operator with complex coefficients, Real + i Imaginary. It comes from an <see cref="Op"/> and a
/// complex factor, as in <c>Op.Normal - new Complex(0, k) * Op.Identity</c>.
/// </summary>
/// <param name="Real">The real part.</param>
/// <param name="Imaginary">The imaginary part.</param>
public sealed record ComplexOp(Op Real, Op Imaginary)
{
    /// <summary>Returns the same operator, with no imaginary part.</summary>
    public static implicit operator ComplexOp(Op real) => new(real, new Op([]));

    /// <summary>Returns the sum.</summary>
    public static ComplexOp operator +(ComplexOp a, ComplexOp b) => new(a.Real + b.Real, a.Imaginary + b.Imaginary);

    /// <summary>Returns the difference.</summary>
    public static ComplexOp operator -(ComplexOp a, ComplexOp b) => a + -b;

    // F# does not convert an operand, so the mixed sums are spelt out.

    /// <summary>Returns the sum.</summary>
    public static ComplexOp operator +(Op a, ComplexOp b) => (ComplexOp)a + b;

    /// <summary>Returns the sum.</summary>
    public static ComplexOp operator +(ComplexOp a, Op b) => a + (ComplexOp)b;

    /// <summary>Returns the difference.</summary>
    public static ComplexOp operator -(Op a, ComplexOp b) => a + -b;

    /// <summary>Returns the difference.</summary>
    public static ComplexOp operator -(ComplexOp a, Op b) => a + -b;

    /// <summary>Returns the negative.</summary>
    public static ComplexOp operator -(ComplexOp a) => new(-a.Real, -a.Imaginary);

    /// <summary>Returns a multiple.</summary>
    public static ComplexOp operator *(Complex factor, ComplexOp a) =>
        new(
            factor.Real * a.Real - factor.Imaginary * a.Imaginary,
            factor.Real * a.Imaginary + factor.Imaginary * a.Real
        );

    /// <summary>
    /// Returns the operator times a function of the point, which may be called from several threads at once.
    /// </summary>
    public ComplexOp Times(Func<Point, Complex> factor)
    {
        ArgumentNullException.ThrowIfNull(factor);
        double Re(Point p) => factor(p).Real;
        double Im(Point p) => factor(p).Imaginary;
        return new(Real.Times(Re) - Imaginary.Times(Im), Imaginary.Times(Re) + Real.Times(Im));
    }
}
