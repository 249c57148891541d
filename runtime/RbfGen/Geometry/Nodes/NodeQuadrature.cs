using System.Numerics.Tensors;

namespace RbfGen;

/// <summary>
/// These are quadrature weights on nodes. A fine rule is lumped onto the nearest nodes, which is second-order and
/// positive. The weights are then multiplied by the polynomial nearest to 1 that makes low moments exact.
/// </summary>
internal sealed class NodeQuadrature(PointSet nodes, Domain domain, Spacing spacing, Boundary boundary)
{
    private const double CellSize = 0.6;

    /// <summary>
    /// The polynomial's frame is at least the first share of the domain, and along a flat axis the second of its own
    /// reach.
    /// </summary>
    private const double LeastReach = 1e-3,
        LeastWidth = 0.01;

    /// <summary>A polynomial whose moment falls below this share is not determined by the points.</summary>
    private const double RankTolerance = 1e-11;

    /// <summary>Corrected weights must add up to the measure within this share.</summary>
    private const double SumTolerance = 1e-9;

    /// <summary>Returns the exact moments come from the boundary, by the divergence theorem.</summary>
    public double[] Volume()
    {
        var tree = new KdTree(nodes);
        var weights = new double[nodes.Count];
        foreach (
            (int node, double share) in Cells
                .Visit<Dictionary<int, double>>(
                    domain,
                    boundary,
                    x => CellSize * spacing.At(x),
                    () =>
                    {
                        Dictionary<int, double> shares = [];
                        KdTree.Search search = tree.NewSearch();
                        return (shares, (middle, volume, inside) =>
                        {
                            int nearest =
                                inside > 0 ? tree.Order[search.Nearest(new(middle, 0, 1, middle.Length), 1)[0]] : 0;
                            shares[nearest] = shares.GetValueOrDefault(nearest) + volume * inside;
                        });
                    },
                    nearBoundaryOnly: false,
                    default
                )
                .SelectMany(part => part)
        )
        {
            weights[node] += share;
        }

        // The integral of u^p is that of u^(p + e1) n1 / (p1 + 1) over the boundary, where u1 = scale (x1 - origin).
        return Corrected(nodes, weights, basis =>
            Moments(
                boundary.Quadrature.Select(point => (point.X, point.Normal, point.Weight)),
                basis,
                (normal, u, powers) => normal[0] * u[0].Uniform / (basis.Map[0, 0] * (powers[0] + 1))
            )
        );
    }

    /// <summary>
    /// Returns the weights of these nodes for the part of the boundary that has a name, or for all of it.
    /// </summary>
    public double[] Surface(BoundaryRule rule, string? name, int[] members, Func<int, IEnumerable<double[]>> normals)
    {
        (double[] X, double[] Normal, double Weight)[] part =
        [
            .. rule.On(name).Select(i => (rule.Points[i].ToArray(), rule.Points[i].Normal.ToArray(), rule.Weights[i])),
        ];
        if (members.Length == 0)
        {
            return new double[nodes.Count];
        }

        PointSet points = nodes.Subset(members);
        var tree = new KdTree(points);
        KdTree.Search search = tree.NewSearch();
        var weights = new double[members.Length];
        foreach (var point in part)
        {
            // The nearest node that faces the same way: one behind a thin wall may be nearer.
            int[] nearest =
            [
                .. search
                    .Nearest(new(point.X, 0, 1, point.X.Length), Math.Min(8, members.Length))
                    .ToArray()
                    .Select(place => tree.Order[place]),
            ];
            weights[
                nearest.FirstOrDefault(
                    i => normals(members[i]).Any(normal => TensorPrimitives.Dot<double>(normal, point.Normal) > 0.5),
                    nearest[0]
                )
            ] += point.Weight;
        }

        var all = new double[nodes.Count];
        foreach (
            (int member, double weight) in members.Zip(
                Corrected(points, weights, basis => Moments(part, basis, (_, _, _) => 1))
            )
        )
        {
            all[member] = weight;
        }

        return all;
    }

