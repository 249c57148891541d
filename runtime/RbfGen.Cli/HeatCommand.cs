using System.Numerics.Tensors;
using RbfGen.CompilerServices;

namespace RbfGen.Cli;

/// <summary>
/// This class solves steady heat conduction in a solid, writes the temperature, and prints the heat balance.
/// </summary>
internal static partial class HeatCommand
{
    private const string Insulated = "insulated";

    public static void Run(HeatJob job, TextWriter output, TextWriter messages)
    {
        OutputFiles.RequirePlaces([job.Solid.Path, job.ConditionsFile], [job.Out]);
        OutputFiles.RequireNodeEnding(job.Out);
        HeatSetting[] all =
        [
            .. job.ConditionsFile is null ? [] : HeatSetting.Read(job.ConditionsFile),
            .. job.Settings,
        ];
        double conductivity = all.LastOrDefault(setting => setting.Keyword == "conductivity")?.Values[0] ?? 1;
        double source = all.LastOrDefault(setting => setting.Keyword == "source")?.Values[0] ?? 0;
        Domain domain = job.Solid.Read();

        // The region "all" comes first wherever it stands, so that the others override it.
        HeatSetting[] given =
        [
            .. all.Where(setting => setting.IsCondition).OrderBy(setting => setting.Region != "all"),
        ];
        HeatSetting[] regions = given.Length > 0 ? given : Usual(domain, conductivity, messages);
        NodeSet nodes = NamedNodes(job.Solid, domain, regions);
        ExactSolution? known = job.Manufactured
            ? (ExactSolution)new Ripple(domain.Size, domain.Lower[0], domain.Lower[1], domain.Lower[2])
            : null;
        Problem problem = Stated(nodes, regions, conductivity, source, known);
        Solution u = Commands.WithBar("solving", bar =>
            problem.Solve(Stencils(job.Degree, nodes), new() { Progress = bar })
        );

        double[] temperature = u.AtNodes();
        (string, double[]) Flux(int axis) =>
            ($"flux {"xyz"[axis]}", u.AtNodes(-conductivity * Op.Of(Derivative.Along(axis))));
        nodes.Save(job.Out, ("temperature", temperature), Flux(0), Flux(1), Flux(2));
        messages.Warn(u.Report.Warnings);
        output.WriteLine(
            $"{nodes.Count} nodes at spacing {nodes.Spacings[0]:G4}; {u.Report.Solver}; temperature from "
                + $"{temperature.Min():G6} to {temperature.Max():G6}; wrote {job.Out}"
        );
        if (known is null)
        {
            new HeatBalance(u, regions, conductivity, source).Write(output, messages);
        }
        else
        {
            output.WriteLine(
                $"largest error {u.LargestError(known) / (temperature.Max() - temperature.Min()):0.00e+0} of the range"
            );
        }
    }

    /// <summary>With a known solution, all the data is derived from that.</summary>
    private static Problem Stated(
        NodeSet nodes,
        HeatSetting[] regions,
        double conductivity,
        double source,
        ExactSolution? known
    )
    {
        Func<Point, double>? Data(double value) => known is null ? _ => value : null;
        Problem problem = new Problem(nodes).Interior(-conductivity * Op.Laplacian, Data(source));

        // An edge between two fixed temperatures takes the one that is stated first, which must be the user's last.
        foreach ((int i, HeatSetting region) in regions.Index().Reverse())
        {
            (Op op, double value) = Condition(region, conductivity);
            problem = problem.Boundary(HeatBalance.NameOf(i), op, Data(value));
        }

        if (nodes.Names.Contains(Insulated))
        {
            problem = problem.Boundary(Insulated, Op.Normal);
        }

        return known is null ? problem : problem.Manufactured(known);
    }

    /// <summary>
    /// Stencils of fewer than 60 nodes make or lose some per cent of the heat at edges and chamfers. Beside an acute
    /// edge, ghosts outnumber the nodes and let the temperature swing, so Hermite stencils take their place.
    /// </summary>
    private static Method Stencils(int degree, NodeSet nodes)
    {
        // The normals of faces that meet at less than 72 degrees.
        const double Acute = -0.3;
        bool IsAcute(NodeSide[] sides) =>
            sides.Any(side => sides.Any(other => TensorPrimitives.Dot<double>(side.Normal, other.Normal) < Acute));
        if (Enumerable.Range(0, nodes.BoundaryCount).Select(nodes.SidesOf).Any(IsAcute))
        {
            return Method.RbfFd(degree, options: new() { Boundary = StencilBoundary.Hermite });
        }

        return Method.RbfFd(degree, size: degree < 4 ? 60 : null);
    }

    private static (Op Op, double Data) Condition(HeatSetting region, double k) =>
        region.Keyword switch
        {
            "fixed" => (Op.Identity, region.Values[0]),
            "flux" => (k * Op.Normal, region.Values[0]),
            _ => (k * Op.Normal + region.Values[0] * Op.Identity, region.Values[0] * region.Values[1]),
        };

    /// <summary>
    /// Returns a flux into the lowest fifth of the longest side, and convection elsewhere, scaled to give a rise of
    /// some tens of degrees.
    /// </summary>
    private static HeatSetting[] Usual(Domain domain, double conductivity, TextWriter messages)
    {
        int longest = Enumerable.Range(0, 3).MaxBy(axis => domain.Upper[axis] - domain.Lower[axis]);
        char along = "xyz"[longest];
        double foot = 0.8 * domain.Lower[longest] + 0.2 * domain.Upper[longest];
        string convection = $"all: {conductivity / domain.Size:G2} 20";
        string flux = $"n{along} < -0.7 and {along} < {foot:G10}: {100 * conductivity / domain.Size:G2}";
        messages.WriteLine($"No condition is given, so these are used: --convection '{convection}' --flux '{flux}'");
        return
        [
            HeatSetting.Parse("convection", convection, "the default"),
            HeatSetting.Parse("flux", flux, "the default"),
        ];
    }

    /// <summary>Fills the part, and gives each face the name of the last region that holds it.</summary>
    private static NodeSet NamedNodes(SolidSettings solid, Domain domain, HeatSetting[] regions)
    {
        Func<Point, bool>[] tests = Array.ConvertAll(regions, region => region.Test(domain));
        int RegionAt(Point point) => Array.FindLastIndex(tests, test => test(point));
        NodeSet nodes = solid.Fill(domain, new());
        if (nodes.Warnings is [var thinWall, ..])
        {
            throw new InputException($"{solid.Source}: {thinWall}");
        }

        nodes = nodes.Named(Insulated, point => RegionAt(point) < 0);
        foreach ((int i, HeatSetting region) in regions.Index())
        {
            nodes = nodes.Named(HeatBalance.NameOf(i), point => RegionAt(point) == i);
            if (!nodes.Names.Contains(HeatBalance.NameOf(i)))
            {
                throw new InputException(
                    $"{region.Origin}: the region '{region.Region}' holds no node that a later one leaves. "
                        + $"The part spans {new Point([.. domain.Lower])} to {new Point([.. domain.Upper])}. "
                        + "Correct the region, or use a smaller spacing."
                );
            }
        }

        return nodes;
    }

    /// <summary>This is a smooth solution that varies along every axis of a part.</summary>
    [ExactSolution]
    private readonly partial record struct Ripple(double Size, double X, double Y, double Z)
    {
        double Value(Point p) =>
            Math.Sin(4 * (p.X - X) / Size + 1) * Math.Cos(3 * (p.Y - Y) / Size) * Math.Exp((p.Z - Z) / Size);
    }
}
