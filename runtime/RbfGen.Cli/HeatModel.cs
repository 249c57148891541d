using RbfGen.CompilerServices;

namespace RbfGen.Cli;

/// <summary>This is a part with its materials and conditions. It states the heat equation on any nodes of it.</summary>
internal sealed partial class HeatModel
{
    private const string Insulated = "insulated";

    private readonly HeatSetting[] settings;

    /// <summary>The last setting of each material, by the material's name in the domain.</summary>
    private readonly Dictionary<string, HeatSetting> materials = [];

    /// <param name="part">The part.</param>
    /// <param name="settings">All settings, in their order.</param>
    /// <param name="isManufactured">Whether all data comes from a known solution.</param>
    /// <param name="messages">Receives the conditions that are assumed, if none is given.</param>
    public HeatModel(Domain part, HeatSetting[] settings, bool isManufactured, TextWriter messages)
    {
        this.settings = settings;
        Domain = part;
        foreach (HeatSetting material in settings.Where(setting => setting.Keyword == "material"))
        {
            Domain region = SolidSettings.Read(material.Region);
            messages.Warn(region.Repairs);
            Domain = Domain.WithMaterial(material.Region, region);
            materials[material.Region] = material;
        }

        // The region "all" comes first wherever it stands, so that the others override it.
        HeatSetting[] given =
        [
            .. settings.Where(setting => setting.IsCondition).OrderBy(setting => setting.Region != "all"),
        ];
        Regions = given.Length > 0 ? given : Usual(messages);
        Known = isManufactured
            ? (ExactSolution)new Ripple(part.Size, part.Lower[0], part.Lower[1], part.Lower[2])
            : null;
        if (isManufactured && materials.Count > 0)
        {
            throw new InputException(
                "--manufactured has a smooth solution, which a part of several materials has not. Leave one out."
            );
        }
    }

    public Domain Domain { get; }

    public HeatSetting[] Regions { get; }

    /// <summary>Gets the solution from which all data is derived, if any.</summary>
    public ExactSolution? Known { get; }

    public double Conductivity => Last("conductivity") ?? 1;

    public double Source => Last("source") ?? 0;

    public static string NameOf(int region) => $"region {region + 1}";

    /// <summary>Returns the heat flux along an axis.</summary>
    public Op Flux(int axis) => -Op.Of(Derivative.Along(axis)).Times(p => MaterialAt(p)?.Values[0] ?? Conductivity);

    /// <summary>States the steady problem.</summary>
    public Problem Steady(NodeSet nodes) => Stated(nodes, -Diffusion());

    /// <summary>States the problem in time.</summary>
    public Problem InTime(NodeSet nodes)
    {
        if (Last("capacity") is not { } capacity || Last("initial") is not { } initial)
        {
            throw new InputException(
                "--time needs the heat capacity of a unit of volume, and the first temperature. "
                    + "Give --capacity and --initial."
            );
        }

        if (materials.Values.FirstOrDefault(material => material.Values.Length < 2) is { } lacking)
        {
            throw new InputException(
                $"{lacking.Origin}: --time needs the heat capacity of {lacking.Region}. Give it after the conductivity."
            );
        }

        Op stored = materials.Count == 0 ? capacity * Op.Dt : Op.Dt.Times(p => MaterialAt(p)?.Values[1] ?? capacity);
        return Stated(nodes, stored - Diffusion()).Initial(_ => initial);
    }

    private double? Last(string keyword) => settings.LastOrDefault(setting => setting.Keyword == keyword)?.Values[0];

    private HeatSetting? MaterialAt(Point p) => Domain.MaterialAt(p) is { } name ? materials[name] : null;

    private Op Diffusion() =>
        Op.Diffusion(Conductivity, [.. materials.Select(material => (material.Key, material.Value.Values[0]))]);

    private Problem Stated(NodeSet nodes, Op equation)
    {
        Func<Point, double>? Data(double value) => Known is null ? _ => value : null;

        Problem problem = new Problem(Named(nodes)).Interior(equation, Data(Source));

        // An edge between two fixed temperatures takes the one that is stated first, which must be the user's last.
        foreach ((int i, HeatSetting region) in Regions.Index().Reverse())
        {
            (Op op, double value) = Condition(region);
            problem = problem.Boundary(NameOf(i), op, Data(value));
        }

        if (problem.Nodes.Names.Contains(Insulated))
        {
            problem = problem.Boundary(Insulated, Op.Flux);
        }

        foreach (HeatSetting contact in settings.Where(setting => setting.Keyword == "contact"))
        {
            if (!materials.ContainsKey(contact.Region))
            {
                throw new InputException(
                    $"{contact.Origin}: {contact.Region} is no material. Give it with --material too."
                );
            }

            problem = problem.Contact(contact.Region, contact.Values[0]);
        }

        return Known is null ? problem : problem.Manufactured(Known);
    }

    private static (Op Op, double Data) Condition(HeatSetting region) =>
        region.Keyword switch
        {
            "fixed" => (Op.Identity, region.Values[0]),
            "flux" => (Op.Flux, region.Values[0]),
            _ => (Op.Flux + region.Values[0] * Op.Identity, region.Values[0] * region.Values[1]),
        };

    /// <summary>
    /// Returns a flux into the lowest fifth of the longest side, and convection elsewhere, scaled to give a rise of
    /// some tens of degrees.
    /// </summary>
    private HeatSetting[] Usual(TextWriter messages)
    {
        int longest = Enumerable.Range(0, 3).MaxBy(axis => Domain.Upper[axis] - Domain.Lower[axis]);
        char along = "xyz"[longest];
        double foot = 0.8 * Domain.Lower[longest] + 0.2 * Domain.Upper[longest];
        string convection = $"all: {Conductivity / Domain.Size:G2} 20";
        string flux = $"n{along} < -0.7 and {along} < {foot:G10}: {100 * Conductivity / Domain.Size:G2}";
        messages.WriteLine($"No condition is given, so these are used: --convection '{convection}' --flux '{flux}'");
        return
        [
            HeatSetting.Parse("convection", convection, "the default"),
            HeatSetting.Parse("flux", flux, "the default"),
        ];
    }

    /// <summary>Gives each face the name of the last region that holds it.</summary>
    private NodeSet Named(NodeSet nodes)
    {
        Func<string[], Point, bool>[] tests = Array.ConvertAll(Regions, region => region.Test(Domain));

        string[] NamesAt(string[] names, Point point)
        {
            int region = Array.FindLastIndex(tests, test => test(names, point));

            // A group of the file may itself be called insulated, which must not make it so.
            return [region < 0 ? Insulated : NameOf(region), .. names.Except([NodeSet.Unnamed, Insulated])];
        }

        NodeSet named = nodes.Renamed(NamesAt);
        foreach (HeatSetting region in Regions.Where((_, i) => !named.Names.Contains(NameOf(i))))
        {
            throw new InputException(
                $"{region.Origin}: the region '{region.Region}' holds no node that a later one leaves. "
                    + $"The part spans {new Point([.. Domain.Lower])} to {new Point([.. Domain.Upper])}. "
                    + "Correct the region, or use a smaller spacing."
            );
        }

        return named;
    }

    /// <summary>This is a smooth solution that varies along every axis of a part.</summary>
    [ExactSolution]
    private readonly partial record struct Ripple(double Size, double X, double Y, double Z)
    {
        double Value(Point p) =>
            Math.Sin(4 * (p.X - X) / Size + 1) * Math.Cos(3 * (p.Y - Y) / Size) * Math.Exp((p.Z - Z) / Size);
    }
}
