using System.Numerics.Tensors;

namespace RbfGen;

/// <summary>This function writes a linear map's value at x to y.</summary>
internal delegate void LinearMap(double[] x, double[] y);

/// <summary>This says how an iteration ended. The residual is the true one, relative to the right-hand side.</summary>
internal readonly record struct Convergence(int Iterations, double Residual);

/// <summary>
/// These are preconditioned Krylov methods. Each improves x until the tolerance is met, the iterations run out, or it
/// stalls.
/// </summary>
internal sealed class Krylov(
    LinearMap matrix,
    LinearMap precondition,
    double tolerance,
    int mostIterations,
    CancellationToken cancellation
)
{
    /// <summary>This stands for no preconditioner. GMRES then keeps half as many vectors.</summary>
    public static LinearMap Unchanged { get; } = (given, result) => given.CopyTo(result, 0);

    public int Restart { get; init; } = 40;

    /// <summary>
    /// Tells whether GMRES orthogonalises twice, as it must where the matrix is singular to working precision.
    /// </summary>
    public bool Reorthogonalises { get; init; }

    /// <summary>Receives the norm of the residual after each step of GMRES.</summary>
    public Action<double>? Reached { get; init; }

    /// <summary>Runs flexible GMRES (Saad, 1993), so the preconditioner may change from step to step.</summary>
    public Convergence Gmres(double[] b, double[] x) => InCycles(b, x, (r, goal, most) => GmresCycle(r, x, goal, most));

    /// <summary>
    /// Adds to x the correction for a residual, which it spoils, until its norm is below the goal. Returns the number
    /// of steps.
    /// </summary>
    public int GmresCycle(double[] r, double[] x, double goal, int most)
    {
        List<double[]> basis = [r];
        List<double[]> directions = [];
        List<double[]> triangle = [];
        List<(double Cos, double Sin)> rotations = [];
        List<double> g = [Norm(r)];
        TensorPrimitives.Divide(r, g[0], r);
        for (int j = 0; j < Math.Min(most, Restart) && Math.Abs(g[j]) > goal; j++)
        {
            cancellation.ThrowIfCancellationRequested();

            // Arnoldi's step: w = A M v[j], made orthogonal to the basis.
            directions.Add(precondition == Unchanged ? basis[j] : Mapped(precondition, basis[j]));
            double[] w = Mapped(matrix, directions[j]);
            double[] h = new double[j + 2];
            if (Reorthogonalises)
            {
                OrthogonaliseTwice(basis, w, h);
            }

            for (int k = 0; k <= j && !Reorthogonalises; k++)
            {
                h[k] = Dot(w, basis[k]);
                Add(-h[k], basis[k], w);
            }

            h[j + 1] = Norm(w);
            TensorPrimitives.Divide(w, h[j + 1], w);
            basis.Add(w);

            // Givens rotations keep the Hessenberg matrix triangular. The last entry of g is the residual's norm.

            foreach ((int i, (double c, double s)) in rotations.Index())
            {
                (h[i], h[i + 1]) = (c * h[i] + s * h[i + 1], c * h[i + 1] - s * h[i]);
            }

            double length = double.Hypot(h[j], h[j + 1]);
            rotations.Add((h[j] / length, h[j + 1] / length));
            g.Add(-rotations[j].Sin * g[j]);
            g[j] = rotations[j].Cos * g[j];
            h[j] = length;
            triangle.Add(h);
            Reached?.Invoke(Math.Abs(g[^1]));
        }

        // x += Z R^-1 g
        for (int j = triangle.Count - 1; j >= 0; j--)
        {
            double y = g[j] / triangle[j][j];
            Add(y, directions[j], x);
            for (int i = 0; i < j; i++)
            {
                g[i] -= y * triangle[j][i];
            }
        }

        return triangle.Count;
    }

    /// <summary>Runs BiCGSTAB (van der Vorst, 1992).</summary>
    public Convergence BiCgStab(double[] b, double[] x) => InCycles(b, x, (r, goal, most) =>
        {
            double[] shadow = [.. r];
            double[] p = [.. r];
            double[] y = new double[r.Length];
            double[] v = new double[r.Length];
            double[] t = new double[r.Length];
            double rho = Dot(shadow, r);
            int step = 0;
            while (step < Math.Min(most, 10 * Restart) && Math.Abs(rho) > 0)
            {
                cancellation.ThrowIfCancellationRequested();
                step++;
                precondition(p, y);
                matrix(y, v);
                double alpha = rho / Dot(shadow, v);
                Add(alpha, y, x);
                Add(-alpha, v, r);
                if (!(Norm(r) > goal))
                {
                    break;
                }

                precondition(r, y);
                matrix(y, t);
                double omega = Dot(t, r) / Dot(t, t);
                double before = rho;
                Add(omega, y, x);
                Add(-omega, t, r);
                rho = Norm(r) > goal ? Dot(shadow, r) : 0;
                Add(-omega, v, p);
                TensorPrimitives.MultiplyAdd<double>(p, rho / before * alpha / omega, r, p);
            }

            return step;
        });

    /// <summary>Runs conjugate gradients, for a symmetric, definite matrix and preconditioner.</summary>
    public Convergence ConjugateGradients(double[] b, double[] x) => InCycles(b, x, (r, goal, most) =>
        {
            double[] z = Mapped(precondition, r);
            double[] p = [.. z];
            double[] q = new double[r.Length];
            double rho = Dot(r, z);
            int step = 0;
            for (; step < most && Norm(r) > goal; step++)
            {
                cancellation.ThrowIfCancellationRequested();
                matrix(p, q);
                double alpha = rho / Dot(p, q);
                double before = rho;
                Add(alpha, p, x);
                Add(-alpha, q, r);
                precondition(r, z);
                rho = Dot(r, z);

                // beta = z . (r - the last r) / the last rho, which allows a preconditioner that is not quite
                // symmetric.
                TensorPrimitives.MultiplyAdd<double>(p, -alpha * Dot(z, q) / before, z, p);
            }

            return step;
        });

    /// <summary>
    /// Runs classical Gram-Schmidt, twice. A stretch of the basis is still in the cache when the second pass takes its
    /// products.
    /// </summary>
    private static void OrthogonaliseTwice(List<double[]> basis, double[] w, double[] h)
    {
        const int Stretch = 2048;
        double[][] products =
        [
            .. Enumerable.Range(0, Workers.ChunkCount(w.Length, Stretch)).Select(_ => new double[basis.Count]),
        ];
        for (int pass = 0; pass < 3; pass++)
        {
            var shares = new double[basis.Count];
            Array.ForEach(products, part => TensorPrimitives.Add<double>(shares, part, shares));
            TensorPrimitives.Add<double>(h.AsSpan(0, shares.Length), shares, h);
            Workers.For(products.Length, piece =>
            {
                Range range = (piece * Stretch)..Math.Min(w.Length, (piece + 1) * Stretch);
                for (int k = 0; k < shares.Length && pass > 0; k++)
                {
                    TensorPrimitives.MultiplyAdd<double>(
                        basis[k].AsSpan(range),
                        -shares[k],
                        w.AsSpan(range),
                        w.AsSpan(range)
                    );
                }

                for (int k = 0; k < shares.Length && pass < 2; k++)
                {
                    products[piece][k] = TensorPrimitives.Dot<double>(basis[k].AsSpan(range), w.AsSpan(range));
                }
            });
        }
    }

    private static double Dot(double[] a, double[] b) => TensorPrimitives.Dot<double>(a, b);

    private static double Norm(double[] a) => TensorPrimitives.Norm<double>(a);

    private static void Add(double factor, double[] x, double[] y) =>
        TensorPrimitives.MultiplyAdd<double>(x, factor, y, y);

    private static double[] Mapped(LinearMap map, double[] x)
    {
        double[] y = GC.AllocateUninitializedArray<double>(x.Length);
        map(x, y);
        return y;
    }

    /// <summary>Each cycle starts from the true residual. One that does not halve it has stalled.</summary>
    private Convergence InCycles(double[] b, double[] x, Func<double[], double, int, int> cycle)
    {
        double size = b.Length == 0 ? 0 : Norm(b);
        double before = double.PositiveInfinity;
        int iterations = 0;
        while (size > 0)
        {
            double[] r = x.AsSpan().ContainsAnyExcept(0) ? Mapped(matrix, x) : new double[b.Length];
            TensorPrimitives.Subtract<double>(b, r, r);
            double residual = Norm(r) / size;
            if (residual <= tolerance || !(residual < 0.5 * before) || iterations >= mostIterations)
            {
                return new(iterations, residual);
            }

            iterations += cycle(r, 0.9 * tolerance * size, mostIterations - iterations);
            before = residual;
        }

        Array.Clear(x);
        return default;
    }
}
