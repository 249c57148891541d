namespace RbfGen;

/// <summary>
/// These are the polynomials on the unit sphere, as spherical harmonics that are scaled to make the first 1. Monomials
/// there depend on one another, and are ill-conditioned. Off the sphere, these are the harmonic polynomials that agree
/// with them.
/// </summary>
internal sealed class HarmonicTail : PolynomialBasis
{
    public HarmonicTail(int degree)
        : base(new double[3], Op.Diagonal([1, 1, 1]), degree, [])
    {
        if (degree > 1000)
        {
            throw new InputException("Spherical harmonics go up to degree 1,000. Lower the degree.");
        }
    }

    public override int Count => (Degree + 1) * (Degree + 1);

    [MethodImpl(Jit.Hot)]
    public override void Fill<T>(Functionals rows, Block<T> result)
    {
        result.Clear();
        double[] plain = new double[Count];
        double[] values = new double[Count];
        for (int i = 0; i < rows.Count; i++)
        {
            SphericalHarmonics.At(Vec.Of(rows.Points[i]), plain);
            foreach (OpTerm term in rows.Op.Terms.Where(term => term.Derivative.Laplacians == 0))
            {
                plain.CopyTo(values, 0);
                foreach (int axis in term.Derivative.Orders.SelectMany((order, axis) => Enumerable.Repeat(axis, order)))
                {
                    SphericalHarmonics.Differentiate(values, Degree, axis);
                }

                double coefficient = Math.Sqrt(4 * Math.PI) * rows.Coefficient(term, i);
                for (int l = 0; l <= Degree; l++)
                {
                    double factor = coefficient * Math.Pow(-l * (l + 1.0), term.Derivative.Beltramis);
                    for (int k = l * l; k <= l * l + 2 * l; k++)
                    {
                        result[i, k] += factor * values[k];
                    }
                }
            }
        }
    }

    public override double At(ReadOnlySpan<double> point, ReadOnlySpan<Real64> coefficients)
    {
        Span<double> values = Count <= 4096 ? stackalloc double[Count] : new double[Count];
        SphericalHarmonics.At(Vec.Of(point), values);
        return Math.Sqrt(4 * Math.PI)
            * System.Numerics.Tensors.TensorPrimitives.Dot(
                values,
                System.Runtime.InteropServices.MemoryMarshal.Cast<Real64, double>(coefficients[..Count])
            );
    }
}
