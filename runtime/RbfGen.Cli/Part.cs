namespace RbfGen.Cli;

/// <summary>This is a solid with its settings: the materials within it, and the regions of its surface.</summary>
internal sealed class Part
{
    private readonly Setting[] settings;
    private readonly string rest;

    /// <param name="shape">The solid.</param>
    /// <param name="settings">All settings, in their order.</param>
    /// <param name="rest">The name of the surface that no region holds.</param>
    /// <param name="messages">Receives what was mended in a material's file.</param>
    public Part(Domain shape, Setting[] settings, string rest, TextWriter messages)
    {
        this.settings = settings;
        this.rest = rest;
        Domain = shape;
        foreach (Setting material in All("material"))
        {
            Domain region = SolidSettings.Read(material.Subject);
            messages.Warn(region.Repairs);
            Domain = Domain.WithMaterial(material.Subject, region);
            Materials[material.Subject] = material;
        }

        // The region "all" comes first wherever it stands, so that the others override it.
        Regions =
        [
            .. settings
                .Where(setting => setting.Form.Subject == SettingSubject.Region)
                .OrderBy(setting => setting.Subject != "all"),
        ];
    }

    /// <summary>Gets how a part is filled. Its walls may be thinner than the spacing.</summary>
    public static NodeOptions Filling { get; } = new() { AllowThinWalls = true, LeavesGaps = true };

    public Domain Domain { get; }

    /// <summary>Gets the last setting of each material, by the material's name in the domain.</summary>
    public Dictionary<string, Setting> Materials { get; } = [];

    public Setting[] Regions { get; }

    public static string NameOf(int region) => $"region {region + 1}";

    public IEnumerable<Setting> All(string keyword) => settings.Where(setting => setting.Keyword == keyword);

    /// <summary>Returns the first number of the last setting of a kind, if there is one.</summary>
    public double? Last(string keyword) => All(keyword).LastOrDefault()?.Values[0];

    public Setting? MaterialAt(Point p) => Domain.MaterialAt(p) is { } name ? Materials[name] : null;

    /// <summary>Returns a problem with the conditions of every region, and of the rest of the surface.</summary>
    /// <param name="nodes">The nodes.</param>
    /// <param name="onRegion">Adds a region's conditions under a name.</param>
    /// <param name="elsewhere">The operators that are zero on the rest.</param>
    public Problem Bounded(NodeSet nodes, Func<Problem, string, Setting, Problem> onRegion, IReadOnlyList<Op> elsewhere)
    {
        var problem = new Problem(Named(nodes));

        // An edge between two fixed values takes the one that is stated first, which must be the user's last.
        foreach ((int i, Setting region) in Regions.Index().Reverse())
        {
            problem = onRegion(problem, NameOf(i), region);
        }

        return problem.Nodes.Names.Contains(rest) ? problem.Boundary(rest, elsewhere) : problem;
    }

    /// <summary>Gives each face the name of the last region that holds it.</summary>
    private NodeSet Named(NodeSet nodes)
    {
        Func<string[], Point, bool>[] tests = Array.ConvertAll(Regions, region => RegionTests.Of(region, Domain));

        string[] NamesAt(string[] names, Point point)
        {
            int region = Array.FindLastIndex(tests, test => test(names, point));

            // A group of the file may itself have the rest's name, which must not make it the rest.
            return [region < 0 ? rest : NameOf(region), .. names.Except([NodeSet.Unnamed, rest])];
        }

        NodeSet named = nodes.Renamed(NamesAt);
        foreach (Setting region in Regions.Where((_, i) => !named.Names.Contains(NameOf(i))))
        {
            throw new InputException(
                $"{region.Origin}: the region '{region.Subject}' holds no node that a later one leaves. "
                    + $"The part spans {new Point([.. Domain.Lower])} to {new Point([.. Domain.Upper])}. "
                    + "Correct the region, or use a smaller spacing."
            );
        }

        return named;
    }
}