    private static double[] Moments(
        IEnumerable<(double[] X, double[] Normal, double Weight)> rule,
        PolynomialBasis basis,
        Func<double[], Real64[], int[], double> factor
    )
    {
        var moments = new double[basis.Count];
        var u = new Real64[basis.Origin.Length];
        foreach (var point in rule)
        {
            for (int axis = 0; axis < u.Length; axis++)
            {
                u[axis] = basis.Map[axis, axis] * (point.X[axis] - basis.Origin[axis]);
            }

            for (int k = 0; k < moments.Length; k++)
            {
                moments[k] +=
                    point.Weight
                    * PolynomialBasis.Monomial<Real64>(u, basis.Powers[k], []).Uniform
                    * factor(point.Normal, u, basis.Powers[k]);
            }
        }

        return moments;
    }

    private double[] Corrected(PointSet points, double[] weights, Func<PolynomialBasis, double[]> moments)
    {
        IEnumerable<int> axes = Enumerable.Range(0, points.Dimension);
        double reach = Math.Max(points.Diameter, LeastReach * domain.Size) / 2;
        double[] origin = [.. axes.Select(points.Middle)];
        double[,] map = Op.Diagonal([
            .. axes.Select(axis => 1 / Math.Max(points.Extent(axis) / 2, LeastWidth * reach)),
        ]);
        return Corrected(points, weights, points.Dimension <= 3 ? 4 : 2, degree => new(origin, map, degree), moments);
    }

    /// <summary>
    /// Corrects weights so that they integrate polynomials. The degree is lowered until the correction changes no
    /// weight by more than half. Degree 0 only scales.
    /// </summary>
    public static double[] Corrected(
        PointSet points,
        double[] weights,
        int highest,
        Func<int, PolynomialBasis> basisOf,
        Func<PolynomialBasis, double[]> moments
    )
    {
        const int Band = 8192;
        PolynomialBasis basis = basisOf(highest);
        double[] wanted = moments(basis);
        using var gram = Dense<Real64>.Zero(basis.Count, basis.Count);
        using Dense<Real64> plain = new(Band, basis.Count);
        using Dense<Real64> weighted = new(Band, basis.Count);
        for (int start = 0; start < points.Count; start += Band)
        {
            int count = Math.Min(Band, points.Count - start);
            basis.Fill(new Functionals(points, Op.Identity).Slice(start, count), plain.All[..count, ..]);
            for (int i = 0; i < count * basis.Count; i++)
            {
                weighted.All[i % count, i / count] = plain.All[i % count, i / count] * weights[start + i % count];
            }

            Blas<Real64>.Instance.AddProduct(gram.All, 1, plain.All[..count, ..].Transposed, weighted.All[..count, ..]);
        }

        for (int degree = basis.Degree; ; degree--)
        {
            int terms = basisOf(degree).Count;
            using Dense<Real64> system = new(terms, terms);
            using Dense<Real64> missing = new(
                [.. Enumerable.Range(0, terms).Select(k => wanted[k] - gram.All[k, 0])],
                terms,
                1
            );
            using Dense<Real64> change = new(terms, 1);
            gram.All[..terms, ..terms].CopyTo(system.All);
            new PivotedQr<Real64>(system.All, RankTolerance).Solve(missing.All, change.All);
            var factors = new Real64[points.Count];
            basisOf(degree).AddTo(new(points, Op.Identity), change.ToArray(), 1, factors, default);
            double[] corrected = [.. weights.Zip(factors, (weight, factor) => weight * (1 + factor.Uniform))];
            bool isMild = factors.All(factor => Math.Abs(factor.Uniform) <= 0.5);
            if (degree == 0 || (isMild && Math.Abs(corrected.Sum() - wanted[0]) <= SumTolerance * wanted[0]))
            {
                return corrected;
            }
        }
    }
}
