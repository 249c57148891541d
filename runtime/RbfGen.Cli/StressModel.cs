namespace RbfGen.Cli;

/// <summary>
/// This is a part with its materials, supports and loads. It states the equations on any nodes of it.
/// </summary>
internal sealed class StressModel
{
    /// <summary>These are the places of a material's constants among its numbers.</summary>
    private const int DensityPlace = 2,
        ExpansionPlace = 3;

    /// <param name="shape">The solid.</param>
    /// <param name="settings">All settings, in their order.</param>
    /// <param name="heated">Solves a model of heat, if a setting asks for that.</param>
    /// <param name="messages">Receives warnings.</param>
    public StressModel(Domain shape, Setting[] settings, Func<HeatModel, Solution> heated, TextWriter messages)
    {
        Part = new(shape, settings, "free", messages);
        if (Part.Last("young") is not { } young || Part.Last("poisson") is not { } poisson)
        {
            throw new InputException(
                "The part needs its material. Give --young and --poisson, in the units of its file."
            );
        }

        Setting? heat = Part.All("heat").LastOrDefault();
        Elasticity Expanding(Elasticity law, Setting? material) =>
            heat is null ? law : law.WithExpansion(Constant(material, "expansion", ExpansionPlace, "--heat"));

        Solid = Expanding(Elasticity.Solid(young, poisson), null);
        foreach ((string name, Setting material) in Part.Materials)
        {
            Solid = Solid.WithMaterial(
                name,
                Expanding(Elasticity.Solid(material.Values[0], material.Values[1]), material)
            );
        }

        if (heat is not null)
        {
            var model = new HeatModel(
                shape,
                Setting.Read(HeatFlags.Forms, heat.Subject),
                isManufactured: false,
                messages
            );
            Solid = Solid.Heated(heated(model), heat.Values[0]);
        }
    }

    public Part Part { get; }

    public Elasticity Solid { get; }

    /// <summary>Gets the force of gravity on a unit of volume, if it was given.</summary>
    public Func<Point, double[]>? Weight
    {
        get
        {
            if (Part.All("gravity").LastOrDefault() is not { } gravity)
            {
                return null;
            }

            Func<Point, double> density = Density("--gravity");
            return p => Array.ConvertAll(gravity.Values, component => component * density(p));
        }
    }

    public bool IsLoaded =>
        Part.All("heat").Any()
        || Part.Regions.Concat(Part.All("gravity")).Any(load => load.Values.Any(value => value != 0));

    public Problem Static(NodeSet nodes) => Bounded(nodes, isLoaded: true).Interior(Solid.Equilibrium, Weight);

    /// <summary>States the free vibration, with the same supports and no loads.</summary>
    public Problem Vibrating(NodeSet nodes)
    {
        Func<Point, double> density = Density("--modes");
        Op[] equations =
        [
            .. Solid.Equilibrium.Zip(Solid.Displacement, (force, u) => force - (Op.Eigenvalue * u).Times(density)),
        ];
        return Bounded(nodes, isLoaded: false).Interior(equations);
    }

    private Problem Bounded(NodeSet nodes, bool isLoaded)
    {
        Problem Conditioned(Problem problem, string name, Setting region)
        {
            (IReadOnlyList<Op> ops, Func<Point, double[]>? data) = Condition(region);
            return problem.Boundary(name, ops, isLoaded ? data : null);
        }

        return Part.Bounded(nodes, Conditioned, Solid.Traction);
    }

    private (IReadOnlyList<Op> Ops, Func<Point, double[]>? Data) Condition(Setting region) =>
        region.Keyword switch
        {
            "fixed" => (Solid.Displacement, region.Values.Length < 3 ? null : _ => region.Values),
            "roller" => (Solid.Roller, null),
            "traction" => (Solid.Traction, _ => region.Values),
            _ => (Solid.Traction, Elasticity.Pressure(region.Values[0])),
        };

    private Func<Point, double> Density(string flag)
    {
        double own = Constant(null, "density", DensityPlace, flag);
        Dictionary<Setting, double> others = Part.Materials.Values.ToDictionary(
            material => material,
            material => Constant(material, "density", DensityPlace, flag)
        );
        return p => Part.MaterialAt(p) is { } material ? others[material] : own;
    }

    /// <summary>Returns a constant that a flag needs, of a material or else of the part itself.</summary>
    private double Constant(Setting? material, string keyword, int place, string flag)
    {
        if (material is null)
        {
            return Part.Last(keyword) ?? throw new InputException($"{flag} needs the {keyword}. Give --{keyword}.");
        }

        return place < material.Values.Length
            ? material.Values[place]
            : throw new InputException(
                $"{material.Origin}: {flag} needs the {keyword} of {material.Subject}. Give it as number {place + 1}."
            );
    }
}
