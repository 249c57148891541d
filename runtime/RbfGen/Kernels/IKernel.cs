using System.ComponentModel;

namespace RbfGen;

/// <summary>
/// This is a radial kernel with its parameters. The generator implements this for every declared kernel; its operations
/// are extension methods.
/// </summary>
public interface IKernel
{
    /// <summary>Returns the generated code for these parameters.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    KernelCode CreateCode();

    /// <summary>
    /// Returns the generated code of the derivative in one parameter, counted from 0, if there is any.
    /// </summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    KernelCode? CreateSlopeCode(int parameter) => null;

    /// <summary>Returns the same kernel with other parameters, in the order of its declaration.</summary>
    IKernel WithParameters(params double[] parameters);
}

/// <summary>
/// This attribute marks a <c>readonly partial record struct</c> whose method <c>double Phi(double r)</c> is a radial
/// kernel.
/// </summary>
[AttributeUsage(AttributeTargets.Struct | AttributeTargets.Class)]
public sealed class RadialKernelAttribute : Attribute
{
    /// <summary>Gets the highest order of derivative to generate, from 2 to 16. It is 4 by default.</summary>
    public int MaxOrder { get; set; } = 4;

    /// <summary>
    /// Tells whether to generate the derivatives in the parameters. Leaving them out shortens the build.
    /// </summary>
    public bool ParameterDerivatives { get; set; } = true;
}

/// <summary>
/// These are the equations that a particular solution F can satisfy, for a kernel phi and a wave number k.
/// </summary>
public enum Equation
{
    /// <summary>Lap F = phi.</summary>
    Poisson,

    /// <summary>Lap Lap F = phi.</summary>
    Biharmonic,

    /// <summary>Lap F + k^2 F = phi.</summary>
    Helmholtz,

    /// <summary>Lap F - k^2 F = phi.</summary>
    ModifiedHelmholtz,
}

/// <summary>
/// This attribute marks a <c>readonly partial record struct</c> as the kernel, regular at r = 0, that an equation's
/// operator turns into <typeparamref name="TKernel"/>. It has that kernel's parameters, and for a Helmholtz equation
/// one more: the wave number.
/// </summary>
/// <param name="equation">The equation.</param>
[AttributeUsage(AttributeTargets.Struct | AttributeTargets.Class)]
public sealed class ParticularSolutionAttribute<TKernel>(Equation equation) : Attribute
{
    /// <summary>Gets the equation.</summary>
    public Equation Equation { get; } = equation;

    /// <summary>Gets the dimension of space, from 1 to 8. It must be given.</summary>
    public int Dimension { get; set; }

    /// <summary>Gets a fixed wave number, in place of the extra parameter.</summary>
    public double WaveNumber { get; set; }

    /// <summary>Gets the highest order of derivative to generate, from 2 to 16. It is 4 by default.</summary>
    public int MaxOrder { get; set; } = 4;

    /// <summary>
    /// Tells whether to generate the derivatives in the parameters. Leaving them out shortens the build.
    /// </summary>
    public bool ParameterDerivatives { get; set; } = true;
}
