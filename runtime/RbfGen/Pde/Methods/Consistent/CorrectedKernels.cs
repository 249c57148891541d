using MathNet.Numerics;

namespace RbfGen;

/// <summary>
/// These are the shape functions of moving least squares: N_i(x) = phi_i(x) p(x_i) . c(x), where M(x) c(x) = p(x) and M
/// is the sum of phi_i p(x_i) p(x_i)'. Their full derivatives come from solving that system as a Taylor series about
/// the target.
/// </summary>
internal sealed unsafe record CorrectedKernels(KernelCode Kernel, PointSet Centres, int Degree)
{
    /// <summary>A moment matrix whose pivots fall this far is singular but for rounding.</summary>
    private const double RankTolerance = 1e-14;

    private static readonly Blas<Real64> Blas = Blas<Real64>.Instance;

    public SparseRows Matrix(Functionals rows, CancellationToken cancellation)
    {
        Op op = rows.Op.AsPartials(Centres.Dimension);
        int[][] orders = PolynomialBasis.Exponents(Centres.Dimension, op.Order);
        int[][] powers = PolynomialBasis.Exponents(Centres.Dimension, Degree);
        static double Factorial(int[] order) =>
            order.Aggregate(1.0, (product, k) => product * SpecialFunctions.Factorial(k));
        SparseRows TaylorCoefficients(int[] order)
        {
            Op coefficient = Op.Of(new(0, order)) / Factorial(order);
            return SparseAssembler.Of(
                new KernelPairs(Kernel, new(rows.Points, coefficient), Centres).Checked(),
                cancellation
            );
        }

        SparseRows[] series = Array.ConvertAll(orders, TaylorCoefficients);
        (int Own, int Other)[][] splits = Array.ConvertAll(orders, order => Splits(order, orders));

        // The monomials are centred on the target, so each has one Taylor coefficient.
        int[] monomials = [.. orders.Select(order => Array.FindIndex(powers, power => power.SequenceEqual(order)))];
        double MonomialCoefficient(int k, int j) =>
            monomials[k] == j ? Math.Pow(Kernel.SupportRadius, -orders[k].Sum()) : 0;

        (OpTerm Term, int Order)[] terms =
        [
            .. op.Terms.Select(term => (term, Array.FindIndex(orders, order => term.Derivative.Is(0, order)))),
        ];
        SparseRows result = series[0] with { Values = new double[series[0].Values.Length] };
        void FillRow(int target)
        {
            double[][] phi = Array.ConvertAll(series, matrix => matrix.ValuesOf(target).ToArray());
            double[][] shapes = Series(
                rows.Points[target],
                result.ColumnsOf(target),
                phi,
                powers,
                splits,
                MonomialCoefficient
            );
            Span<double> row = result.ValuesOf(target);
            foreach ((OpTerm term, int order) in terms)
            {
                double factor = rows.Coefficient(term, target) * Factorial(orders[order]);
                System.Numerics.Tensors.TensorPrimitives.MultiplyAdd(shapes[order], factor, row, row);
            }
        }

        Workers.For(rows.Count, FillRow, cancellation);
        return result;
    }

    /// <summary>Lists the pairs of orders that add up to one, by their places.</summary>
    private static (int Own, int Other)[] Splits(int[] sum, int[][] orders)
    {
        int Complement(int[] own) => Array.FindIndex(orders, rest => rest.Zip(own, (a, b) => a + b).SequenceEqual(sum));
        return [.. orders.Select((own, k) => (Own: k, Other: Complement(own))).Where(pair => pair.Other >= 0)];
    }

    /// <summary>
    /// Returns the Taylor coefficients of each near centre's shape function, from those of its kernel and of the
    /// monomials.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private double[][] Series(
        Point target,
        ReadOnlySpan<int> near,
        double[][] phi,
        int[][] powers,
        (int Own, int Other)[][] splits,
        Func<int, int, double> monomial
    )
    {
        using Dense<Real64> p = new(near.Length, powers.Length);
        using Dense<Real64> moments = Dense<Real64>.Zero(powers.Length, powers.Length);
        using Dense<Real64> right = new(powers.Length, 1);
        using Dense<Real64> c = new(powers.Length, 1);
        Span<Real64> u = stackalloc Real64[target.Dimension];
        for (int i = 0; i < near.Length; i++)
        {
            for (int axis = 0; axis < u.Length; axis++)
            {
                u[axis] = (Centres[near[i]][axis] - target[axis]) / Kernel.SupportRadius;
            }

            for (int j = 0; j < powers.Length; j++)
            {
                p.All[i, j] = PolynomialBasis.Monomial<Real64>(u, powers[j], []);
                for (int k = 0; k <= j; k++)
                {
                    moments.All[j, k] += phi[0][i] * p.All[i, j] * p.All[i, k];
                    moments.All[k, j] = moments.All[j, k];
                }
            }
        }

        var system = new PivotedQr<Real64>(moments.All, RankTolerance);
        if (system.Rank < powers.Length)
        {
            throw new InputException(
                $"The {near.Length} node(s) within the support of {Kernel} round {target} do not determine a "
                    + $"polynomial of degree {Degree}. Use a larger support, or a lower degree."
            );
        }

        // corrections[k] holds p(x_i) . c of order k. The sum of N_i p(x_i) is p(x), order by order.
        var corrections = new double[phi.Length][];
        var shapes = new double[phi.Length][];
        for (int k = 0; k < phi.Length; k++)
        {
            shapes[k] = new double[near.Length];
            corrections[k] = new double[near.Length];
            foreach ((int own, int rest) in splits[k].AsSpan(1))
            {
                System.Numerics.Tensors.TensorPrimitives.MultiplyAdd<double>(
                    phi[own],
                    corrections[rest],
                    shapes[k],
                    shapes[k]
                );
            }

            fixed (
                double* known = shapes[k],
                    correction = corrections[k]
            )
            {
                for (int j = 0; j < powers.Length; j++)
                {
                    right.All[j, 0] = monomial(k, j) - Blas.Dot(p.All.At(0, j), (Real64*)known, near.Length);
                }

                system.Solve(right.All, c.All);
                Blas.AddProduct(new((Real64*)correction, near.Length, 1), 1, p.All, c.All);
            }

            System.Numerics.Tensors.TensorPrimitives.MultiplyAdd<double>(phi[0], corrections[k], shapes[k], shapes[k]);
        }

        return shapes;
    }
}
