namespace RbfGen;

/// <summary>
/// This attribute marks a <c>readonly partial record struct</c> whose method <c>double Apply(Field u)</c> or <c>double
/// Apply(Field u, Point p)</c> is a linear differential operator. The type then converts to <see cref="Op"/>.
/// </summary>
[AttributeUsage(AttributeTargets.Struct | AttributeTargets.Class)]
public sealed class DifferentialOperatorAttribute : Attribute;

/// <summary>
/// This attribute marks a <c>readonly partial record struct</c> whose method <c>double Apply(Field u)</c> is any
/// formula in the field's derivatives. A system takes a <see cref="Field"/> for each unknown, named as that is, and a
/// <see cref="Point"/> may follow. The generator derives the Jacobian, and the type converts to <see cref="Op"/>.
/// </summary>
[AttributeUsage(AttributeTargets.Struct | AttributeTargets.Class)]
public sealed class NonlinearOperatorAttribute : Attribute;

/// <summary>This is the function that a declared operator acts on.</summary>
public readonly struct Field
{
    /// <summary>The one derivative that is 1. A linear operator then returns that derivative's coefficient.</summary>
    private readonly Derivative? unit;

    internal Field(Derivative unit) => this.unit = unit;

    /// <summary>Gets u itself.</summary>
    public double Value => Indicator(0, []);

    /// <summary>Gets the Laplacian of u.</summary>
    public double Laplacian => Indicator(1, []);

    /// <summary>Gets the Laplacian of the Laplacian of u.</summary>
    public double Bilaplacian => Indicator(2, []);

    /// <summary>Returns the partial derivative with these constant orders along the axes.</summary>
    public double D(params int[] orders) => Indicator(0, orders);

    private double Indicator(int laplacians, ReadOnlySpan<int> orders) => unit?.Is(laplacians, orders) == true ? 1 : 0;
}
