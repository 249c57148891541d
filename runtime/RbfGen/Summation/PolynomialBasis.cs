using System.Numerics.Tensors;
using System.Runtime.InteropServices;

namespace RbfGen;

/// <summary>
/// These are the monomials up to a degree in u = Map (x - Origin). The map sends the data to about [-1, 1], and drops
/// the directions in which it is flat.
/// </summary>
internal unsafe class PolynomialBasis
{
    public const int MostTerms = 20_000;

    /// <summary>
    /// A direction is flat if its spread is within the coordinates' rounding, but always below the first share and
    /// never above the second.
    /// </summary>
    private const double SurelyFlat = 1e-10,
        NeverFlat = 1e-3;

    public PolynomialBasis(double[] origin, double[,] map, int degree)
        : this(origin, map, degree, Exponents(map.GetLength(0), degree)) { }

    protected PolynomialBasis(double[] origin, double[,] map, int degree, int[][] powers)
    {
        Origin = origin;
        Map = map;
        Degree = degree;
        Powers = powers;
    }

    public double[] Origin { get; }

    public double[,] Map { get; }

    public int Degree { get; }

    /// <summary>Gets the exponents of each monomial, by rising total degree.</summary>
    public int[][] Powers { get; }

    public virtual int Count => Powers.Length;

    /// <summary>Returns the number of monomials, which may be far too large for an int.</summary>
    public static double Terms(int dimension, int degree)
    {
        if (degree < 0)
        {
            return 0;
        }

        return Math.Round(
            Enumerable
                .Range(1, Math.Min(dimension, degree))
                .Aggregate(1.0, (count, i) => count * ((double)Math.Max(dimension, degree) + i) / i)
        );
    }

    /// <summary>Returns the number of polynomials that <see cref="For"/> offers on some points.</summary>
    public static double Terms(PointSet points, int degree) =>
        TakesHarmonics(points, degree) ? Math.Pow(degree + 1.0, 2) : Terms(points.Dimension, degree);

    public static int[][] Exponents(int dimension, int degree)
    {
        if (!(degree < 0 || Terms(dimension, degree) <= MostTerms))
        {
            throw new InputException(
                $"A polynomial of degree {degree} in {dimension} dimensions has more than {MostTerms} terms. "
                    + "Lower the degree."
            );
        }

        List<int[]> all = [.. degree < 0 ? [] : new[] { new int[dimension] }];
        for (int i = 0; i < all.Count && all[i].Sum() < degree; i++)
        {
            for (int axis = Math.Max(0, Array.FindLastIndex(all[i], power => power > 0)); axis < dimension; axis++)
            {
                all.Add([.. all[i]]);
                all[^1][axis]++;
            }
        }

        return [.. all];
    }

    /// <param name="points">The data.</param>
    /// <param name="degree">The degree.</param>
    /// <param name="dropsFlatDirections">False where derivative data may determine what the positions do not.</param>
    /// <param name="noise">The rounding error of each coordinate.</param>
    public static PolynomialBasis For(PointSet points, int degree, bool dropsFlatDirections, double[] noise)
    {
        if (TakesHarmonics(points, degree))
        {
            return new HarmonicTail(degree);
        }

        int dimension = points.Dimension;
        double[] origin = [.. Enumerable.Range(0, dimension).Select(points.Middle)];
        double[] extents = [.. Enumerable.Range(0, dimension).Select(points.Extent)];
        double[] scales = [.. extents.Select((extent, axis) => extent > 4 * noise[axis] ? 2 / extent : 0)];
        double tolerance = Math.Clamp(
            4 * scales.Select((scale, axis) => scale * noise[axis]).Max(),
            SurelyFlat,
            NeverFlat
        );
        List<double[]> directions =
            degree >= 1 && dropsFlatDirections ? Spread(points, scales, tolerance).Directions : [];
        if (degree < 1 || !dropsFlatDirections || directions.Count == dimension)
        {
            double ofFlatAxis = extents.Max() > 0 ? 2 / extents.Max() : 1;
            return new(origin, Op.Diagonal([.. scales.Select(scale => scale > 0 ? scale : ofFlatAxis)]), degree);
        }

        // Orthonormal directions make the polynomial constant along the normals, at whatever angle the data lies.
        var map = new double[directions.Count, dimension];
        for (int k = 0; k < directions.Count; k++)
        {
            double[] direction = directions[k];
            foreach (double[] before in directions.Take(k))
            {
                double share = Dot(direction, before) / Dot(before, before);
                TensorPrimitives.MultiplyAdd<double>(before, -share, direction, direction);
            }

            double reach = points.Max(point =>
                Math.Abs(Dot(direction, [.. point.ToArray().Zip(origin, (x, middle) => x - middle)]))
            );
            for (int axis = 0; axis < dimension; axis++)
            {
                map[k, axis] = direction[axis] / reach;
            }
        }

        return new(origin, map, degree);
    }

    /// <summary>
    /// Returns the points' spread in the thinnest of their first <paramref name="rank"/> directions, over that in the
    /// widest.
    /// </summary>
    public static double Thinness(PointSet points, int rank)
    {
        if (rank == 0)
        {
            return 1;
        }

        double[] lengths = Spread(points, [.. Enumerable.Repeat(1.0, points.Dimension)], 0).Lengths;
        return lengths.Length >= rank ? lengths[rank - 1] / lengths[0] : 0;
    }

    /// <summary>Writes the operator applied to each monomial: a row for each functional.</summary>
    public virtual void Fill<T>(Functionals rows, Block<T> result)
        where T : unmanaged, ILanes<T>
    {
        result.Clear();

        // A constant is the same in any coordinates.
        Op op = Count > 0 && Degree > 0 ? rows.Op.InCoordinates(Map) : rows.Op;
        OpTerm[] terms = Count == 0 ? [] : Array.FindAll(op.Terms, term => term.Derivative.Order <= Degree);
        FillRows(rows, terms, result);
    }

