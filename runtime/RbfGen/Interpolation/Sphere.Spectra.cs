namespace RbfGen;

/// <summary>This part holds kernels and fits in terms of spherical harmonics.</summary>
public static partial class Sphere
{
    /// <summary>Coefficients below this share of the largest are too small to matter in any precision.</summary>
    private const double Negligible = 1e-30;

    /// <summary>
    /// Returns the real, orthonormal harmonics at each point: a row for each point. That of degree l and order m, from
    /// -l to l, is in column l^2 + l + m. Negative orders take the sine of the longitude, and there is no
    /// Condon-Shortley sign.
    /// </summary>
    public static MathNet.Numerics.LinearAlgebra.Matrix<double> Harmonics(PointSet points, int maxDegree)
    {
        Require(points).RequireDimension(3, nameof(points), "sphere's points");
        var tail = new HarmonicTail(AtLeast(0, maxDegree));
        DenseAlgebra.RequireArray(points.Count, tail.Count, sizeof(double));
        using var values = new Dense<Real64>(points.Count, tail.Count);
        tail.Fill(new(points, Op.Identity / Math.Sqrt(4 * Math.PI)), values.All);
        return MathNet.Numerics.LinearAlgebra.Matrix<double>.Build.Dense(
            points.Count,
            tail.Count,
            Numbers.ToDoubles(values.ToArray())
        );
    }

    /// <summary>
    /// Tells whether a kernel's Legendre coefficients are all positive, up to a degree. Its matrix on distinct points
    /// is then positive definite.
    /// </summary>
    /// <param name="kernel">The kernel.</param>
    /// <param name="tail">
    /// Asks only about the degrees above this, as a fit with such a tail needs, and then accepts either sign.
    /// </param>
    /// <param name="maxDegree">
    /// The last degree to look at. A coefficient too small to compute counts as positive, once those before it have
    /// become negligible.
    /// </param>
    /// <param name="dimension">3 for the sphere, and 2 for the circle.</param>
    public static bool IsPositiveDefiniteOnSphere(
        this IKernel kernel,
        int tail = -1,
        int maxDegree = 100,
        int dimension = 3
    )
    {
        double[] c = [.. kernel.GegenbauerCoefficients(maxDegree, dimension).Skip(tail + 1)];
        if (c.Length == 0)
        {
            throw new InputException("Give a tail below maxDegree.", nameof(tail));
        }

        double sign = tail < 0 ? 1 : Math.Sign(c[0]);
        int last = Array.FindLastIndex(c, coefficient => coefficient != 0);
        if (last < 0 || !c.Take(last + 1).All(coefficient => sign * coefficient > 0))
        {
            return false;
        }

        return last == c.Length - 1 || Math.Abs(c[last]) < Negligible * Vectors.Largest(c);
    }

    /// <summary>
    /// Returns the kernel whose matrix is that of Galerkin's method, for a kernel and an operator with this symbol.
    /// </summary>
    public static LegendreKernel Stiffness(IKernel kernel, Func<int, double> symbol, int maxDegree = 400) =>
        new(kernel.LegendreCoefficients(maxDegree).Select((c, l) => symbol(l) * c * c * 4 * Math.PI / (2 * l + 1)));

    /// <summary>
    /// Returns the coefficients of a global fit in the <see cref="Harmonics"/>. They follow from the kernel's Legendre
    /// coefficients, so nothing is aliased.
    /// </summary>
    /// <exception cref="ArgumentException">
    /// It is not a global fit of one column of values on the sphere, with one shape and no anisotropy.
    /// </exception>
    public static double[] Spectrum(this Interpolant fit, int maxDegree)
    {
        if (
            fit
            is not {
                Dimension: 3,
                ValueCount: 1,
                Plan: { Frame.Map: null, Fitter: not MultiscaleFitter, Problem: { Derivatives: [], Scales: null } },
                Centres.IsOnUnitSphere: true,
                Model: IExpansion model
            }
        )
        {
            throw new InputException(
                "A spectrum needs a dense, sparse or iterative fit of one column of values on the unit "
                    + "sphere, with no anisotropy or derivative data.",
                nameof(fit)
            );
        }

        double[] c = fit.Kernel.LegendreCoefficients(maxDegree);
        (PointSet places, double[] areas) = GaussRule(2 * Math.Max(0, fit.Degree));
        double[] tail = Moments(
            places,
            [.. model.Polynomial(places).Zip(areas, (value, area) => value * area)],
            Math.Min(maxDegree, fit.Degree)
        );

        // This is the Funk-Hecke formula. Harmonic k has the degree floor(sqrt k).
        double Coefficient(double moment, int k)
        {
            int l = (int)Math.Sqrt(k);
            return 4 * Math.PI * c[l] / (2 * l + 1) * moment + tail.ElementAtOrDefault(k);
        }

        return [.. Moments(fit.Centres, model.KernelWeights, maxDegree).Select(Coefficient)];
    }

    private static double[] Moments(PointSet points, double[] weights, int degree)
    {
        var sums = new double[(degree + 1) * (degree + 1)];
        var values = new double[(degree + 1) * (degree + 1)];
        foreach ((Point point, double weight) in points.Zip(weights))
        {
            SphericalHarmonics.At(Vec.Of(point), values);
            System.Numerics.Tensors.TensorPrimitives.MultiplyAdd<double>(values, weight, sums, sums);
        }

        return sums;
    }
}
