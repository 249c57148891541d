using System.CommandLine;
using System.Numerics.Tensors;

namespace RbfGen.Cli;

/// <summary>Solves steady heat conduction in a solid, writes the temperature, and prints the heat balance.</summary>
internal sealed partial class HeatCommand : Flags
{
    private const string Insulated = "insulated";
    private readonly Argument<string?> shape = new("PART") { Description = "An STL or OBJ file, which may be gzipped.", Arity = ArgumentArity.ZeroOrOne };
    private readonly Option<string[]>[] settings;
    private readonly Option<string?> file, spacing, count, degree, outPath;
    private readonly Option<bool> manufactured;

    public HeatCommand()
        : base("heat", "Solves steady heat conduction in a solid. With no PART it solves a sample. A region is all, an end such as zmin, or comparisons such as "
            + "'x < 0.5 and nz > 0.9', where n is the outward normal. A later region overrides an earlier one, and the rest is insulated.")
    {
        Command.Arguments.Add(shape);
        settings = [
            Repeated("--conductivity", "K", "The thermal conductivity. The default is 1."),
            Repeated("--source", "Q", "The heat that a unit of volume makes. The default is 0."),
            Repeated("--fixed", "REGION: T", "A fixed temperature."),
            Repeated("--flux", "REGION: Q", "The heat that enters a unit of area."),
            Repeated("--convection", "REGION: H T", "The transfer coefficient to surroundings at a temperature.")];
        file = Text("--conditions", "FILE", "The same five settings, one a line, without their dashes. Flags come after them.");
        spacing = Text("--spacing", "H", "The distance between nodes.");
        count = Text("--count", "N", "About this many nodes, instead. The default is 30000.");
        degree = Text("--degree", "N", "The degree of the stencils. The default is 2.");
        manufactured = Switch("--manufactured", "Takes all data from a known solution instead, and prints the error: a check of the spacing.");
        outPath = Text("--out", "FILE", "The temperature and the heat flux at the nodes: .vtu for ParaView, or .csv. The default is heat.vtu.");
    }

    public void Run(ParseResult parsed, TextWriter output, TextWriter messages)
    {
        (string? path, string result) = (parsed.GetValue(shape), parsed.GetValue(outPath) ?? "heat.vtu");
        parsed.RefuseTogether(spacing, count);
        RequirePlaces([path, parsed.GetValue(file)], [result]);
        RequireNodeFile(result);
        (double? distance, int wanted, int order) = (parsed.Number(spacing, "a positive distance", value => value > 0), parsed.Whole(count, 50) ?? 30_000, parsed.Whole(degree, 2) ?? 2);
        HeatSetting[] all = [.. parsed.GetValue(file) is { } given ? HeatSetting.Read(given) : [], .. Flagged(parsed)];
        double Last(string keyword, double usual) => all.LastOrDefault(setting => setting.Keyword == keyword)?.Values[0] ?? usual;
        (double k, double source, Domain domain) = (Last("conductivity", 1), Last("source", 0), Solids.Read(path));
        HeatSetting[] regions = [.. all.Where(setting => setting.Keyword is not ("conductivity" or "source")).OrderBy(setting => setting.Region != "all")];
        regions = regions.Length > 0 ? regions : Usual(domain, k, messages);
        Func<Point, bool>[] tests = Array.ConvertAll(regions, region => region.Test(domain));
        NodeSet nodes = Named(Solids.Fill(domain, path, distance, wanted, new()), regions, tests, path);

        Method method = Stencils(order, nodes);

        // An edge between two fixed temperatures takes the one that is stated first.
        Problem problem = new Problem(nodes).Interior(-k * Op.Laplacian, parsed.Has(manufactured) ? null : _ => source);
        foreach ((int i, HeatSetting region) in regions.Index().Reverse())
        {
            (Op op, double data) = Condition(region, k);
            problem = problem.Boundary(HeatBalance.NameOf(i), op, parsed.Has(manufactured) ? null : _ => data);
        }

        ExactSolution known = new Ripple(domain.Size, domain.Lower[0], domain.Lower[1], domain.Lower[2]);
        problem = nodes.Names.Contains(Insulated) ? problem.Boundary(Insulated, Op.Normal) : problem;
        Solution u = Commands.WithBar("solving", bar => (parsed.Has(manufactured) ? problem.Manufactured(known) : problem).Solve(method, new() { Progress = bar }));
        double[] temperature = u.AtNodes();
        nodes.Save(result, [("temperature", temperature), .. Enumerable.Range(0, 3).Select(axis => ($"flux {"xyz"[axis]}", u.AtNodes(-k * Op.Of(CompilerServices.Derivative.Along(axis)))))]);
        u.Report.Warnings.ToList().ForEach(warning => messages.WriteLine("warning: " + warning));
        output.WriteLine($"{nodes.Count} nodes at spacing {nodes.Spacings[0]:G4}; {u.Report.Solver}; temperature from {temperature.Min():G6} to {temperature.Max():G6}; wrote {result}");
        if (parsed.Has(manufactured))
        {
            output.WriteLine($"largest error {u.LargestError(known) / (temperature.Max() - temperature.Min()):0.00e+0} of the range");
            return;
        }

        new HeatBalance(u, regions, k, source).Write(output, messages);
    }

