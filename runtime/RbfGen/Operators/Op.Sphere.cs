namespace RbfGen;

/// <summary>Operators along the unit sphere, or the unit circle.</summary>
public sealed partial class Op
{
    /// <summary>One Cartesian component of the gradient along the unit sphere.</summary>
    /// <param name="axis">0, 1 or 2 for x, y or z.</param>
    /// <param name="dimension">3 for the sphere, and 2 for the circle.</param>
    public static Op SurfaceGradient(int axis, int dimension = 3)
    {
        if (!(axis >= 0 && axis < dimension && dimension is 2 or 3))
        {
            throw new InputException("Give the dimension 2 or 3, and an axis from 0 to one less than that.");
        }

        return Of(Derivative.Along(axis)).AlongSphere(dimension);
    }

    /// <summary>
    /// As a problem on the sphere reads it: the Laplacian is Laplace-Beltrami, and a gradient loses its radial part.
    /// </summary>
    internal Op AlongSphere(int dimension) =>
        Rewrite(term =>
            term.Derivative switch
            {
                { Normals: 0, Orders: [] } even =>
                [
                    term with
                    {
                        Derivative = new(0, [])
                        {
                            Beltramis = even.Beltramis + even.Laplacians,
                            Subject = even.Subject,
                        },
                    },
                ],
                { Normals: 0, Order: 1, Orders.Length: var axes } first => Enumerable
                    .Range(0, dimension)
                    .Select(axis => new OpTerm(Derivative.Along(axis).Of(first.Subject), 0, p =>
                        term.At(p) * ((axis == axes - 1 ? 1 : 0) - p[axis] * p[axes - 1])
                    )),
                _ => throw new InputException(
                    "On the sphere an operator may hold first derivatives and powers of the Laplacian, but "
                        + $"not {term.Derivative}. Write it with those, as a system if need be."
                ),
            }
        );

    /// <summary>
    /// With Laplace-Beltrami in partial derivatives, for any function that is defined round the sphere. It is the sum
    /// over pairs of axes of the squares of x_i d_j - x_j d_i. A term x^a d^b is kept as the digits of a and then of b.
    /// </summary>
    private Op InSpace(int dimension) =>
        Rewrite(term =>
        {
            string Changed(string digits, int place, int by) =>
                string.Concat(digits.Select((digit, k) => (char)(digit + (k == place ? by : 0))));
            IEnumerable<(string Digits, double Weight)> Apply(
                (string Digits, double Weight) t,
                int i,
                int j,
                int sign
            ) =>
                [
                    (Changed(Changed(t.Digits, dimension + j, 1), i, 1), sign * t.Weight),
                    .. t.Digits[j] > 0
                        ? [(Changed(Changed(t.Digits, j, -1), i, 1), sign * t.Weight * t.Digits[j])]
                        : Array.Empty<(string, double)>(),
                ];
            IEnumerable<(string Digits, double Weight)> Turned(IEnumerable<(string, double)> terms, int i, int j) =>
                terms.SelectMany(t => Apply(t, i, j, 1).Concat(Apply(t, j, i, -1)));
            (string Digits, double Weight)[] sum = [(new('\0', 2 * dimension), 1)];
            for (int power = 0; power < term.Derivative.Beltramis; power++)
            {
                sum =
                [
                    .. Enumerable
                        .Range(0, dimension)
                        .SelectMany(i => Enumerable.Range(0, i).SelectMany(j => Turned(Turned(sum, i, j), i, j)))
                        .GroupBy(t => t.Digits, (digits, like) => (Digits: digits, Weight: like.Sum(t => t.Weight)))
                        .Where(t => t.Weight != 0),
                ];
            }

            if (term.Derivative.Beltramis == 0)
            {
                return [term];
            }

            return sum.Select(t => new OpTerm(
                new Derivative(0, [.. t.Digits[dimension..].Select(digit => (int)digit)]).Of(term.Derivative.Subject),
                0,
                p =>
                {
                    double product = t.Weight * term.At(p);
                    for (int axis = 0; axis < dimension; axis++)
                    {
                        product *= Math.Pow(p[axis], t.Digits[axis]);
                    }

                    return product;
                }
            ));
        });
}
