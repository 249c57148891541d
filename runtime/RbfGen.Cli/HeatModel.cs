using RbfGen.CompilerServices;

namespace RbfGen.Cli;

/// <summary>This is a part with its materials and conditions. It states the heat equation on any nodes of it.</summary>
internal sealed partial class HeatModel
{
    /// <param name="part">The part.</param>
    /// <param name="settings">All settings, in their order.</param>
    /// <param name="isManufactured">Whether all data comes from a known solution.</param>
    /// <param name="messages">Receives the conditions that are assumed, if none is given.</param>
    public HeatModel(Domain part, Setting[] settings, bool isManufactured, TextWriter messages)
    {
        Conductivity = settings.LastOrDefault(setting => setting.Keyword == "conductivity")?.Values[0] ?? 1;
        bool hasConditions = settings.Any(setting => setting.Form.Subject == SettingSubject.Region);
        Part = new(part, hasConditions ? settings : [.. settings, .. Usual(part, messages)], "insulated", messages);
        Known = isManufactured
            ? (ExactSolution)new Ripple(part.Size, part.Lower[0], part.Lower[1], part.Lower[2])
            : null;
        if (isManufactured && Part.Materials.Count > 0)
        {
            throw new InputException(
                "--manufactured has a smooth solution, which a part of several materials has not. Leave one out."
            );
        }
    }

    public Part Part { get; }

    /// <summary>Gets the solution from which all data is derived, if any.</summary>
    public ExactSolution? Known { get; }

    public double Conductivity { get; }

    public double Source => Part.Last("source") ?? 0;

    /// <summary>Returns the heat flux along an axis.</summary>
    public Op Flux(int axis) =>
        -Op.Of(Derivative.Along(axis)).Times(p => Part.MaterialAt(p)?.Values[0] ?? Conductivity);

    /// <summary>States the steady problem.</summary>
    public Problem Steady(NodeSet nodes) => Stated(nodes, -Diffusion());

    /// <summary>States the problem in time.</summary>
    public Problem InTime(NodeSet nodes)
    {
        if (Part.Last("capacity") is not { } capacity || Part.Last("initial") is not { } initial)
        {
            throw new InputException(
                "--time needs the heat capacity of a unit of volume, and the first temperature. "
                    + "Give --capacity and --initial."
            );
        }

        if (Part.Materials.Values.FirstOrDefault(material => material.Values.Length < 2) is { } lacking)
        {
            throw new InputException(
                $"{lacking.Origin}: --time needs the heat capacity of {lacking.Subject}. "
                    + "Give it after the conductivity."
            );
        }

        Op stored =
            Part.Materials.Count == 0 ? capacity * Op.Dt : Op.Dt.Times(p => Part.MaterialAt(p)?.Values[1] ?? capacity);
        return Stated(nodes, stored - Diffusion()).Initial(_ => initial);
    }

    private Op Diffusion() =>
        Op.Diffusion(Conductivity, [.. Part.Materials.Select(material => (material.Key, material.Value.Values[0]))]);

    private Problem Stated(NodeSet nodes, Op equation)
    {
        Func<Point, double>? Data(double value) => Known is null ? _ => value : null;

        Problem Conditioned(Problem problem, string name, Setting region)
        {
            (Op op, double value) = Condition(region);
            return problem.Boundary(name, op, Data(value));
        }

        Problem problem = Part.Bounded(nodes, Conditioned, [Op.Flux]).Interior(equation, Data(Source));
        foreach (Setting contact in Part.All("contact"))
        {
            if (!Part.Materials.ContainsKey(contact.Subject))
            {
                throw new InputException(
                    $"{contact.Origin}: {contact.Subject} is no material. Give it with --material too."
                );
            }

            problem = problem.Contact(contact.Subject, contact.Values[0]);
        }

        return Known is null ? problem : problem.Manufactured(Known);
    }

    private static (Op Op, double Data) Condition(Setting region) =>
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
    private Setting[] Usual(Domain part, TextWriter messages)
    {
        int longest = Enumerable.Range(0, 3).MaxBy(axis => part.Upper[axis] - part.Lower[axis]);
        char along = "xyz"[longest];
        double foot = 0.8 * part.Lower[longest] + 0.2 * part.Upper[longest];
        string convection = $"all: {Conductivity / part.Size:G2} 20";
        string flux = $"n{along} < -0.7 and {along} < {foot:G10}: {100 * Conductivity / part.Size:G2}";
        messages.WriteLine($"No condition is given, so these are used: --convection '{convection}' --flux '{flux}'");
        return
        [
            Setting.Parse(HeatFlags.Forms, "convection", convection, "the default"),
            Setting.Parse(HeatFlags.Forms, "flux", flux, "the default"),
        ];
    }

    /// <summary>This is a smooth solution that varies along every axis of a part.</summary>
    [ExactSolution]
    private readonly partial record struct Ripple(double Size, double X, double Y, double Z)
    {
        double Value(Point p) =>
            Math.Sin(4 * (p.X - X) / Size + 1) * Math.Cos(3 * (p.Y - Y) / Size) * Math.Exp((p.Z - Z) / Size);
    }
}
