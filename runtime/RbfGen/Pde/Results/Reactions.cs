using System.Numerics.Tensors;

namespace RbfGen;

/// <summary>
/// This class finds one field's flux through the boundary from a solution alone, for the methods that have no balance
/// of their own. Where a condition gives the flux, it takes that. Through a fixed part the gradient is least accurate,
/// and singular at the rim, so the flux is counted where it crosses a layer further in (Babuska and Miller, "The
/// post-processing approach in the finite element method", 1984).
/// </summary>
internal sealed class Reactions(PosedProblem problem, Solution solution, int field)
{
    /// <summary>In spacings: the thickness of the layer round a fixed part, and the least that is of use.</summary>
    private const double Layer = 10,
        ThinnestLayer = 4;

    private readonly NodeSet nodes = solution.Nodes;
    private readonly FieldFlux flux = FieldFlux.Of(problem, field);

    private BoundaryRule Surface => nodes.Surface;

    public double On(string name)
    {
        Statement?[] conditions = Array.ConvertAll(Surface.Names, FluxCondition);
        bool IsFixed(int point) => conditions[Surface.Labels[point]] is null;
        ILookup<bool, int> all = Surface.On(null).ToLookup(IsFixed);
        ILookup<bool, int> own = Surface.On(name).ToLookup(IsFixed);

        // The flux that a condition gives, at each point that has one, times the point's weight.
        var given = new double[Surface.Weights.Length];
        foreach (IGrouping<Statement, int> points in all[false].GroupBy(point => conditions[Surface.Labels[point]]!))
        {
            foreach ((int point, double value) in points.Zip(Given(points.Key, Surface.Points.Subset(points))))
            {
                given[point] = value * Surface.Weights[point];
            }
        }

        double throughFixed = own.Contains(true) ? Conducted([.. own[true]], all[true].Except(own[true]), given) : 0;
        return throughFixed + own[false].Sum(point => given[point]);
    }

    /// <summary>Returns the condition that gives the field's flux under some names, or null if none does.</summary>
    private Statement? FluxCondition(string[] names)
    {
        Statement[] conditions = problem.PartNamed(names)?.Conditions ?? [];
        int place = Array.IndexOf(Matching.Leads(conditions, problem.Fields), field);
        return place >= 0 && conditions[place] is { Op.Order: 1, TimeOrder: 0 } ? conditions[place] : null;
    }

    /// <summary>Returns n . flux, with the normal derivative changed until a condition holds.</summary>
    private double[] Given(Statement condition, PointSet points)
    {
        double[] values = solution.Evaluate(points, flux.Normal);
        if (problem.Question == Question.Modes)
        {
            return values;
        }

        double[] residuals = solution.Evaluate(points, condition.Op);
        TensorPrimitives.Subtract<double>(residuals, condition.Tabulate(points.At(new(solution.Time))), residuals);
        double[] ofFlux = Sensitivity(flux.Normal, points);
        double[] ofCondition = Sensitivity(condition.Op, points);
        return
        [
            .. values.Select(
                (value, i) => ofCondition[i] == 0 ? value : value - residuals[i] * ofFlux[i] / ofCondition[i]
            ),
        ];
    }

    /// <summary>Returns the derivative of an operator with respect to the field's normal derivative.</summary>
    private double[] Sensitivity(Op op, PointSet at)
    {
        PointSet points = at.At(new(solution.Time));
        OpTerm[] slopes = Array.FindAll(op.Terms, term =>
            term.Derivative.Order == 1 && term.Derivative.Subject.Field == problem.Fields[field]
        );
        double[] sums = points.Map(p => slopes.Sum(term => term.At(p) * p.Normal[term.Derivative.Orders.Length - 1]));
        foreach (NonlinearTerm term in op.Nonlinear)
        {
            double[][] arguments = Array.ConvertAll(term.Arguments, argument => solution.Evaluate(at, argument));
            double[][] inner = Array.ConvertAll(term.Arguments, argument => Sensitivity(argument, at));
            var partials = new double[arguments.Length];
            for (int i = 0; i < sums.Length; i++)
            {
                term.Function([.. arguments.Select(argument => argument[i])], points[i], partials);
                sums[i] += partials.Select((partial, k) => partial * inner[k][i]).Sum();
            }
        }

        return sums;
    }

