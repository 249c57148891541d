using System.Collections;

namespace RbfGen;

/// <summary>This is an eigenvalue and its eigenfunction.</summary>
public sealed class Mode
{
    internal Mode(double eigenvalue, double imaginaryPart, Solution shape, Solution? imaginaryShape)
    {
        Eigenvalue = eigenvalue;
        ImaginaryPart = imaginaryPart;
        Shape = shape;
        ImaginaryShape = imaginaryShape;
    }

    /// <summary>Gets the eigenvalue, or its real part.</summary>
    public double Eigenvalue { get; }

    /// <summary>Gets 0 unless <see cref="SolveOptions.ComplexModes"/> is set.</summary>
    public double ImaginaryPart { get; }

    /// <summary>
    /// Gets the eigenfunction, or its real part. The integral of the sum of its fields' squares is 1; on nodes without
    /// a domain, their mean.
    /// </summary>
    public Solution Shape { get; }

    /// <summary>Gets the imaginary part of a complex eigenfunction.</summary>
    public Solution? ImaginaryShape { get; }
}

/// <summary>These are modes, by rising eigenvalue. A multiple eigenvalue is repeated, with orthogonal modes.</summary>
public sealed class Spectrum : IReadOnlyList<Mode>
{
    private readonly Mode[] modes;

    internal Spectrum(Mode[] modes, SolveReport report)
    {
        this.modes = modes;
        Report = report;
    }

    /// <summary>Gets the eigenvalues, or their real parts.</summary>
    public IReadOnlyList<double> Eigenvalues => [.. modes.Select(mode => mode.Eigenvalue)];

    /// <summary>Gets the report of the mode with the largest residual between the nodes, and its warnings.</summary>
    public SolveReport Report { get; }

    /// <inheritdoc/>
    public int Count => modes.Length;

    /// <inheritdoc/>
    public Mode this[int index] => modes[index];

    /// <inheritdoc/>
    public IEnumerator<Mode> GetEnumerator() => modes.AsEnumerable().GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}