    /// <summary>
    /// Stencils of fewer than 60 nodes make or lose some per cent of the heat at edges and chamfers. Beside an acute edge, ghosts
    /// outnumber the nodes and let the temperature swing, so Hermite stencils take their place.
    /// </summary>
    private static Method Stencils(int degree, NodeSet nodes)
    {
        // The normals of faces that meet at less than 72 degrees.
        const double Acute = -0.3;
        bool IsAcute(NodeSide[] sides) => sides.Any(side => sides.Any(other => TensorPrimitives.Dot<double>(side.Normal, other.Normal) < Acute));
        return Enumerable.Range(0, nodes.BoundaryCount).Select(nodes.SidesOf).Any(IsAcute)
            ? Method.RbfFd(degree, options: new() { Boundary = StencilBoundary.Hermite })
            : Method.RbfFd(degree, size: degree < 4 ? 60 : null);
    }

    private static (Op Op, double Data) Condition(HeatSetting region, double k) => region.Keyword switch
    {
        "fixed" => (Op.Identity, region.Values[0]),
        "flux" => (k * Op.Normal, region.Values[0]),
        _ => (k * Op.Normal + region.Values[0] * Op.Identity, region.Values[0] * region.Values[1]),
    };

    private static HeatSetting[] Usual(Domain domain, double k, TextWriter messages)
    {
        int axis = Enumerable.Range(0, 3).MaxBy(each => domain.Upper[each] - domain.Lower[each]);
        string[] texts = [$"all: {k / domain.Size:G2} 20", $"n{"xyz"[axis]} < -0.7 and {"xyz"[axis]} < {0.8 * domain.Lower[axis] + 0.2 * domain.Upper[axis]:G10}: {100 * k / domain.Size:G2}"];
        messages.WriteLine($"No condition is given, so these are used: --convection '{texts[0]}' --flux '{texts[1]}'");
        return [HeatSetting.Parse("convection", texts[0], "the default"), HeatSetting.Parse("flux", texts[1], "the default")];
    }

    /// <summary>Gives each face the name of the last region that holds it.</summary>
    private static NodeSet Named(NodeSet nodes, HeatSetting[] regions, Func<Point, bool>[] tests, string? path)
    {
        nodes = nodes.Warnings is [var thin, ..] ? throw new InputException($"{path ?? "the sample"}: {thin}") : nodes;
        for (int i = -1; i < regions.Length; i++)
        {
            (int own, string name) = (i, i < 0 ? Insulated : HeatBalance.NameOf(i));
            nodes = nodes.Named(name, p => Array.FindLastIndex(tests, test => test(p)) == own);
            _ = i < 0 || nodes.Names.Contains(name) ? 0 : throw new InputException(
                $"{regions[i].Origin}: the region '{regions[i].Region}' holds no node that a later one leaves. The part spans {new Point([.. nodes.Domain!.Lower])} to {new Point([.. nodes.Domain.Upper])}. Correct the region, or use a smaller spacing.");
        }

        return nodes;
    }

    /// <summary>In the order of the command line.</summary>
    private IEnumerable<HeatSetting> Flagged(ParseResult parsed) => settings
        .SelectMany(flag => (parsed.GetResult(flag)?.Tokens ?? []).Select(token => (Flag: flag, Token: token)))
        .OrderBy(each => parsed.Tokens.ToList().FindIndex(token => ReferenceEquals(token, each.Token)))
        .Select(each => HeatSetting.Parse(each.Flag.Name[2..], each.Token.Value, each.Flag.Name));

    [ExactSolution]
    private readonly partial record struct Ripple(double Size, double X, double Y, double Z)
    {
        double Value(Point p) => Math.Sin(4 * (p.X - X) / Size + 1) * Math.Cos(3 * (p.Y - Y) / Size) * Math.Exp((p.Z - Z) / Size);
    }
}
