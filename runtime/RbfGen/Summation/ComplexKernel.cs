using System.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace RbfGen;

/// <summary>This is a kernel with complex values, Real + i Imaginary. Each part is a kernel like any other.</summary>
/// <param name="Real">The real part.</param>
/// <param name="Imaginary">The imaginary part.</param>
public sealed record ComplexKernel(IKernel Real, IKernel Imaginary)
{
    /// <summary>
    /// Returns the outgoing G with Lap G + k^2 G = delta, for the time factor exp(-i omega t). In the plane it is
    /// Hankel's function, -i H0(kr) / 4, and in space -exp(ikr) / (4 pi r).
    /// </summary>
    /// <param name="waveNumber">k, which must be positive.</param>
    /// <param name="dimension">2 or 3.</param>
    public static ComplexKernel Hankel(double waveNumber, int dimension)
    {
        if (!(waveNumber > 0 && double.IsFinite(waveNumber) && dimension is 2 or 3))
        {
            throw new InputException("Give a positive wave number, and the dimension 2 or 3.");
        }

        return new(new HelmholtzFundamental(waveNumber, dimension), new StandingWave(waveNumber, dimension));
    }

    /// <summary>Returns phi(r).</summary>
    public Complex Value(double r) => new(Real.Value(r), Imaginary.Value(r));

    /// <summary>Returns the operator applied to the kernel about each centre, with a row for each target.</summary>
    public Matrix<Complex> Matrix(Op op, PointSet targets, PointSet centres, CancellationToken cancellation = default)
    {
        Matrix<double> real = Real.Matrix(op, targets, centres, cancellation: cancellation);
        Matrix<double> imaginary = Imaginary.Matrix(op, targets, centres, cancellation: cancellation);
        return Matrix<Complex>.Build.Dense(targets.Count, centres.Count, (i, j) =>
            new(real.At(i, j), imaginary.At(i, j))
        );
    }

    /// <summary>Returns that matrix times some weights, without storing it.</summary>
    public Complex[] Sum(
        Op op,
        PointSet targets,
        PointSet centres,
        Complex[] weights,
        SumOptions? options = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(weights);
        Matrix<double> parts = Matrix<double>.Build.Dense(weights.Length, 2, (i, j) =>
            j == 0 ? weights[i].Real : weights[i].Imaginary
        );
        Matrix<double> real = Real.Sum(op, targets, centres, parts, options: options, cancellation: cancellation);
        Matrix<double> imaginary = Imaginary.Sum(
            op,
            targets,
            centres,
            parts,
            options: options,
            cancellation: cancellation
        );
        return
        [
            .. Enumerable
                .Range(0, targets.Count)
                .Select(i => new Complex(real[i, 0] - imaginary[i, 1], real[i, 1] + imaginary[i, 0])),
        ];
    }
}
