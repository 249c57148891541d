using System.Globalization;
using System.Numerics.Tensors;

namespace RbfGen.Cli;

/// <summary>
/// This is a part under its loads. It prints the forces on it, and its largest displacement and stress.
/// </summary>
internal sealed class Deformation
{
    /// <summary>A stress within this many spacings of a singular edge is ruled by it.</summary>
    private const double SingularReach = 2;

    /// <summary>A component below this share of the largest force is rounding, and is printed as 0.</summary>
    private const double Rounding = 1e-8;

    private readonly StressModel model;

    /// <summary>With its normal, a node of the boundary is of the material just behind it.</summary>
    private readonly PointSet points;

    public Deformation(Solution solution, StressModel model)
    {
        this.model = model;
        Solution = solution;
        points = solution.Nodes.Points.WithNormals(solution.Nodes.Normals);
        VonMises = AtNodes(model.Solid.VonMises);
    }

    public Solution Solution { get; }

    public double[] VonMises { get; }

    /// <summary>Returns the estimated error of the strain energy, and so of the displacement under the loads.</summary>
    public static double Error(Solution u) => Math.Pow(u.Report.EnergyError!.Value, 2);

    /// <summary>Returns the length of the displacement at each node.</summary>
    public static double[] Lengths(Solution u)
    {
        double[][] components = [.. u.Fields.Select(field => u[field].AtNodes())];
        return [.. components[0].Select((x, i) => new Vec(x, components[1][i], components[2][i]).Length)];
    }

    public double[] AtNodes(Op op) => Solution.Evaluate(points, op);

    public void Summarise(TextWriter output)
    {
        WriteForces(output);
        double[] lengths = Lengths(Solution);
        int farthest = TensorPrimitives.IndexOfMax<double>(lengths);
        int worst = TensorPrimitives.IndexOfMax<double>(VonMises);
        output.WriteLine($"largest displacement: {lengths[farthest]:G5} at {Place(farthest)}");
        output.WriteLine($"largest von Mises stress: {VonMises[worst]:G5} at {Place(worst)}");
        WriteSingularities(worst, output);
        output.WriteLine(
            $"estimated error: about {Error(Solution):0.0%} in the displacement under the loads, and "
                + $"{Solution.Report.EnergyError:0%} in the stresses, as a mean over the part"
        );
    }

    /// <summary>Returns the components of a vector, with those below the least as 0.</summary>
    private static IEnumerable<string> Components(double[] vector, double least, string format) =>
        vector.Select(x => (Math.Abs(x) > least ? x : 0).ToString(format, CultureInfo.InvariantCulture));

    private string Place(int node) =>
        $"({string.Join(", ", Components(points[node].ToArray(), Rounding * points.Diameter, "G4"))})";

    private void WriteForces(TextWriter output)
    {
        string Label(Setting region) =>
            $"{(region.Keyword is "fixed" or "roller" ? "reaction" : "load")}, {region.Keyword} on {region.Subject}";

        List<(string Label, Vec Force)> forces =
        [
            .. model.Part.Regions.Select((region, i) => (Label(region), Vec.Of(Solution.Reaction(Part.NameOf(i))))),
        ];
        if (model.Weight is { } weight)
        {
            (PointSet inside, double[] volumes) = Solution.Model.Rule!.Value;
            forces.Add(
                ("load, gravity", inside.Select((p, i) => Vec.Of(weight(p)) * volumes[i]).Aggregate((a, b) => a + b))
            );
        }

        // Under a pressure all round, or heat alone, every force may vanish, so the stress gives a scale too.
        double ofStress =
            Vectors.Largest(AtNodes(model.Solid.Stress(0, 0))) * Math.Pow(Solution.Nodes.Spacings.Min(), 2);
        double least = Rounding * forces.Select(force => force.Force.Length).Append(ofStress).Max();
        foreach ((string label, Vec force) in forces)
        {
            output.WriteLine($"{label}: {string.Join(' ', Components(force.ToArray(3), least, "G6"))}");
        }

        output.WriteLine($"imbalance: {forces.Aggregate(default(Vec), (sum, force) => sum + force.Force).Length:G3}");
    }

    private void WriteSingularities(int worst, TextWriter output)
    {
        NodeSet nodes = Solution.Nodes;
        SingularNode[] singular = [.. SingularNode.All(Solution.Posed!)];
        if (singular.Length == 0)
        {
            return;
        }

        int[,] nearest = new KdTree(points.Subset(singular.Select(own => own.Node))).Nearest(points, 1);
        SingularNode Beside(int node) => singular[nearest[node, 0]];
        bool IsRuled(int node) =>
            Math.Sqrt(points.SquaredDistance(node, points, Beside(node).Node)) <= SingularReach * nodes.Spacings[node];

        const string Meaning = "has no limit, and grows as the spacing shrinks";
        int shown = IsRuled(worst) ? Beside(worst).Node : singular.MaxBy(own => VonMises[own.Node])!.Node;
        output.WriteLine(
            IsRuled(worst)
                ? $"that stress is singular: at {Beside(shown).Cause}, near {Place(shown)}, it {Meaning}"
                : $"the stress is singular at {Beside(shown).Cause}, near {Place(shown)}: there it {Meaning}"
        );
        int[] clear = [.. Enumerable.Range(0, nodes.Count).Where(node => !IsRuled(node))];
        if (IsRuled(worst) && clear.Length > 0)
        {
            int next = clear.MaxBy(node => VonMises[node]);
            output.WriteLine(
                $"largest more than {SingularReach} spacings from such places: {VonMises[next]:G5} at {Place(next)}"
            );
        }
    }
}
