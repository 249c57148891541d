using System.Diagnostics.CodeAnalysis;
using System.Globalization;

namespace RbfGen.CompilerServices;

/// <summary>This holds what is known of a kernel at compile time.</summary>
/// <param name="name">The type's full name.</param>
/// <param name="formula">Phi as text.</param>
/// <param name="parameters">The parameters' names in the formula.</param>
/// <param name="maxOrder">The highest order of derivative that was generated.</param>
public sealed class KernelDeclaration(string name, string formula, string[] parameters, int maxOrder)
{
    /// <summary>Tells whether the whole formula is the particular solution of an equation.</summary>
    public bool IsParticularSolution { get; init; }

    /// <summary>Gets the kernel of which this is a derivative in a parameter, if it is one.</summary>
    public KernelDeclaration? SlopeOf { get; init; }

    /// <summary>Gets that parameter, counted from 0.</summary>
    public int SlopeParameter { get; init; }

    internal string Name => name;

    internal string Formula => formula;

    internal string[] Parameters => parameters;

    internal int MaxOrder => maxOrder;

    /// <summary>Returns the error for parameters at which the declaration throws.</summary>
    public ArgumentException Refuse(double[] values) =>
        new InputException(
            $"The kernel {Describe(values)} is not defined for these parameters. "
                + "See its documentation or declaration for the values that it takes."
        );

    internal string Describe(double[] values)
    {
        string shortName = name[(name.LastIndexOf('.') + 1)..];
        IEnumerable<string> settings = parameters.Zip(values, (parameter, value) =>
            $"{parameter} = {value.ToString(CultureInfo.InvariantCulture)}"
        );
        string call = parameters.Length == 0 ? shortName : $"{shortName}({string.Join(", ", settings)})";
        return SlopeOf is null ? call : $"d {call} / d {parameters[SlopeParameter]}";
    }
}

/// <summary>This attribute keeps a kernel's formula in metadata, so that another assembly can derive from it.</summary>
/// <param name="formula">Phi as text.</param>
/// <param name="parameters">The parameters' names in the formula.</param>
[AttributeUsage(AttributeTargets.Struct)]
public sealed class KernelFormulaAttribute(string formula, string[] parameters) : Attribute
{
    /// <summary>Gets Phi as text.</summary>
    public string Formula => formula;

    /// <summary>Gets the parameters' names in the formula.</summary>
    public IReadOnlyList<string> Parameters => parameters;
}

/// <summary>This attribute lists a kernel of an assembly, so that a saved model can find it.</summary>
/// <param name="type">The kernel.</param>
[AttributeUsage(AttributeTargets.Assembly, AllowMultiple = true)]
public sealed class DeclaredKernelAttribute(
    [DynamicallyAccessedMembers(DynamicallyAccessedMemberTypes.PublicParameterlessConstructor)] Type type
) : Attribute
{
    /// <summary>Gets the kernel.</summary>
    [DynamicallyAccessedMembers(DynamicallyAccessedMemberTypes.PublicParameterlessConstructor)]
    public Type Type { get; } = type;
}

/// <summary>
/// This holds what a formula can say and plain C# cannot. Declarations that are made from formulas use it.
/// </summary>
public static class Intrinsic
{
    /// <summary>Returns the exception by which generated code refuses its input.</summary>
    public static ArgumentException Refusal(string message) => new InputException(message);

    /// <summary>
    /// Returns 0, or NaN for a negative x. It stands for a root or logarithm of x that was simplified away.
    /// </summary>
    public static double Defined(double x) => x < 0 ? double.NaN : 0;

    /// <summary>Returns the integral of log(1 + t) / t from 0 to x.</summary>
    public static double Dilog(double x) => Dilogarithm.Of<Real64>(x).Uniform;

    /// <summary>Returns the derivative in its order of the Bessel function whose kind has this number.</summary>
    public static double BesselSlope(double kind, double order, double x) =>
        Real.BesselSlope<Real64>(kind, order, x).Uniform;

    /// <summary>Returns a function's derivative in a parameter. Only the generator can evaluate it.</summary>
    /// <exception cref="InvalidOperationException">Always.</exception>
    public static double Slope(double function, double parameter) =>
        throw new InvalidRequestException(
            "A derivative in a parameter exists only as generated code. Call the kernel's Value method instead of Phi."
        );

    /// <summary> /// Returns the F, at <paramref name="r"/>, with Lap F + lambda F = source. Only the generator can
    /// evaluate it.
    /// </summary>
    /// <exception cref="InvalidOperationException">Always.</exception>
    public static double Solve(double source, double dimension, double lambda, double r) =>
        throw new InvalidRequestException(
            "A particular solution exists only as generated code. Call the kernel's Value method instead of Phi."
        );
}
