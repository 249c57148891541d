using System.Collections.Concurrent;

namespace RbfGen;

/// <summary>These are rules on the unit interval and the unit square. The singular ones expect trouble at 0.</summary>
internal static class Quadrature
{
    private static readonly ConcurrentDictionary<int, (double X, double Weight)[]> Known = [];

    /// <summary>
    /// Returns Gauss's rule, exact to degree 2 count - 1. MathNet gives weights to only ten digits at most counts, so
    /// its nodes are polished.
    /// </summary>
    public static (double X, double Weight)[] Gauss(int count) => Known.GetOrAdd(count, n => [
                .. new MathNet.Numerics.Integration.GaussLegendreRule(-1, 1, n)
                    .Abscissas.Order()
                    .Select(x =>
                    {
                        x -= Legendre(n, x).Value / Legendre(n, x).Slope;
                        return ((1 + x) / 2, 1 / ((1 - x) * (1 + x) * Math.Pow(Legendre(n, x).Slope, 2)));
                    }),
            ]);

    /// <summary>Returns Gauss's rule in t, where x = t^power. It is exact for powers of x^(1 / power).</summary>
    public static (double X, double Weight)[] Substituted(int count, double power) =>
        power == 1
            ? Gauss(count)
            : Array.ConvertAll(Gauss(count), point =>
                (Math.Pow(point.X, power), point.Weight * power * Math.Pow(point.X, power - 1))
            );

    /// <summary>Returns panels that shrink by 3 towards 0. The last is substituted.</summary>
    public static IEnumerable<(double X, double Weight)> Graded(int count, int levels, double power)
    {
        for (int level = 1; level <= levels; level++)
        {
            foreach ((double x, double weight) in Gauss(count))
            {
                yield return ((1 + 2 * x) / Math.Pow(3, level), 2 * weight / Math.Pow(3, level));
            }
        }

        foreach ((double x, double weight) in Substituted(count, power))
        {
            yield return (x / Math.Pow(3, levels), weight / Math.Pow(3, levels));
        }
    }

    /// <summary>
    /// Returns Duffy's rule, as products of rules in x and y: two triangles, each a square with one side collapsed on
    /// the origin. The Jacobian cancels 1 / r.
    /// </summary>
    public static IEnumerable<((double X, double Weight)[] First, (double X, double Weight)[] Second)> Duffy(int count)
    {
        foreach ((double X, double Weight) radial in Gauss(count))
        {
            (double, double)[] line = Array.ConvertAll(Gauss(count), across =>
                (radial.X * across.X, radial.X * across.Weight)
            );
            yield return ([radial], line);
            yield return (line, [radial]);
        }
    }

    /// <summary>Returns every choice of one item from each list. The first list varies fastest.</summary>
    public static T[][] Product<T>(IEnumerable<IEnumerable<T>> lists) =>
        lists.Aggregate(
            (T[][])
                [
                    [],
                ],
            (heads, list) => [.. list.SelectMany(item => heads.Select(head => (T[])[.. head, item]))]
        );

    private static (double Value, double Slope) Legendre(int degree, double x)
    {
        double before = 1;
        double value = x;
        for (int k = 2; k <= degree; k++)
        {
            (before, value) = (value, ((2 * k - 1) * x * value - (k - 1) * before) / k);
        }

        return (value, degree * (before - x * value) / ((1 - x) * (1 + x)));
    }
}
