using MathNet.Numerics.LinearAlgebra;

namespace RbfGen;

/// <summary>
/// These are the leading eigenfunctions of kernels, as the features of a <see cref="Design"/>: a row for each point,
/// and a column for each function.
/// </summary>
public static class Eigenfunctions
{
    /// <summary>A point is on the unit sphere if its length is within this of 1.</summary>
    private const double SphereTolerance = 1e-9;

    /// <summary>Returns the eigenfunctions of min(x, y) on [0, 1]: sqrt(2) sin((k + 1/2) pi x).</summary>
    public static Matrix<double> Brownian(PointSet points, int count)
    {
        points.RequireDimension(1, nameof(points), "interval's points");
        return Matrix<double>.Build.Dense(points.Count, Checked(count, points), (i, k) =>
            Math.Sqrt(2) * double.SinPi((k + 0.5) * points[i].X)
        );
    }

    /// <summary>
    /// Returns the eigenfunctions of exp(-(epsilon r)^2) under the weight exp(-(alpha x)^2): products of Hermite
    /// functions, by total degree (Fasshauer and McCourt, 2012).
    /// </summary>
    public static Matrix<double> Gaussian(PointSet points, int count, double epsilon, double alpha = 1)
    {
        if (!(epsilon > 0 && alpha > 0 && double.IsFinite(epsilon + alpha)))
        {
            throw new InputException("Give a positive, finite epsilon and alpha.");
        }

        double beta = Math.Pow(1 + 4 * epsilon * epsilon / (alpha * alpha), 0.25);
        int degree = Enumerable
            .Range(0, Checked(count, points))
            .First(tried => PolynomialBasis.Terms(points.Dimension, tried) >= count);
        int[][] orders = PolynomialBasis.Exponents(points.Dimension, degree);

        // sqrt(n + 1) h[n + 1] = sqrt 2 alpha beta x h[n] - sqrt n h[n - 1]
        double Hermite(double x, int order)
        {
            double before = 0;
            double value = Math.Sqrt(beta) * Math.Exp(-0.5 * alpha * alpha * (beta * beta - 1) * x * x);
            for (int n = 0; n < order; n++)
            {
                double next = (Math.Sqrt(2) * alpha * beta * x * value - Math.Sqrt(n) * before) / Math.Sqrt(n + 1);
                before = value;
                value = next;
            }

            return value;
        }

        return Matrix<double>.Build.Dense(points.Count, count, (i, k) =>
            orders[k].Select((order, axis) => Hermite(points[i][axis], order)).Aggregate((a, b) => a * b)
        );
    }

    /// <summary>
    /// Returns the eigenfunctions of any zonal kernel on the unit sphere whose Legendre coefficients fall: the
    /// spherical harmonics.
    /// </summary>
    public static Matrix<double> Sphere(PointSet points, int count)
    {
        points.RequireDimension(3, nameof(points), "sphere's points");
        double[] Harmonics(Point p)
        {
            var values = new double[Checked(count, points)];
            Vec x = Vec.Of(p);
            if (!(Math.Abs(x.Length - 1) < SphereTolerance))
            {
                throw new InputException($"The point {p} is not on the unit sphere. Divide it by its length.");
            }

            SphericalHarmonics.At(x, values);
            return values;
        }

        return Matrix<double>.Build.DenseOfRowArrays(points.Select(Harmonics));
    }

    /// <summary>
    /// Returns the eigenfunctions of any kernel, from its matrix on the points (Nystrom's method), each of length 1.
    /// Any polynomials that the kernel needs come first. The matrix is taken in a Newton basis of a few times as many
    /// functions, so there may be many points.
    /// </summary>
    /// <exception cref="SolveException">
    /// The kernel is so flat that there are fewer functions above rounding.
    /// </exception>
    public static unsafe Matrix<double> Of(
        IKernel kernel,
        PointSet points,
        int count,
        CancellationToken cancellation = default
    )
    {
        using var basis = new NewtonBasis(points, kernel);
        int terms = basis.Centres.Count;
        basis.Grow(SelectionRule.Power, count: 4 * Checked(count, points) + 50, cancellation: cancellation);
        using Dense<Real64> functions = basis.Functions();
        Block<Real64> v = functions.All;
        if (terms + v.Columns < count)
        {
            throw new SolveException(
                $"The kernel {KernelCode.Of(kernel)} has only {terms + v.Columns} eigenfunctions above "
                    + "rounding on these points. Ask for fewer, or use a larger epsilon."
            );
        }

        // The polynomials' QR factors take their span out of the kernel's functions.
        FitProblem space = Stencils.Space(
            points,
            kernel,
            Definiteness.Of(KernelCode.Of(kernel), points.Diameter).Degree
        );
        using Dense<Real64> polynomials = SymmetricSystem<Real64>.Polynomials(space, space.Basis());
        using Dense<Real64> features = Dense<Real64>.Zero(points.Count, count);
        var qr = new PivotedQr<Real64>(polynomials.All, SaddlePoint<Real64>.RankTolerance);
        qr.Rotate(v, transposed: true);
        if (count > terms)
        {
            var thin = new PivotedQr<Real64>(v[terms.., ..], 0, new(null, cancellation));
            Matrix<double> r = Matrix<double>.Build.Dense(v.Columns, v.Columns, (i, j) =>
                i <= j && i < thin.Rank ? v[terms + i, j].Uniform : 0
            );
            using Dense<Real64> leading = DenseAlgebra.Copy(
                new ProgressMonitor(null, cancellation)
                    .Detached(() => r.Svd().U)
                    .SubMatrix(0, v.Columns, 0, count - terms),
                nameof(points)
            );
            leading.All.CopyTo(features.All[terms..(terms + v.Columns), terms..]);
            thin.Rotate(features.All[terms.., terms..], transposed: false);
        }

        for (int k = 0; k < Math.Min(terms, count); k++)
        {
            features.All[k, k] = 1;
        }

        qr.Rotate(features.All, transposed: false);
        return Matrix<double>.Build.Dense(points.Count, count, Numbers.ToDoubles(features.ToArray()));
    }

    private static int Checked(int count, PointSet points)
    {
        if (count < 1 || count > points.Count)
        {
            throw new InputOutOfRangeException(nameof(count), count, $"Ask for 1 to {points.Count} functions.");
        }

        return count;
    }
}
