namespace RbfGen.Cli;

/// <summary>This class prints the heat that enters a solid by its source and through each region.</summary>
internal static class HeatBalance
{
    /// <summary>
    /// The imbalance is measured against at least this share of the heat that conduction could carry, so that a body at
    /// one temperature balances.
    /// </summary>
    private const double Trace = 1e-6;

    public static void Write(Solution u, HeatModel model, bool isSteady, TextWriter output)
    {
        double volume = u.Model.Rule!.Value.Weights.Sum();
        (string Name, double Heat)[] flows =
        [
            ("source", model.Source * volume),
            .. model.Part.Regions.Select(
                (region, i) => ($"{region.Keyword} on {region.Subject}", u.Reaction(Part.NameOf(i))[0])
            ),
        ];
        Array.ForEach(flows, flow => output.WriteLine($"heat in, {flow.Name}: {flow.Heat:G6}"));

        double rest = flows.Sum(flow => flow.Heat);
        if (!isSteady)
        {
            output.WriteLine($"heat stored in a unit of time: {rest:G6}");
            return;
        }

        double least =
            Trace * model.Conductivity * Vectors.Largest(u.AtNodes()) * u.Nodes.Points.Diameter + double.Epsilon;
        double through = Math.Max(flows.Sum(flow => Math.Abs(flow.Heat)) / 2, least);
        output.WriteLine(
            $"imbalance: {rest:G3}, which is {Math.Abs(rest) / through:0.00%} of the heat that passes through"
        );
    }
}
