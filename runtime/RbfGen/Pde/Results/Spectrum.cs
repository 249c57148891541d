using System.Collections;

namespace RbfGen;

/// <summary>An eigenvalue and its eigenfunction.</summary>
public sealed class Mode
{
    internal Mode(double eigenvalue, double imaginaryPart, Solution shape, Solution? imaginaryShape)
    {
        Eigenvalue = eigenvalue;
        ImaginaryPart = imaginaryPart;
        Shape = shape;
        ImaginaryShape = imaginaryShape;
    }

    /// <summary>The eigenvalue, or its real part.</summary>
    public double Eigenvalue { get; }

    /// <summary>0 unless <see cref="SolveOptions.ComplexModes"/> is set.</summary>
    public double ImaginaryPart { get; }

    /// <summary>
    /// The eigenfunction, or its real part. The integral of the sum of its fields' squares is 1; on nodes without a
    /// domain, their mean.
    /// </summary>
    public Solution Shape { get; }

    /// <summary>The imaginary part of a complex eigenfunction.</summary>
    public Solution? ImaginaryShape { get; }
}

/// <summary>Modes, by rising eigenvalue. A multiple eigenvalue is repeated, with orthogonal modes.</summary>
public sealed class Spectrum : IReadOnlyList<Mode>
{
    private readonly Mode[] modes;

    internal Spectrum(Mode[] modes, SolveReport report)
    {
        this.modes = modes;
        Report = report;
    }

    /// <summary>The eigenvalues, or their real parts.</summary>
    public IReadOnlyList<double> Eigenvalues => [.. modes.Select(mode => mode.Eigenvalue)];

    /// <summary>
    /// That of the mode with the largest residual between the nodes, and the number of modes that were left out.
    /// </summary>
    public SolveReport Report { get; }

    /// <inheritdoc/>
    public int Count => modes.Length;

    /// <inheritdoc/>
    public Mode this[int index] => modes[index];

    /// <inheritdoc/>
    public IEnumerator<Mode> GetEnumerator() => modes.AsEnumerable().GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}
