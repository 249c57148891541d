using System.Numerics;
using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;

namespace RbfGen;

/// <summary>
/// This is an eigenvalue with the real and imaginary parts of its vector, and its residual relative to itself.
/// </summary>
internal sealed record RitzPair(Complex Value, double[] Real, double[] Imaginary, double Residual);

/// <summary>
/// This class finds the largest eigenvalues of a real linear map, by Arnoldi's method in Ruhe's block form. It finds
/// every copy of an eigenvalue that has at most <paramref name="width"/> of them. The basis is kept, so asking for more
/// goes on from where it stopped.
/// </summary>
internal sealed class Arnoldi(
    Func<double[], double[]> map,
    int size,
    int width,
    CancellationToken cancellation,
    Communicator? communicator = null
)
{
    /// <summary>A vector that shrinks to this share lies in the basis, but for rounding.</summary>
    private const double Dependent = 1e-14;

    private readonly List<double[]> basis = [],
        columns = [];
    private readonly Random random = new(1 + (communicator?.Rank ?? 0));
    private readonly Communicator ranks = communicator ?? Communicator.Alone;
    private readonly int total = (int)(communicator?.Sum(size) ?? size);

    /// <summary>
    /// Returns the largest eigenvalues, by falling size. Of a conjugate pair, only the one above the real axis is
    /// listed, and it counts twice.
    /// </summary>
    public RitzPair[] Largest(int count, double tolerance, int mostVectors)
    {
        mostVectors = Math.Min(mostVectors, total);
        Memory.Require(
            8.0 * size * Math.Min(mostVectors, 8 * count + 80),
            $"Finding {count} eigenvalues",
            "Ask for fewer, near several values in turn."
        );
        for (int wanted = Math.Max(columns.Count, 2 * count + 4 * width); ; wanted += Math.Max(wanted / 3, width))
        {
            while (columns.Count < Math.Min(wanted, mostVectors))
            {
                Extend();
            }

            (Complex Value, double[] Real, double[] Imaginary, double Residual)[] found = [.. Projected(count)];
            if (columns.Count >= mostVectors || found.All(pair => pair.Residual < tolerance))
            {
                return
                [
                    .. found.Select(pair => new RitzPair(
                        pair.Value,
                        Combined(pair.Real),
                        Combined(pair.Imaginary),
                        pair.Residual
                    )),
                ];
            }
        }
    }

    private void Extend()
    {
        cancellation.ThrowIfCancellationRequested();
        while (basis.Count < Math.Min(total, columns.Count + width))
        {
            Append([.. Enumerable.Range(0, size).Select(_ => random.NextDouble() - 0.5)]);
        }

        columns.Add(Append(map(basis[columns.Count])));
    }

    /// <summary>Returns the coordinates of w in the basis, which grows by what remains of it.</summary>
    private double[] Append(double[] w)
    {
        var h = new double[basis.Count + 1];
        double before = ranks.Norm(w);

        // Two passes of Gram and Schmidt keep the basis orthogonal to rounding.
        for (int i = 0; i < 2 * basis.Count; i++)
        {
            double share = ranks.Sum(TensorPrimitives.Dot<double>(w, basis[i % basis.Count]));
            TensorPrimitives.MultiplyAdd<double>(basis[i % basis.Count], -share, w, w);
            h[i % basis.Count] += share;
        }

        double rest = ranks.Norm(w);
        if (rest > Dependent * before && basis.Count < total)
        {
            h[^1] = rest;
            TensorPrimitives.Divide(w, rest, w);
            basis.Add(w);
        }

        return h;
    }

    private IEnumerable<(Complex, double[], double[], double)> Projected(int count)
    {
        int m = columns.Count;
        Matrix<double> h = Matrix<double>.Build.Dense(m + width + 1, m, (i, j) => columns[j].ElementAtOrDefault(i));
        Matrix<double> below = h.SubMatrix(m, width + 1, 0, m);
        Evd<double> small = new ProgressMonitor(null, cancellation).Detached(() =>
            h.SubMatrix(0, m, 0, m).Evd(Symmetricity.Asymmetric)
        );
        foreach (
            int k in Enumerable
                .Range(0, m)
                .Where(k => small.EigenValues[k].Imaginary >= 0)
                .OrderByDescending(k => small.EigenValues[k].Magnitude)
                .TakeWhile(_ => count > 0)
        )
        {
            // The vectors of a conjugate pair are stored as a real and an imaginary column.
            Complex value = small.EigenValues[k];
            MathNet.Numerics.LinearAlgebra.Vector<double> real = small.EigenVectors.Column(k);
            MathNet.Numerics.LinearAlgebra.Vector<double> imaginary =
                value.Imaginary > 0 ? small.EigenVectors.Column(k + 1) : 0 * real;
            count -= value.Imaginary > 0 ? 2 : 1;
            double residual =
                double.Hypot((below * real).L2Norm(), (below * imaginary).L2Norm())
                / double.Hypot(real.L2Norm(), imaginary.L2Norm());
            yield return (value, real.ToArray(), imaginary.ToArray(), residual == 0 ? 0 : residual / value.Magnitude);
        }
    }

    private double[] Combined(double[] shares)
    {
        var sum = new double[size];
        for (int j = 0; j < shares.Length; j++)
        {
            TensorPrimitives.MultiplyAdd<double>(basis[j], shares[j], sum, sum);
        }

        return sum;
    }
}