    /// <summary>Adds the operator applied to the polynomials with these coefficients, column by column.</summary>
    public void AddTo<T>(Functionals targets, T[] coefficients, int columns, T[] sums, CancellationToken cancellation)
        where T : unmanaged, ILanes<T>
    {
        const int Band = 4096;
        Workers.For(
            Count == 0 ? 0 : Workers.ChunkCount(targets.Count, Band),
            () => new Dense<T>(Math.Min(Band, targets.Count), Count),
            (band, scratch) =>
            {
                Functionals rows = targets.Slice(band * Band, Math.Min(Band, targets.Count - band * Band));
                Fill(rows, scratch.All[..rows.Count, ..]);
                fixed (
                    T* c = coefficients,
                        result = &sums[band * Band]
                )
                {
                    Blas<T>.Instance.AddProduct(
                        new(result, rows.Count, columns, 1, targets.Count),
                        1,
                        scratch.All[..rows.Count, ..],
                        new(c, Count, columns)
                    );
                }
            },
            cancellation
        );
    }

    /// <summary>Returns the polynomial at one point, with no allocation.</summary>
    [MethodImpl(Jit.Hot)]
    public virtual double At(ReadOnlySpan<double> point, ReadOnlySpan<Real64> coefficients)
    {
        Span<double> u = stackalloc double[Degree < 1 ? 0 : Map.GetLength(0)];
        for (int k = 0; k < u.Length; k++)
        {
            u[k] = 0;
            for (int axis = 0; axis < point.Length; axis++)
            {
                u[k] += Map[k, axis] * (point[axis] - Origin[axis]);
            }
        }

        double sum = 0;
        for (int j = 0; j < Count; j++)
        {
            sum += coefficients[j].Uniform * Monomial(Numbers.AsReal(u), Powers[j], []).Uniform;
        }

        return sum;
    }

    /// <summary>Returns the partial derivative of u^powers with these orders.</summary>
    [MethodImpl(Jit.Inline)]
    public static T Monomial<T>(ReadOnlySpan<T> u, int[] powers, ReadOnlySpan<int> orders)
        where T : unmanaged, ILanes<T>
    {
        T product = 1;
        for (int axis = 0; axis < u.Length; axis++)
        {
            int power = powers[axis];
            for (int order = axis < orders.Length ? orders[axis] : 0; order > 0; order--)
            {
                product *= power--;
            }

            for (; power > 0; power--)
            {
                product *= u[axis];
            }
        }

        return product;
    }

    [MethodImpl(Jit.Hot)]
    private void FillRows<T>(Functionals rows, OpTerm[] terms, Block<T> result)
        where T : unmanaged, ILanes<T>
    {
        var u = new T[Degree < 1 ? 0 : Map.GetLength(0)];
        PointSet points = rows.Points;
        for (int i = 0; i < rows.Count && terms.Length > 0; i++)
        {
            for (int k = 0; k < u.Length; k++)
            {
                u[k] = 0;
                for (int axis = 0; axis < Origin.Length; axis++)
                {
                    T x = points.Data[axis * points.Stride + i];
                    u[k] = Map[k, axis] == 0 ? u[k] : T.Fma(x - Origin[axis], Map[k, axis], u[k]);
                }
            }

            foreach (OpTerm term in terms)
            {
                T coefficient = term.Variable is null ? term.Constant : rows.Coefficient(term, i);
                for (int j = 0; j < Powers.Length; j++)
                {
                    result[i, j] = T.Fma(coefficient, Monomial<T>(u, Powers[j], term.Derivative.Orders), result[i, j]);
                }
            }
        }
    }

    /// <summary>
    /// Returns the directions that the points span, and their spread along each, from a pivoted QR of the scaled and
    /// centred coordinates.
    /// </summary>
    private static (List<double[]> Directions, double[] Lengths) Spread(
        PointSet points,
        double[] scales,
        double tolerance
    )
    {
        using var centred = new Dense<Real64>(points.Count, points.Dimension);
        for (int axis = 0; axis < points.Dimension; axis++)
        {
            Span<double> column = MemoryMarshal.Cast<Real64, double>(centred.All.Column(axis));
            TensorPrimitives.Subtract(points.Coordinates(axis), points.Middle(axis), column);
            TensorPrimitives.Subtract(column, TensorPrimitives.Sum<double>(column) / points.Count, column);
            TensorPrimitives.Multiply(column, scales[axis], column);
        }

        var qr = new PivotedQr<Real64>(centred.All, tolerance);
        double Component(int k, int axis)
        {
            int j = Array.IndexOf(qr.Order, axis);
            return j >= k && scales[axis] > 0 ? centred.All[k, j].Uniform / scales[axis] : 0;
        }

        double[] Direction(int k) => [.. scales.Select((_, axis) => Component(k, axis))];

        return (
            [.. Enumerable.Range(0, qr.Rank).Select(Direction)],
            [.. Enumerable.Range(0, qr.Rank).Select(k => Math.Abs(centred.All[k, k].Uniform))]
        );
    }

    /// <summary>
    /// Up to degree 1 the monomials are the harmonics. On a small patch of the sphere, its own monomials are the better
    /// basis.
    /// </summary>
    private static bool TakesHarmonics(PointSet points, int degree) =>
        degree > 1
        && points.Dimension == 3
        && Enumerable.Range(0, 3).All(axis => points.Extent(axis) > 0.5)
        && points.IsOnUnitSphere;

    private static double Dot(double[] a, double[] b) => TensorPrimitives.Dot<double>(a, b);
}
