using System.Collections.Concurrent;

namespace RbfGen;

/// <summary>
/// This is arithmetic on Taylor series in several variables, cut off past an order. Term 0 is the constant, and term 1
/// + i is variable i.
/// </summary>
internal sealed class Jets
{
    private static readonly ConcurrentDictionary<(int, int), Jets> Known = [];
    private readonly (int First, int Second, int Product)[] products;

    private Jets(int dimension, int order)
    {
        Order = order;
        int[][] all = Quadrature.Product(Enumerable.Repeat(Enumerable.Range(0, order + 1), dimension));
        Powers = [.. all.Where(powers => powers.Sum() <= order).OrderBy(powers => powers.Sum())];
        int ProductOf(int[] a, int[] b) => IndexOf([.. a.Zip(b, (x, y) => x + y)]);
        var pairs = Powers.SelectMany((a, i) => Powers.Select((b, j) => (i, j, Term: ProductOf(a, b))));
        products = [.. pairs.Where(pair => pair.Term >= 0).OrderBy(pair => pair.Term)];
    }

    public int Order { get; }

    /// <summary>Gets, for each term, the power of each variable.</summary>
    public int[][] Powers { get; }

    public static Jets Of(int dimension, int order) => Known.GetOrAdd((dimension, order), key =>
        {
            (int variables, int highest) = key;
            return new(variables, highest);
        });

    /// <summary>Powers that are left off are 0.</summary>
    public int IndexOf(int[] powers) =>
        Array.FindIndex(Powers, known => known.AsSpan().TrimEnd(0).SequenceEqual(powers.AsSpan().TrimEnd(0)));

    [MethodImpl(Jit.Hot)]
    public double[] Divide(double[] a, double[] b)
    {
        double[] quotient = Array.ConvertAll(a, term => term / b[0]);
        foreach ((int i, int j, int k) in products)
        {
            quotient[k] -= j > 0 ? quotient[i] * b[j] / b[0] : 0;
        }

        return quotient;
    }

    /// <summary>Returns each term's monomial in some series that have no constant.</summary>
    [MethodImpl(Jit.Hot)]
    public double[][] Monomials(double[][] variables)
    {
        var monomials = new double[Powers.Length][];
        monomials[0] = new double[Powers.Length];
        monomials[0][0] = 1;
        foreach ((int lower, int variable, int term) in products)
        {
            if (monomials[term] is null && variable >= 1 && variable <= variables.Length)
            {
                monomials[term] = new double[Powers.Length];
                foreach ((int i, int j, int k) in products)
                {
                    monomials[term][k] += monomials[lower][i] * variables[variable - 1][j];
                }
            }
        }

        return monomials;
    }

    /// <summary>
    /// Returns the monomials of the change of u, as series in that of x, for a map x(u) in 2-D or 3-D. Each pass of du
    /// = J^-1 (dx - higher terms) gains an order.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public double[][] InverseMonomials(double[][] map)
    {
        Vec[] rows = Order == 0 ? [] : Tangents.Of(map).Inverse;
        double[][] change = Array.ConvertAll(map, _ => new double[Powers.Length]);
        double[][] monomials = Monomials(change);
        for (int pass = 0; pass < Order; pass++, monomials = Monomials(change))
        {
            for (int term = 1; term < Powers.Length; term++)
            {
                Vec rest = new(term == 1 ? 1 : 0, term == 2 ? 1 : 0, term == 3 && map.Length == 3 ? 1 : 0);
                for (int higher = map.Length + 1; higher < Powers.Length; higher++)
                {
                    rest -= Tangents.Term(map, higher) * monomials[higher][term];
                }

                for (int axis = 0; axis < map.Length; axis++)
                {
                    change[axis][term] = Vec.Dot(rows[axis], rest);
                }
            }
        }

        return monomials;
    }
}

/// <summary>This is a map's tangents at a point. In the plane the third is the unit vector along z.</summary>
internal readonly record struct Tangents(Vec A, Vec B, Vec C)
{
    public double Determinant => Vec.Dot(A, Vec.Cross(B, C));

    /// <summary>Gets the gradient of each parameter.</summary>
    public Vec[] Inverse =>
        [Vec.Cross(B, C) * (1 / Determinant), Vec.Cross(C, A) * (1 / Determinant), Vec.Cross(A, B) * (1 / Determinant)];

    public static Tangents Of(double[][] map) =>
        new(Term(map, 1), Term(map, 2), map.Length == 3 ? Term(map, 3) : new(0, 0, 1));

    public static Vec Term(double[][] map, int term) =>
        new(map[0][term], map[1][term], map.Length == 3 ? map[2][term] : 0);
}