    /// <summary>
    /// For a v that falls from 1 on a fixed part to 0, the flux through that part is the integral of flux . grad v +
    /// v div flux, less the share v of all other fluxes. Fixed parts that touch leave no room for a layer, and a state
    /// in time does not know its divergence. Those take the flux on the surface itself.
    /// </summary>
    private double Conducted(int[] part, IEnumerable<int> otherFixed, double[] given)
    {
        var tree = new KdTree(Surface.Points.Subset(part));
        double[][] Offsets(PointSet points)
        {
            int[,] nearest = tree.Nearest(points, 1);
            return
            [
                .. points.Select(
                    (p, i) => p.ToArray().Zip(tree.Points[nearest[i, 0]].ToArray(), (a, b) => a - b).ToArray()
                ),
            ];
        }

        double[][] ofNodes = Offsets(nodes.Points);
        double[] ofSurface = Array.ConvertAll(Offsets(Surface.Points), Length);
        double spacing = nodes.Tree.Nearest(tree.Points, 1).Cast<int>().Max(node => nodes.Spacings[node]);
        double width = otherFixed
            .Select(point => ofSurface[point])
            .Append(Math.Min(Layer * spacing, ofNodes.Max(Length)))
            .Min();
        if (
            width < ThinnestLayer * spacing
            || problem.Question != Question.Steady
            || nodes.Space.Kind != SpaceKind.Flat
        )
        {
            return solution
                .Evaluate(tree.Points, flux.Normal)
                .Select((value, i) => value * Surface.Weights[part[i]])
                .Sum();
        }

        // v = 1 - 10 s^3 + 15 s^4 - 6 s^5, where s is the distance in widths.
        double Share(double distance)
        {
            double s = Math.Min(1, distance / width);
            return 1 - s * s * s * (10 + s * (6 * s - 15));
        }

        double[] WeightedSlope(double[] away, double weight)
        {
            double s = Math.Min(1, Length(away) / width);
            double factor = -30 * s * (1 - s) * (1 - s) / (width * width) * weight;
            return Array.ConvertAll(away, component => factor * component);
        }

        double[] weights = nodes.Weights();
        double[] shares = Array.ConvertAll(ofSurface, Share);
        double[] divergence = flux.Divergence(solution, nodes.Points);
        double inside = divergence.Select((value, node) => value * weights[node] * Share(Length(ofNodes[node]))).Sum();
        double atPoints = problem.PointSources.Sum(source =>
            flux.OfSource(source.Place, source.Strength) * Share(Length(Offsets(PointSet.FromRows([source.Place]))[0]))
        );
        return Crossing([.. ofNodes.Zip(weights, WeightedSlope)], shares) + inside - atPoints - Dot(given, shares);
    }

    /// <summary>
    /// Integrates flux . grad v. The layer's mean flux g is integrated as v g . n over the surface, so that the volume
    /// rule errs only on the rest.
    /// </summary>
    private double Crossing(double[][] weightedSlopes, double[] shares)
    {
        double[][] components = Array.ConvertAll(flux.Components, solution.AtNodes);
        double[] sizes = Array.ConvertAll(weightedSlopes, Length);
        double[] mean = Array.ConvertAll(components, component => Dot(component, sizes) / sizes.Sum());
        double[] Rest(int node) => [.. mean.Select((value, axis) => components[axis][node] - value)];

        double ofRest = weightedSlopes.Select((slope, node) => Dot(slope, Rest(node))).Sum();
        double ofMean = Surface
            .Points.Select((p, i) => shares[i] * Surface.Weights[i] * Dot(mean, p.Normal.ToArray()))
            .Sum();
        return ofRest + ofMean;
    }

    private static double Length(double[] vector) => TensorPrimitives.Norm<double>(vector);

    private static double Dot(double[] a, double[] b) => TensorPrimitives.Dot<double>(a, b);
}
