namespace RbfGen;

/// <summary>
/// This is the term Weight * s^SquarePower * (the offsets along Axes) * g_Rung. Each character of Axes is an axis
/// number.
/// </summary>
internal readonly record struct RungMonomial(int Rung, int SquarePower, string Axes, double Weight);

/// <summary>
/// These are the polynomials P_k of a derivative, worked out at run time for the operators that no declaration covers.
/// </summary>
internal static class RungPolynomials
{
    public static List<RungMonomial> Of(Derivative derivative, int dimension)
    {
        List<RungMonomial> p = [new(0, 0, "", 1)];
        for (int i = 0; i < derivative.Laplacians + derivative.Beltramis; i++)
        {
            // With D = (1/r) d/dr, the Laplacian is d D + s D^2, and Laplace-Beltrami is (d - 1) (1 - s/2) D + s (1 -
            // s/4) D^2.
            List<RungMonomial> once = Step(p);
            List<RungMonomial> twice = Step(once);
            p =
                derivative.Beltramis == 0
                    ? Merge([.. Times(once, dimension, 0), .. Times(twice, 1, 1)])
                    : Merge([
                        .. Times(once, dimension - 1, 0),
                        .. Times(once, 0.5 * (1 - dimension), 1),
                        .. Times(twice, 1, 1),
                        .. Times(twice, -0.25, 2),
                    ]);
        }

        foreach (char axis in derivative.Orders.SelectMany((order, axis) => Enumerable.Repeat((char)axis, order)))
        {
            // The axes come in rising order, so appending keeps each list sorted.
            p = Merge([
                .. p.Where(term => term.Axes.EndsWith(axis))
                    .Select(term =>
                        term with
                        {
                            Axes = term.Axes[..^1],
                            Weight = term.Weight * term.Axes.Count(other => other == axis),
                        }
                    ),
                .. Step(p).Select(term => term with { Axes = term.Axes + axis }),
            ]);
        }

        return p;
    }

    /// <summary>D (s^m g_k) = 2m s^(m-1) g_k + s^m g_(k+1).</summary>
    private static List<RungMonomial> Step(List<RungMonomial> p) =>
        Merge([
            .. p.Select(term =>
                term with
                {
                    SquarePower = term.SquarePower - 1,
                    Weight = 2 * term.SquarePower * term.Weight,
                }
            ),
            .. p.Select(term => term with { Rung = term.Rung + 1 }),
        ]);

    private static IEnumerable<RungMonomial> Times(List<RungMonomial> p, double factor, int squarePower) =>
        p.Select(term => term with { SquarePower = term.SquarePower + squarePower, Weight = term.Weight * factor });

    private static List<RungMonomial> Merge(List<RungMonomial> terms) =>
        [
            .. terms
                .GroupBy(term => term with { Weight = 0 })
                .Select(like => like.Key with { Weight = like.Sum(term => term.Weight) })
                .Where(term => term.Weight != 0),
        ];
}
