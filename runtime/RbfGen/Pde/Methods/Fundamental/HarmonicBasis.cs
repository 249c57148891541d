using Complex = System.Numerics.Complex;

namespace RbfGen;

/// <summary>
/// These are harmonic polynomials as the real and imaginary parts of (d . u)^k, where d . d = 0 and u = (x - origin) /
/// radius. In the plane d is (1, i). In space, degree k takes k + 1 of Whittaker's directions (i cos a, i sin a, 1).
/// Unlike monomials, they stay exact at any degree.
/// </summary>
internal sealed unsafe class HarmonicBasis(double[] origin, double radius, int degree)
{
    public const int HighestDegree = 1000;

    /// <summary>In space the number of polynomials grows as the square of the degree, and is 10,201 here.</summary>
    private const int HighestDegreeInSpace = 100;

    private readonly (int Power, Complex[] Direction)[] powers =
        origin.Length == 2 ? PlanePowers(degree) : SpacePowers(degree);

    private static (int, Complex[])[] PlanePowers(int degree) =>
        [.. Enumerable.Range(0, degree + 1).Select(k => (k, new Complex[] { 1, Complex.ImaginaryOne }))];

    private static (int, Complex[])[] SpacePowers(int degree)
    {
        if (degree > HighestDegreeInSpace)
        {
            throw new InputException(
                $"In 3-D, harmonic polynomials go up to degree {HighestDegreeInSpace}. Give a lower one."
            );
        }

        static Complex[] Direction(double halfTurns) =>
            [Complex.ImaginaryOne * double.CosPi(halfTurns), Complex.ImaginaryOne * double.SinPi(halfTurns), 1];
        return
        [
            .. Enumerable
                .Range(0, degree + 1)
                .SelectMany(k => Enumerable.Range(0, k + 1).Select(j => (k, Direction(j / (k + 1.0))))),
        ];
    }

    /// <summary>The constant's imaginary part, which is 0, is among them.</summary>
    public int Count => 2 * powers.Length;

    public static HarmonicBasis Round(PointSet points, double[]? centre, int degree)
    {
        PointSet middle = centre is null
            ? PointSet.Create(1, points.Dimension, (_, axis) => points.Middle(axis))
            : PointSet.FromRows([centre]);
        middle.RequireDimension(points.Dimension, nameof(centre), "nodes");
        return new(
            middle[0].ToArray(),
            Math.Sqrt(Enumerable.Range(0, points.Count).Max(i => points.SquaredDistance(i, middle, 0))),
            degree
        );
    }

    public static HarmonicBasis Read(ModelFile file, string prefix, int dimension)
    {
        if (
            file.GetFinite<double>(prefix + "ball", dimension + 1) is not [.. var origin, > 0 and var radius]
            || dimension is not (2 or 3)
        )
        {
            throw file.OutOfRange(prefix + "ball");
        }

        return new(origin, radius, file.GetInt(prefix + "degree", -1, HighestDegree + 1));
    }

    public void Write(ModelFile file, string prefix)
    {
        file.Put<double>(prefix + "ball", [.. origin, radius]);
        file.Put(prefix + "degree", degree);
    }

    public void Fill(Functionals rows, Block<Real64> result)
    {
        result.Clear();
        foreach (OpTerm term in rows.Op.Terms.Where(term => term.Derivative.Laplacians == 0))
        {
            double[] coefficients = rows.Coefficients(term);
            foreach (
                (int j, (int power, Complex[] direction)) in powers
                    .Index()
                    .Where(entry => entry.Item.Power >= term.Derivative.Order)
            )
            {
                int left = power;
                Complex factor = term
                    .Derivative.Orders.SelectMany((order, axis) => Enumerable.Repeat(direction[axis], order))
                    .Aggregate(Complex.One, (product, along) => product * along * left-- / radius);
                for (int i = 0; i < rows.Count; i++)
                {
                    Complex value = coefficients[i] * factor * Power(rows.Points[i], direction, left);
                    result[i, 2 * j] += value.Real;
                    result[i, 2 * j + 1] += value.Imaginary;
                }
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    private Complex Power(Point x, Complex[] direction, int exponent)
    {
        Complex square = 0;
        Complex product = 1;
        for (int axis = 0; axis < origin.Length; axis++)
        {
            square += direction[axis] * ((x[axis] - origin[axis]) / radius);
        }

        for (; exponent > 0; exponent /= 2, square *= square)
        {
            product = exponent % 2 == 1 ? product * square : product;
        }

        return product;
    }
}
