namespace RbfGen.Cli;

/// <summary>
/// This is the heat that enters a solid by its source and through each region. Nothing forces these to balance, so
/// their sum checks the solution.
/// </summary>
internal sealed class HeatBalance(Solution u, HeatSetting[] regions, double conductivity, double source)
{
    /// <summary>In spacings: the thickness of the layer round a fixed region, and the least that is of use.</summary>
    private const double Layer = 10,
        ThinnestLayer = 4;

    /// <summary>
    /// The imbalance is measured against at least this share of the heat that conduction could carry, so that a body at
    /// one temperature balances.
    /// </summary>
    private const double Trace = 1e-6;

    private const double ImbalanceLimit = 0.02;

    private readonly BoundaryRule surface = u.Nodes.Surface;

    private double[][] Gradient =>
        field ??= [.. Enumerable.Range(0, 3).Select(axis => u.AtNodes(Op.Of(CompilerServices.Derivative.Along(axis))))];

    public static string NameOf(int region) => $"region {region + 1}";

    public void Write(TextWriter output, TextWriter messages)
    {
        (string Name, double Heat)[] flows =
        [
            ("source", FromSource(_ => 1)),
            .. regions.Select(
                (region, i) =>
                    (
                        $"{region.Keyword} on {region.Region}",
                        region.Keyword == "fixed" ? Conducted(i) : Given(i, _ => 1)
                    )
            ),
        ];

        double least = Trace * conductivity * Vectors.Largest(u.AtNodes()) * u.Nodes.Points.Diameter + double.Epsilon;
        double through = Math.Max(flows.Sum(flow => Math.Abs(flow.Heat)) / 2, least);
        double rest = flows.Sum(flow => flow.Heat);
        Array.ForEach(flows, flow => output.WriteLine($"heat in, {flow.Name}: {flow.Heat:G6}"));
        output.WriteLine(
            $"imbalance: {rest:G3}, which is {Math.Abs(rest) / through:0.00%} of the heat that passes through"
        );
        if (Math.Abs(rest) > ImbalanceLimit * through)
        {
            messages.WriteLine(
                "warning: The heat balance is off by more than 2%. Use a smaller spacing. "
                    + "The flux is singular where a fixed region ends on a flat face or at an inner edge."
            );
        }
    }

    private double FromSource(Func<Point, double> share) =>
        source == 0
            ? 0
            : source * u.Nodes.Weights().Zip(u.Nodes.Points.Map(share), (weight, part) => weight * part).Sum();

    /// <summary>Returns the integral of a share of what a region's condition lets in.</summary>
    private double Given(int region, Func<Point, double> share)
    {
        double[] values = regions[region].Values;
        double area = surface.On(NameOf(region)).Sum(i => surface.Weights[i] * share(surface.Points[i]));
        return values[0]
            * (
                regions[region].Keyword == "flux"
                    ? area
                    : values[1] * area - u.IntegrateBoundary(NameOf(region), Op.Identity.Times(share))
            );
    }

    /// <summary>
    /// Returns the heat that enters through a fixed region. The gradient is singular at a fixed region's rim, so the
    /// heat is counted where it crosses a layer further in (Babuska and Miller, "The post-processing approach in the
    /// finite element method", 1984). For a v that falls from 1 on the region to 0, it is the integral of k grad T .
    /// grad v, less the share v of all other heat. Fixed regions that touch leave no room for a layer.
    /// </summary>
    private double Conducted(int region)
    {
        KdTree tree = new(surface.Points.Subset(surface.On(NameOf(region))));
        KdTree.Search search = tree.NewSearch();
        double[] Away(Point p)
        {
            lock (search)
            {
                Point nearest = tree.Sorted[search.Nearest(p, 1)[0]];
                return [p.X - nearest.X, p.Y - nearest.Y, p.Z - nearest.Z];
            }
        }

        double Distance(Point p) => Length(Away(p));

        ILookup<bool, int> isFixed = Enumerable
            .Range(0, regions.Length)
            .Where(other => other != region)
            .ToLookup(other => regions[other].Keyword == "fixed");
        double spacing = u.Nodes.Spacings[0];
        IEnumerable<double> toOtherFixed = isFixed[true]
            .SelectMany(other => surface.On(NameOf(other)))
            .Select(i => Distance(surface.Points[i]));
        double width = toOtherFixed.Append(Math.Min(Layer * spacing, u.Nodes.Points.Max(Distance))).Min();
        if (width < ThinnestLayer * spacing || tree.Points.Count == 0)
        {
            return u.IntegrateBoundary(NameOf(region), conductivity * Op.Normal);
        }

        // v = 1 - 10 s^3 + 15 s^4 - 6 s^5, where s is the distance in widths.
        double Share(Point p)
        {
            double s = Math.Min(1, Distance(p) / width);
            return 1 - s * s * s * (10 + s * (6 * s - 15));
        }

        double[] WeightedSlope(Point p, double weight)
        {
            double[] away = Away(p);
            double s = Math.Min(1, Length(away) / width);
            double factor = -30 * s * (1 - s) * (1 - s) / (width * width) * weight;
            return Array.ConvertAll(away, component => factor * component);
        }

        double crossing = Crossing([.. u.Nodes.Points.Zip(u.Nodes.Weights(), WeightedSlope)], Share);
        return conductivity * crossing - FromSource(Share) - isFixed[false].Sum(other => Given(other, Share));
    }

    private static double Length(double[] vector) => System.Numerics.Tensors.TensorPrimitives.Norm<double>(vector);

    private static double Dot(double[] a, double[] b) => a.Zip(b, (x, y) => x * y).Sum();

    /// <summary>
    /// Integrates grad T . grad v. The layer's mean gradient g is integrated as v g . n over the surface, so that the
    /// volume rule errs only on the rest.
    /// </summary>
    private double Crossing(double[][] weightedSlopes, Func<Point, double> share)
    {
        double[] sizes = Array.ConvertAll(weightedSlopes, Length);
        double[] mean = Array.ConvertAll(Gradient, component => Dot(component, sizes) / sizes.Sum());
        double[] Rest(int node) => [.. mean.Select((component, axis) => Gradient[axis][node] - component)];
        double ofRest = weightedSlopes.Select((slope, node) => Dot(slope, Rest(node))).Sum();
        double ofMean = Dot(surface.Points.Map(p => share(p) * Dot(mean, p.Normal.ToArray())), surface.Weights);
        return ofRest + ofMean;
    }
}
